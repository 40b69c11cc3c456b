from datetime import date

import pytest

from tests import factories
from tests.factories import MPAN
from tests.registration.others.sending import codes, decided, delivered, send


def flag(record=f"1|DC01|{MPAN}|A|20260612|ALFA", at=None, sender="DCCO:Z", **options):
    point = at or factories.timeline()
    return decided("D0350", sender, ["81H|1", f"82H|{record}"], point, **options)[0]


@pytest.mark.parametrize(
    ("record", "expected"),
    [
        (f"1|DC02|{MPAN}|A|20260612|ALFA", "1"),
        (f"1|DC01|{factories.mpan(2)}|A|20260612|ALFA", "3"),
        (f"1|DC01|{MPAN}|a|20260612|ALFA", "55"),
        (f"1|DC01|{MPAN}|A|20200331|ALFA", "56"),
        (f"1|DC01|{MPAN}|A|20260612|BRVO", "20"),
        (f"1|DC01|{MPAN}|7|20260612|NONE", "20 55 58"),
        ("|||||", "38"),
    ],
)
def test_a_rejection_gives_every_reason(record, expected):
    assert codes(flag(record)) == expected


def test_a_flag_after_disconnection_is_rejected():
    ended = factories.timeline(details={"disconnection_date": date(2026, 6, 11)})

    assert codes(flag(at=ended)) == "23"


@pytest.mark.requirement("VAL-04")
def test_only_the_dcc_of_the_settings_sets_it_and_others_learn_nothing():
    assert codes(flag(f"1|DC01|{MPAN}|A|20200331|BRVO", sender="GDCC:Z")) == "1"
    assert codes(flag(dcc_mpid="DCCX")) == "1"
    assert codes(flag(sender="DCCX:Z", dcc_mpid="DCCX")) == ""


def test_the_flag_in_force_changes_nothing():
    decision = flag(f"2|DC01|{MPAN}|A|20260615|ALFA", at=flag().after)

    assert (codes(decision), decision.effects) == ("", [])


def test_a_letter_that_we_do_not_know_is_accepted_with_a_warning():
    decision = flag(f"1|DC01|{MPAN}|W|20260612|ALFA")

    assert codes(decision) == ""
    assert [one.rule for one in decision.findings.warnings] == ["DCC-501"]


@pytest.mark.requirement("REG-22", "RMP-22")
def test_a_file_is_confirmed_and_css_and_the_next_supplier_are_told(service):
    later = factories.row(from_date="2026-07-01", supplier="BRVO", supply_start_date="2026-07-01")
    service.import_rows(factories.row(), later)
    service.admit("DCCO:Z")
    records = "81H|1", f"82H|7|DC01|{MPAN}|A|20260612|ALFA", "82H|8|DC01|99|AA|20260612|ALFA"

    send(service, "D0350", "DCCO:Z", *records, file_id="Z1")

    sent = delivered(service)
    [update] = sent.pop("UpdateRMP")
    assert (update["mpxn"], update["dccServiceFlag"]) == (MPAN, "A")
    assert sent == {
        ("D0351", "DCCO:Z"): ["83H|1", "84H|1|DC11|8||20260615||20260612|ALFA", "85H|3", "85H|55"],
        ("D0172", "DCCO:Z"): ["749|2", "357|2|DC90|20260615|Z1|2|1|1"],
        ("D0213", "BRVO:X"): [
            "753|1",
            f"480|1|SP24|{MPAN}|20260615|20260701{'|' * 25}A|20260612|N",
        ],
    }
    assert service.timeline().era_on(date(2026, 6, 12)).value("dcc_service_flag") == "A"


def test_a_file_with_no_instruction_is_confirmed(service):
    service.admit("DCCO:Z")

    send(service, "D0350", "DCCO:Z", "81H|1", file_id="Z1")

    assert delivered(service) == {("D0172", "DCCO:Z"): ["749|1", "357|1|DC90|20260615|Z1|0|0|0"]}
