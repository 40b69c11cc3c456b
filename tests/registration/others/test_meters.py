from dataclasses import replace
from datetime import date, timedelta

import pytest

from registration.uncorrected import uncorrected
from smrs.register.timeline import Meter
from tests import factories
from tests.factories import MPAN, NOW, TODAY
from tests.registration.others.sending import NO_MPAN, codes, decided, delivered, send

FITTED, EXCHANGED = date(2021, 3, 1), date(2026, 6, 12)
OLD = Meter("OLD1", FITTED, FITTED, "MAPA", "N")
HELD = "12D|OLD1|N|MAPA|20210301|||"
NEW = "12D|NEW1|S2A|MAPB|20260612|H|00-00-00-00-00-00-00-01|5"
OUT = "13D|OLD1|20260612|MAPA|"


def point(*meters, **details):
    return replace(factories.timeline(details=details), meters=meters or (OLD,))


def details(*records, at=None, sender="MOPA:M", mpan=MPAN):
    return decided("D0312", sender, [f"11D|{mpan}", *records], at or point())


def provider(heading="MAPB|20260612", serial="OLD1", at=None, sender="MOPA:M", mpan=MPAN):
    records = [f"77C|{heading}", f"78C|{mpan}||||", f"79C|{serial}|ACME|"]
    return decided("D0304", sender, records, at or point())


def recipients(replies):
    return [str(reply.recipient) for reply in replies]


