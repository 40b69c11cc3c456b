"""ALFA has supplied the point since 1 January 2026, and today is 15 June."""

from dataclasses import replace
from datetime import date

import pytest

from registration import notices
from registration.notices import aggregators
from registration.notices.aggregator_view import Lookback
from smrs.register.timeline import Registration
from tests import factories
from tests.factories import HH, MPAN, NHH, SSD, TODAY, change, timeline, with_switch, with_value

JULY, AUGUST = date(2026, 7, 1), date(2026, 8, 1)
NETWORK = "LLF|20200401|DEMO|100 GGP|20200401|_H"
NHH_DATA = "PSS|20260101|20260101|1|0393 MCL|20260101|20260101|A EST|20260101|20260101|E"
NHH_ROWS = f"DCA|20260101|20260101|NDCA {NHH_DATA} {NETWORK}"
TO_HH = {
    "measurement_class": "C",
    "data_aggregator": "HDAA",
    "data_collector": "HDCA",
    "meter_operator": "MOPA",
}


def by_recipient(messages):
    found = {}
    for message in messages:
        if message.flow == "D0209":
            found.setdefault(str(message.recipient), []).extend(message.records)
    return found


def told(one, point=None, **surroundings):
    decision = factories.decision(one, point, **surroundings)
    assert decision.after, decision.findings.reasons
    return by_recipient(decision.messages)


def difference(before, after):
    return by_recipient(notices.between(before, after, factories.context()))


def instruction(code, day, *rows):
    """With no number yet. Spaces separate the rows."""
    return [f"ZIN||{code}|{MPAN}||", f"ISD|{day}", *" ".join(rows).split()]


@pytest.mark.requirement("FLOW-19")
class TestAChangeOfOneItem:
    @pytest.mark.parametrize(
        ("fields", "code", "row"),
        [
            ({"data_collector": "NDCB"}, "NH02", "DCA|20260101|20260615|NDCB"),
            ({"profile_class": "03"}, "NH03", "PSS|20260101|20260615|3|0393"),
            ({"profile_class": "02", "ssc": "0151"}, "NH03", "PSS|20260101|20260615|2|0151"),
            (
                {"measurement_class": "B", "meter_operator": "UMSO"},
                "NH04",
                "MCL|20260101|20260615|B",
            ),
            ({"energisation_status": "D"}, "NH05", "EST|20260101|20260615|D"),
        ],
    )
    def test_goes_to_a_non_half_hourly_aggregator_as_its_own_type(self, fields, code, row):
        assert told(change(**fields)) == {"NDAA:B": instruction(code, "20260615", row)}

    @pytest.mark.parametrize(
        ("fields", "code", "row"),
        [
            ({"data_collector": "HDCB"}, "HH02", "DCA|20260101|20260615|HDCB"),
            ({"measurement_class": "E"}, "HH04", "MCL|20260101|20260615|E"),
            ({"energisation_status": "D"}, "HH05", "EST|20260101|20260615|D"),
        ],
    )
    def test_goes_to_a_half_hourly_aggregator_as_its_own_type(self, fields, code, row):
        assert told(change(kind="H", **fields), timeline(HH)) == {
            "HDAA:A": instruction(code, "20260615", row)
        }

    def test_goes_to_each_aggregator_appointed_while_it_applies_and_no_other(self):
        point = with_value(timeline(), "data_aggregator", "NDAB", date(2026, 3, 1))
        point = with_value(point, "data_aggregator", "BOTH", JULY)

        sent = told(change(energisation_status="D"), point)

        assert sent.keys() == {"NDAB:B", "BOTH:B"}
        assert sent["NDAB:B"] == instruction("NH05", "20260615", "EST|20260101|20260615|D")
        # Not appointed on the day, so it has the whole record instead.
        assert sent["BOTH:B"] == instruction(
            "NH01",
            "20260615",
            "SUP|20260101|ALFA DAA|20260101|20260701| DCA|20260101|20260101|NDCA",
            "PSS|20260101|20260101|1|0393 MCL|20260101|20260101|A EST|20260101|20260615|D",
            NETWORK,
        )


