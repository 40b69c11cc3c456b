import pytest

from smrs.core.errors import Faults, Refused, quoted


def test_faults_are_all_counted_and_the_earliest_shown():
    faults = Faults()
    for line in range(5000, 0, -1):
        faults.add(line, "is wrong", "a.csv")

    with pytest.raises(Refused) as refusal:
        faults.refuse_if_any("No")

    assert refusal.value.summary == "No (5,000 faults):"
    assert refusal.value.details == [
        *(f"a.csv, line {line}: is wrong" for line in range(1, 51)),
        "... and 4,950 more",
    ]


def test_quoted_text_is_short_and_safe_for_a_terminal():
    assert quoted("\x1b[2J\0abcdef", 7) == r"'\x1b[2J\x00ab...'"
