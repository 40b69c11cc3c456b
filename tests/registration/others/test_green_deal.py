from datetime import date

import pytest

from tests import factories
from tests.factories import MPAN
from tests.registration.others.sending import NO_MPAN, codes, decided, delivered, send

START, END = "green_deal_start_date", "green_deal_end_date"
PLAN = {START: date(2026, 6, 1), END: date(2036, 5, 31)}


def plan(dates, held=None, sender="GDCC:Z", **options):
    point = factories.timeline(details=held)
    return decided("D0324", sender, [f"03H|{MPAN}|1", f"04H|{dates}"], point, **options)[0]


@pytest.mark.parametrize(
    ("dates", "expected"),
    [
        ("20260701|", (date(2026, 7, 1), None)),
        ("|20270101", (PLAN[START], date(2027, 1, 1))),
        ("|", (None, None)),
    ],
)
def test_a_plan_is_replaced_ended_or_withdrawn(dates, expected):
    details = plan(dates, PLAN).after.details

    assert (details.get(START), details.get(END)) == expected


def test_the_plan_held_changes_nothing():
    decision = plan("20260601|20360531", PLAN)

    assert (codes(decision), decision.effects) == ("", [])


@pytest.mark.parametrize(
    ("dates", "held", "expected"),
    [
        ("|20260531", PLAN, "D"),
        ("|20260531", None, "D"),
        ("soon|20260531", PLAN, "F"),
        ("20260601|20260531", {"disconnection_date": date(2026, 5, 1)}, "D X"),
    ],
)
def test_a_rejection_gives_every_reason(dates, held, expected):
    assert codes(plan(dates, held)) == expected


@pytest.mark.requirement("VAL-04")
def test_only_the_gdcc_of_the_settings_sends_dates_and_others_learn_nothing():
    assert codes(plan("|20260531", PLAN, sender="DCCO:Z")) == "N"
    assert codes(plan("20260601|", sender="GDCX:Z", gdcc_mpid="GDCX")) == ""


@pytest.mark.requirement("REG-18", "RMP-23")
def test_each_instruction_is_answered_and_css_is_told(service):
    service.import_rows()
    service.admit("GDCC:Z")
    longest, dates, unknown = "9" * 19 + "8", "04H|20260601|20360531", factories.mpan(2)
    records = f"03H|{MPAN}|{longest}", dates, f"03H|{unknown}|2", dates, "03H|1|3", dates

    send(service, "D0324", "GDCC:Z", *records)

    sent = delivered(service)
    [update] = sent.pop("UpdateRMP")
    assert (update["greenDealStartDate"], update["greenDealEndDate"]) == (
        "2026-06-01",
        "2036-05-31",
    )
    assert sent == {
        ("D0340", "GDCC:Z"): [
            *(f"42H|{longest}|{MPAN}", "43H|A"),
            *(f"42H|2|{unknown}", "43H|U"),
            *(f"42H|3|{NO_MPAN}", "43H|F"),
        ]
    }
    assert PLAN.items() <= service.timeline().details.items()