@pytest.mark.parametrize(
    ("items", "party", "prefix"), [(NHH, "NDAA:B", "NH"), (HH, "HDAA:A", "HH")]
)
@pytest.mark.parametrize(
    ("name", "value", "code", "row"),
    [("gsp_group", "_C", "06", "GGP|20260701|_C"), ("llfc", "104", "07", "LLF|20260701|DEMO|104")],
)
def test_a_change_of_the_distributors_has_its_own_type(
    items, party, prefix, name, value, code, row
):
    before = timeline(items)

    assert difference(before, with_value(before, name, value, JULY)) == {
        party: instruction(prefix + code, "20260701", row)
    }


@pytest.mark.parametrize("fields", [{"mtc": "044"}, {"meter_operator": "MOPB"}, {"smso": "SMSO"}])
def test_an_item_that_aggregators_do_not_hold_is_not_sent(fields):
    assert told(change(**fields)) == {}


class TestTheSignificantDate:
    def test_of_a_correction_is_the_start_of_the_row_corrected(self):
        assert told(change(SSD, energisation_status="D")) == {
            "NDAA:B": instruction("NH05", "20260101", "EST|20260101|20260101|D")
        }

    def test_is_followed_by_every_later_row(self):
        point = with_value(timeline(), "energisation_status", "E", AUGUST)

        assert told(change(JULY, energisation_status="D"), point) == {
            "NDAA:B": instruction(
                "NH05", "20260701", "EST|20260101|20260701|D EST|20260101|20260801|E"
            )
        }

    def test_of_a_removed_row_is_its_start_and_brings_the_row_now_in_force(self):
        before = with_value(timeline(), "energisation_status", "D", JULY)

        assert difference(before, timeline()) == {
            "NDAA:B": instruction("NH05", "20260701", "EST|20260101|20260101|E")
        }

    def test_of_a_moved_row_is_the_earlier_of_its_starts(self):
        before, after = (with_value(timeline(), "llfc", "104", day) for day in (JULY, AUGUST))

        assert difference(before, after) == {
            "NDAA:B": instruction("NH07", "20260701", "LLF|20200401|DEMO|100 LLF|20260801|DEMO|104")
        }

    def test_is_each_items_own(self):
        one = change(data_collector="NDCB", energisation_status="D", energisation_status_from=JULY)

        assert told(one) == {
            "NDAA:B": instruction("NH02", "20260615", "DCA|20260101|20260615|NDCB")
            + instruction("NH05", "20260701", "EST|20260101|20260701|D")
        }


@pytest.mark.requirement("FLOW-20")
class TestAChangeOfAggregator:
    def test_ends_the_outgoing_appointment_and_starts_the_incoming_one(self):
        assert told(change(JULY, data_aggregator="NDAB")) == {
            "NDAA:B": instruction(
                "NH01", "20260630", "SUP|20260101|ALFA DAA|20260101|20260101|20260630", NHH_ROWS
            ),
            "NDAB:B": instruction(
                "NH01", "20260701", "SUP|20260101|ALFA DAA|20260101|20260701|", NHH_ROWS
            ),
        }

    def test_to_the_same_company_is_still_two_appointments(self):
        assert told(change(JULY, data_aggregator="NDAA")) == {
            "NDAA:B": instruction(
                "NH01",
                "20260630",
                "SUP|20260101|ALFA DAA|20260101|20260101|20260630 DAA|20260101|20260701|",
                NHH_ROWS,
            )
        }

    def test_as_a_correction_leaves_the_first_with_nothing(self):
        assert told(change(SSD, data_aggregator="NDAB")) == {
            "NDAA:B": instruction("NH01", "20260101"),
            "NDAB:B": instruction(
                "NH01", "20260101", "SUP|20260101|ALFA DAA|20260101|20260101|", NHH_ROWS
            ),
        }

    def test_before_one_already_arranged_brings_an_end_date_forward(self):
        point = with_value(timeline(), "data_aggregator", "BOTH", AUGUST)

        assert told(change(JULY, data_aggregator="NDAB"), point) == {
            "NDAA:B": instruction(
                "NH01", "20260630", "SUP|20260101|ALFA DAA|20260101|20260101|20260630", NHH_ROWS
            ),
            "NDAB:B": instruction(
                "NH01", "20260701", "SUP|20260101|ALFA DAA|20260101|20260701|20260731", NHH_ROWS
            ),
        }

    def test_to_half_hourly_tells_each_only_of_its_own_days(self):
        assert told(change(JULY, "H", **TO_HH)) == {
            "NDAA:B": instruction(
                "NH01", "20260630", "SUP|20260101|ALFA DAA|20260101|20260101|20260630", NHH_ROWS
            ),
            "HDAA:A": instruction(
                "HH01",
                "20260701",
                "SUP|20260101|ALFA DAA|20260101|20260701| DCA|20260101|20260701|HDCA",
                "MCL|20260101|20260701|C EST|20260101|20260101|E",
                NETWORK,
            ),
        }

    def test_before_a_switch_gives_the_incoming_one_both_registrations(self):
        sent = told(change(JULY, data_aggregator="NDAB"), with_switch(timeline(), AUGUST))

        assert sent == {
            "NDAA:B": instruction(
                "NH01", "20260630", "SUP|20260101|ALFA DAA|20260101|20260101|20260630", NHH_ROWS
            ),
            "NDAB:B": instruction(
                "NH01",
                "20260701",
                "SUP|20260101|ALFA SUP|20260801|BRVO",
                "DAA|20260101|20260701|20260731 DAA|20260801|20260801|",
                "DCA|20260101|20260101|NDCA DCA|20260801|20260801|NDCA",
                "PSS|20260101|20260101|1|0393 PSS|20260801|20260801|1|0393",
                "MCL|20260101|20260101|A MCL|20260801|20260801|A",
                "EST|20260101|20260101|E EST|20260801|20260801|E",
                NETWORK,
            ),
        }


