import csv

import pytest

from smrs.core import mpans
from smrs.core.errors import BadValue


@pytest.mark.requirement("VAL-05")
class TestCheckDigit:
    @pytest.mark.parametrize(
        ("core", "digit", "is_valid"),
        [
            pytest.param("9900000000015", "5", True, id="E20.1"),
            pytest.param("9912345678906", "6", True, id="E20.2"),
            pytest.param("9921345678906", "0", False, id="E20.3"),
            pytest.param("9900000000070", "0", True, id="E20.4"),
        ],
    )
    def test_follows_the_worked_examples(self, core, digit, is_valid):
        assert (mpans.check_digit(core[:12]), mpans.is_valid(core)) == (digit, is_valid)

    def test_agrees_with_other_projects_cores(self, shared):
        rows = list(csv.DictReader((shared / "mdd" / "mpan-cores.csv").read_text().splitlines()))
        cores = [row["mpan_core"] for row in rows]

        assert len(rows) == 50
        assert [(mpans.check_digit(core[:12]), mpans.is_valid(core)) for core in cores] == [
            (row["expected_check_digit"], row["check_digit_valid"] == "true") for row in rows
        ]


class TestParse:
    @pytest.mark.parametrize(
        "text",
        [
            "99 1234 5678 906",
            "99-1234-5678-906",
            "'9912345678906",
            "9912345678906.0",
            "9912345678906,00",
            "9,912,345,678,906",
            "9.912.345.678.906",
            "9.912345678906E+12",
        ],
    )
    def test_reads_a_core_as_people_write_it(self, text):
        assert mpans.parse(text) == "9912345678906"

    def test_does_not_take_a_cores_last_zeros_for_decimals(self):
        cores = (f"99000000{n:02}000" for n in range(100))
        core = next(filter(mpans.is_valid, cores))

        assert mpans.parse(f"{int(core):,}") == core

    @pytest.mark.parametrize(
        ("text", "cause"),
        [
            ("9921345678906", "fails its check digit"),
            ("9.91235E+12", "lost digits in a spreadsheet"),
            ("991234567890", "13 digits"),
            ("99123456789066", "13 digits"),
            ("991234567890\N{ARABIC-INDIC DIGIT SIX}", "13 digits"),
            ("", "13 digits"),
        ],
    )
    def test_refuses_anything_else_with_its_cause(self, text, cause):
        with pytest.raises(BadValue, match=cause):
            mpans.parse(text)