class TestMeterDetails:
    @pytest.mark.requirement("FLOW-22", "REG-24", "REG-25")
    def test_an_exchange_removes_one_meter_and_adds_another(self):
        decision, _ = details(NEW, OUT)

        assert decision.after.meters == (
            OLD._replace(removal_date=EXCHANGED),
            Meter("NEW1", EXCHANGED, EXCHANGED, "MAPB", "S2A"),
        )

    def test_a_held_meter_from_before_the_appointment_is_not_judged(self):
        unlisted = OLD._replace(asset_provider="GONE")

        decision, _ = details("12D|OLD1|N|GONE|20210301|||", NEW, at=point(unlisted))

        assert decision.after.meters[0] == unlisted
        assert decision.effective_date == EXCHANGED

    @pytest.mark.parametrize(
        "records", [[NEW, OUT], [HELD, NEW, OUT], ["12D|OLD1|N|MAPA|20260612|||", OUT]]
    )
    def test_the_same_instruction_again_changes_nothing(self, records):
        again, _ = details(*records, at=details(*records)[0].after)

        assert (codes(again), again.effects) == ("", [])

    def test_a_repeat_does_not_undo_a_change_of_provider(self):
        decision, _ = details(HELD, at=provider()[0].after)

        assert (codes(decision), decision.effects) == ("", [])

    def test_a_held_meter_takes_a_new_type_and_from_today_a_new_provider(self):
        decision, _ = details("12D|OLD1|K|MAPB|20210301|||")

        assert decision.after.meters == (
            OLD._replace(meter_type="K"),
            Meter("OLD1", FITTED, TODAY, "MAPB", "K"),
        )

    def test_a_removal_voids_a_later_change_of_provider(self):
        decision, _ = details(OUT, at=provider("MAPB|20260701")[0].after)

        assert decision.after.meters == (OLD._replace(removal_date=EXCHANGED),)

    @pytest.mark.parametrize(
        ("records", "expected"),
        [
            ([], "F"),
            (["12D|NEW1|s2a|MAPA|20260612|||"], "F"),
            (["12D|NEW1|S2A|NONE|20260612|||"], "P"),
            (["12D|NEW1|S2A|MAPA|20260616|||"], "D"),
            (["12D|OLD1|N|MAPA|20260612|||"], "C"),
            ([NEW, NEW.replace("S2A", "S1")], "C"),
            (["13D|OTHER|20260612|MAPA|"], "M"),
            (["12D|NEW1||NONE|20260616|||", "13D|OTHER|20251231|MAPA|"], "D F M N P"),
        ],
    )
    def test_gives_every_reason_to_the_sender_and_the_supplier(self, records, expected):
        decision, replies = details(*records)

        assert codes(decision) == expected
        assert recipients(replies) == ["MOPA:M", "ALFA:X"]

    @pytest.mark.requirement("VAL-10")
    @pytest.mark.parametrize(
        ("sender", "day", "expected"),
        [("MOPA", 11, ""), ("MOPA", 12, "N"), ("MOPB", 11, "N"), ("MOPB", 12, "")],
    )
    def test_only_the_operator_on_the_day_may_change_a_meter(self, sender, day, expected):
        handed_over = factories.with_value(point(), "meter_operator", "MOPB", EXCHANGED)
        asked = {"at": handed_over, "sender": f"{sender}:M"}

        assert codes(details(f"13D|OLD1|202606{day}|MAPA|", **asked)[0]) == expected
        assert codes(provider(f"MAPB|202606{day}", **asked)[0]) == expected

    @pytest.mark.requirement("VAL-04", "VAL-10")
    @pytest.mark.parametrize("record", [HELD, NEW, OUT, "13D|OTHER|20260612|MAPA|"])
    def test_a_stranger_learns_nothing_and_is_answered_alone(self, record):
        ended = point(mhhs_from=date(2026, 2, 1), disconnection_date=date(2026, 2, 1))

        decision, replies = details(record, at=ended, sender="MOPB:M")

        assert [one.message for one in decision.findings.reasons] == [
            "MOPB is not the point's Meter Operator."
        ]
        assert recipients(replies) == ["MOPB:M"]

    @pytest.mark.parametrize(("migration", "expected"), [(EXCHANGED, "H"), (TODAY, "")])
    def test_days_under_mhhs_are_refused(self, migration, expected):
        assert codes(details(NEW, at=point(mhhs_from=migration))[0]) == expected
        assert codes(provider(at=point(mhhs_from=migration))[0]) == expected

    def test_after_disconnection_a_meter_may_only_be_removed(self):
        ended = point(disconnection_date=date(2026, 6, 1))

        assert codes(details(NEW, at=ended)[0]) == "X"
        assert codes(details(OUT, at=ended)[0]) == ""

    def test_a_report_across_a_switch_reaches_both_suppliers(self):
        _, replies = details(NEW, at=factories.with_switch(point(), TODAY))

        assert recipients(replies) == ["MOPA:M", "ALFA:X", "BRVO:X"]

    @pytest.mark.parametrize(("day", "warned"), [("08", []), ("05", ["MTR-501"])])
    def test_a_late_report_is_accepted_and_marked(self, day, warned):
        decision, _ = details(f"13D|OLD1|202606{day}|MAPA|")

        assert codes(decision) == ""
        assert [one.rule for one in decision.findings.warnings] == warned

    def test_a_point_cannot_gain_meters_without_end(self):
        many = (f"12D|M{number}|N|MAPA|20260612|||" for number in range(500))

        assert codes(details(*many)[0]) == "L"

    def test_responses_sent_to_us_are_not_quoted_back(self):
        _, replies = details(HELD, "76M|MOPC", "77M|Z")

        assert replies[0].records == [f"11D|{MPAN}", HELD, "76M|MOPA", "77M|A"]


class TestProviderChange:
    @pytest.mark.requirement("FLOW-24", "REG-25")
    def test_the_old_provider_keeps_its_days(self):
        decision, _ = provider()

        assert decision.after.meters == (OLD, Meter("OLD1", FITTED, EXCHANGED, "MAPB", "N"))

    def test_the_same_date_again_corrects_it(self):
        decision, _ = provider("MAPA|20260612", at=provider()[0].after)

        assert [one.asset_provider for one in decision.after.meters] == ["MAPA", "MAPA"]

    def test_the_provider_in_force_changes_nothing(self):
        decision, _ = provider("MAPA|20260612")

        assert (codes(decision), decision.effects) == ("", [])

    @pytest.mark.parametrize(
        ("asked", "expected"),
        [
            ({"heading": "NONE|20260612", "serial": "OTHER"}, "M P"),
            ({"at": point(OLD._replace(removal_date=EXCHANGED))}, "M"),
            ({"mpan": factories.mpan(2)}, "U"),
            ({"heading": "MAPA|20260612", "sender": "MOPB:M"}, "N"),
            ({"serial": "OTHER", "sender": "MOPB:M"}, "N"),
        ],
    )
    def test_gives_every_reason(self, asked, expected):
        assert codes(provider(**asked)[0]) == expected

    def test_unreadable_values_have_stand_ins_in_the_reply(self):
        _, [reply] = provider("TOOLONG|20260231", "", mpan="12")

        assert reply.records == ["77C|?|19500101", f"78C|{NO_MPAN}||||", "79C|?|ACME|", "72M|F"]