LONG_AGO = date(2022, 1, 1)


def succession(**starts):
    """NDAA from 2022, and then these aggregators."""
    point = timeline(ssd=LONG_AGO)
    for mpid, start in starts.items():
        point = with_value(point, "data_aggregator", mpid, start)
    return point


def new_collector(point, on=TODAY, **options):
    return told(change(on, ssd=LONG_AGO, data_collector="NDCB"), point, **options)


@pytest.mark.requirement("FLOW-21")
class TestAChangeOfNonHalfHourlyCollector:
    def test_goes_to_each_earlier_aggregator_in_the_run(self):
        point = succession(NDAB=date(2025, 1, 1), BOTH=date(2026, 1, 1))

        assert new_collector(point) == dict.fromkeys(
            ("NDAA:B", "NDAB:B", "BOTH:B"),
            instruction("NH02", "20260615", "DCA|20220101|20260615|NDCB"),
        )

    @pytest.mark.parametrize(
        ("effective", "last_day_told"),
        [
            (TODAY, date(2024, 6, 15)),
            (date(2026, 7, 10), date(2024, 7, 10)),  # From the effective date, being later.
            (date(2026, 5, 10), date(2024, 6, 15)),  # From the submission, being later.
        ],
    )
    def test_looks_back_24_months_to_the_day(self, effective, last_day_told):
        inside = succession(NDAB=last_day_told.replace(day=last_day_told.day + 1))
        outside = succession(NDAB=last_day_told)

        assert new_collector(inside, effective).keys() == {"NDAA:B", "NDAB:B"}
        assert new_collector(outside, effective).keys() == {"NDAB:B"}

    def test_looks_back_as_far_as_the_setting_says(self):
        point = succession(NDAB=date(2025, 1, 1), BOTH=date(2026, 1, 1))

        assert new_collector(point, earlier_aggregator_months=15).keys() == {"NDAB:B", "BOTH:B"}

    def test_stops_at_a_gap(self):
        point = succession(NDAB=date(2025, 2, 1), BOTH=date(2026, 1, 1))
        point = with_value(point, "data_aggregator", None, date(2025, 1, 31))

        assert new_collector(point).keys() == {"NDAB:B", "BOTH:B"}

    def test_stops_at_a_half_hourly_appointment(self):
        point = succession()
        for name, value in TO_HH.items():
            point = with_value(point, name, value, date(2025, 1, 1), "H")
            point = with_value(point, name, NHH[name].replace("NDAA", "NDAB"), date(2025, 2, 1))

        assert new_collector(point).keys() == {"NDAB:B"}

    def test_stops_at_the_start_of_the_registration(self):
        point = with_switch(succession(NDAB=date(2025, 6, 1)), SSD)

        assert told(change(data_collector="NDCB"), point, sender="BRVO") == {
            "NDAB:B": instruction("NH02", "20260615", "DCA|20260101|20260615|NDCB")
        }

    def test_reaches_an_aggregator_that_leaves_on_the_same_day(self):
        sent = told(change(JULY, data_aggregator="NDAB", data_collector="NDCB"))

        assert sent["NDAA:B"] == instruction(
            "NH01",
            "20260630",
            "SUP|20260101|ALFA DAA|20260101|20260101|20260630",
            "DCA|20260101|20260101|NDCA DCA|20260101|20260701|NDCB",
            NHH_DATA,
            NETWORK,
        )

    def test_has_no_half_hourly_counterpart(self):
        point = with_value(timeline(HH), "data_aggregator", "HDAB", date(2026, 3, 1), "H")

        assert told(change(kind="H", data_collector="HDCB"), point).keys() == {"HDAB:A"}


