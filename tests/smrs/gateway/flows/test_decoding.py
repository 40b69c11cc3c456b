from itertools import chain, islice, repeat

from hypothesis import given
from hypothesis import strategies as st

from smrs.gateway.flows import decoding
from tests import factories
from tests.factories import MPAN, change

LINES = factories.d0205(change(energisation_status="D")).splitlines(keepends=True)


def by_ref(record):
    return {one.ref: one for one in record.fields}


def test_names_each_record_and_field_and_explains_codes_and_dates():
    header, _, instruction, trailer = decoding.decode_file(LINES)
    fields = by_ref(instruction)

    assert [(one.line, one.name) for one in (header, trailer)] == [(1, "Header"), (4, "Trailer")]
    assert fields["J0003"][:3] == ("J0003", "MPAN Core", MPAN)
    assert (fields["J0080"].meaning, fields["J0297"].meaning) == ("de-energised", "15 Jun 2026")
    assert not any(one.fault for one in instruction.fields)


def test_shows_as_much_as_it_can_of_a_faulty_file():
    lines = [LINES[0], "452|1|SP02|123|\n", "\n", "999|x|\n", LINES[2]]

    _, short, unknown, good = decoding.decode_file(lines)

    assert short.faults == ["record 452 has 3 fields, not 28"]
    assert "check digit" in by_ref(short)["J0003"].fault
    assert (unknown.line, unknown.faults) == (4, ["'999' is not a record of D0205"])
    assert by_ref(good)["J0003"].text == MPAN


def test_streams():
    endless = chain(LINES[:2], repeat(LINES[2]))

    assert [one.line for one in islice(decoding.decode_file(endless), 5)] == [1, 2, 3, 4, 5]


def test_a_message_needs_no_envelope_or_number():
    heading, status = decoding.decode_message(
        "D0209", [f"ZIN||NH05|{MPAN}||", "EST|20250101|20260615|E"]
    )

    assert not any(one.fault for one in heading.fields)
    assert by_ref(heading)["J1109"].meaning == "non half hourly: Energisation Status"
    assert status.fields[-1].meaning == "energised"


def test_a_message_for_css_is_read_as_json():
    [record] = decoding.decode_message(
        "UpdateRMP", ['{"data": {"mpxn": "1", "lines": ["A", "B"]}}']
    )

    assert [(one.name, one.text) for one in record.fields] == [("mpxn", "1"), ("lines", "A, B")]
    assert decoding.decode_json(1, "[" * 50_000).faults == ["it is not a JSON object"]


def test_each_object_in_a_list_is_shown_apart():
    text = '{"appointments": [{"role": "B", "mpid": "NDAB"}, {"role": "D", "mpid": "NDCA"}]}'

    shown = [one.text for one in decoding.decode_json(1, text).fields]

    assert shown == ["role B, mpid NDAB", "role D, mpid NDCA"]


@given(st.lists(st.lists(st.sampled_from(["452", "ZPT", "", "9" * 30, "\0", "²"])).map("|".join)))
def test_never_refuses(lines):
    shown = [one.text for one in decoding.decode_file([LINES[0], *lines])]

    assert shown[1:] == [line for line in lines if line]