@pytest.fixture
def metered(service):
    service.import_rows(factories.row(1), factories.row(2))
    service.admit("MOPA:M", "MOPB:M")
    send(service, "D0312", "MOPA:M", f"11D|{MPAN}", "12D|OLD1|N|MAPA|20260201|||")
    delivered(service)
    return service


class TestFiles:
    @pytest.mark.requirement("FLOW-22", "FLOW-23", "RMP-21")
    def test_a_d0312_is_answered_to_both_parties_and_css_hears_of_the_provider(self, metered):
        second = f"11D|{factories.mpan(2)}"
        bad = "12D|NEW2|S2A|MAPA|20260631|HH||5"

        send(metered, "D0312", "MOPA:M", second, bad, f"11D|{MPAN}", NEW, OUT)

        reply = [second, "12D|NEW2|S2A|MAPA|19500101|||5", "76M|MOPA", "77M|F"]
        reply += [f"11D|{MPAN}", NEW, OUT, "76M|MOPA", "77M|A"]
        assert delivered(metered) == {
            ("D0312", "MOPA:M"): reply,
            ("D0312", "ALFA:X"): reply,
            "AssetOwnership": [
                {"mpxn": MPAN, "meterAssetProviders": [{"mpid": "MAPB", "fromDate": "2026-06-12"}]}
            ],
        }
        assert [one.serial_number for one in metered.timeline().meters_on(TODAY)] == ["NEW1"]

    @pytest.mark.requirement("FLOW-24", "RMP-21")
    def test_a_d0304_is_answered_to_the_sender_alone_under_its_heading(self, metered):
        good = [f"78C|{MPAN}|NOTE|||", "79C|OLD1|ACME|", "80C|CT|123"]
        bad = [f"78C|{factories.mpan(2)}||||", "79C|OLD2|ACME|"]

        send(metered, "D0304", "MOPA:M", "77C|MAPB|20260612", *good, *bad)

        assert delivered(metered) == {
            ("D0304", "MOPA:M"): ["77C|MAPB|20260612", *good, "72M|A", *bad, "72M|M"],
            "AssetOwnership": [
                {"mpxn": MPAN, "meterAssetProviders": [{"mpid": "MAPB", "fromDate": "2026-06-12"}]}
            ],
        }

    @pytest.mark.requirement("FLOW-25")
    def test_a_rejection_is_listed_until_its_own_flow_corrects_it(self, metered):
        def change(mpid):
            records = f"77C|{mpid}|20260612", f"78C|{MPAN}||||", "79C|OLD1|ACME|"
            send(metered, "D0304", "MOPA:M", *records)

        change("MAPA")
        change("NONE")
        send(metered, "D0312", "MOPA:M", f"11D|{MPAN}", NEW)
        row = {
            "mpan": MPAN,
            "sender": "MOPA:M",
            "flow": "D0304",
            "rejected_on": TODAY,
            "due_by": date(2026, 6, 22),
            "reasons": "MDD does not list NONE as a Meter Asset Provider on 2026-06-12.",
        }
        assert list(uncorrected(metered.distributor, TODAY)) == [row]

        metered.set_clock(NOW + timedelta(days=1))
        change("MAPB")

        assert list(uncorrected(metered.distributor, date(2026, 6, 16))) == []
        assert list(uncorrected(metered.distributor, TODAY)) == [row]

    def test_an_unreadable_mpan_is_answered_and_listed_until_it_is_due(self, metered):
        send(metered, "D0312", "MOPA:M", "11D|99", NEW)

        assert delivered(metered) == {
            ("D0312", "MOPA:M"): [f"11D|{NO_MPAN}", NEW, "76M|MOPA", "77M|F"]
        }
        assert [row["mpan"] for row in uncorrected(metered.distributor, TODAY)] == [None]
        assert list(uncorrected(metered.distributor, date(2026, 6, 23))) == []