class TestWhileEnergisationStatusIsBlank:
    POINT = timeline(NHH | {"energisation_status": None})

    @pytest.mark.parametrize("fields", [{"data_aggregator": "NDAB"}, {"data_collector": "NDCB"}])
    def test_no_aggregator_is_told_of_a_change(self, fields):
        assert told(change(**fields), self.POINT) == {}

    def test_no_aggregator_holds_the_point(self):
        assert list(aggregators.positions(self.POINT, "DEMO", Lookback(TODAY, 24))) == []

    def test_the_first_status_brings_the_appointment_and_all_the_data(self):
        assert told(change(SSD, energisation_status="E"), self.POINT) == {
            "NDAA:B": instruction(
                "NH01", "20260101", "SUP|20260101|ALFA DAA|20260101|20260101|", NHH_ROWS
            )
        }

    def test_the_appointment_starts_no_earlier_than_the_status(self):
        assert told(change(energisation_status="D"), self.POINT) == {
            "NDAA:B": instruction(
                "NH01",
                "20260615",
                "SUP|20260101|ALFA DAA|20260101|20260615| DCA|20260101|20260101|NDCA",
                "PSS|20260101|20260101|1|0393 MCL|20260101|20260101|A EST|20260101|20260615|D",
                NETWORK,
            )
        }


class TestUnderMhhs:
    POINT = timeline(details={"mhhs_from": JULY})

    def test_a_change_sends_nothing(self):
        assert difference(self.POINT, with_value(self.POINT, "llfc", "104", JULY)) == {}

    def test_a_change_to_a_legacy_day_is_sent_without_the_rows_that_follow_migration(self):
        point = with_value(self.POINT, "energisation_status", "E", JULY)

        assert told(change(date(2026, 6, 30), energisation_status="D"), point) == {
            "NDAA:B": instruction("NH05", "20260630", "EST|20260101|20260630|D")
        }

    def test_an_appointment_ends_the_day_before_migration(self):
        assert told(change(data_aggregator="NDAB"), self.POINT)["NDAB:B"] == instruction(
            "NH01", "20260615", "SUP|20260101|ALFA DAA|20260101|20260615|20260630", NHH_ROWS
        )


@pytest.mark.requirement("REG-31")
def test_an_appointment_ends_with_its_registration():
    after = replace(timeline(), registrations=(Registration(SSD, "ALFA", JULY),))

    assert difference(timeline(), after) == {
        "NDAA:B": instruction(
            "NH01", "20260630", "SUP|20260101|ALFA DAA|20260101|20260101|20260630", NHH_ROWS
        )
    }


def test_an_opening_position_is_each_aggregators_part_of_a_full_refresh():
    point = with_value(timeline(), "data_aggregator", "NDAB", JULY)

    positions = aggregators.positions(point, "DEMO", Lookback(TODAY, 24))

    assert {str(party): " ".join(records) for party, records in positions} == {
        "NDAA:B": f"MSH|{MPAN} SUP|20260101|ALFA DAA|20260101|20260101|20260630 {NHH_ROWS}",
        "NDAB:B": f"MSH|{MPAN} SUP|20260101|ALFA DAA|20260101|20260701| {NHH_ROWS}",
    }
