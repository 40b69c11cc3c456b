"""CSS's notices, from arrival to what everyone is told."""

import json
from datetime import UTC, date, datetime
from itertools import permutations

import pytest
from django.core.management import CommandError

from registration.css import inbound
from registration.models import CssEvent
from smrs.gateway import folders
from tests import factories
from tests.factories import MPAN, NHH, SSD, TODAY, change, mpan, row
from tests.registration.life import (
    act,
    create,
    event,
    from_css,
    from_distributor,
    news,
    open_cases,
    rules,
    told_css,
)

JUNE, JULY = date(2026, 6, 1), date(2026, 7, 1)
ADDRESS = "1 MILL ROAD|||||||||ZZ1 1ZZ|"
ITEMS = "E|A|801|1|0393|NDAA|N|NDCA|N|MOPA|N"


@pytest.fixture
def traded(service):
    service.import_rows()
    service.admit("BRVO:X", "CHRL:X", "NDAB:B")
    return service


@pytest.fixture
def new(service):
    from_distributor(service, create(from_date=JUNE))
    service.admit("ALFA:X", "BRVO:X", "NDAA:B")
    news(service)
    return service


def suppliers(service, number=MPAN):
    return [(one.supplier, one.start, one.end) for one in service.timeline(number).secured]


def held(service, sent):
    """The rules that stop a notice, once it is seen to be kept, with a case, and not applied."""
    before = service.timeline()
    [outcome] = from_css(service, sent)
    assert (service.timeline(), CssEvent.objects.latest("id").status) == (before, "held")
    assert all(reason["message"] in open_cases()[-1] for reason in outcome["reasons"])
    return rules(outcome)


class TestFirstRegistration:
    @pytest.mark.requirement("FLOW-03", "FLOW-05", "VAL-20", "RMP-02", "RMP-09", "REG-33")
    def test_is_confirmed_to_the_supplier_and_the_distributor_but_no_aggregator(self, new):
        from_css(new, event("secured", "ALFA", JULY))

        assert news(new) == {
            ("D0217", "ALFA:X"): [
                f"492|1|SP20|{MPAN}|20260615|20260701||{ADDRESS}|100|_H" + "|" * 18 + "|N"
            ]
        }
        assert new.export()[0]["status"] == "Registered"
        last = new.run("register", "changes").rows[-1]
        assert (last["item"], last["new"], last["supply_start_date"]) == (
            "supplier",
            "ALFA",
            "2026-07-01",
        )

    @pytest.mark.requirement("FLOW-04", "FLOW-05", "RMP-01", "RMP-10", "RMP-17")
    def test_trades_when_the_supplier_has_given_everything_in_stages(self, new):
        from_css(new, event("secured", "ALFA", TODAY))
        staged = {name: value for name, value in NHH.items() if name != "energisation_status"}
        new.receive(change(ssd=TODAY, **staged))
        first = news(new)
        assert ("D0209", "NDAA:B") not in first
        agents = [(one["role"], one["mpid"]) for one in first["CSS"][0]["data"]["appointments"]]
        assert agents == [("B", "NDAA"), ("D", "NDCA"), ("M", "MOPA")]

        new.receive(change(ssd=TODAY, energisation_status="E"))

        sent = news(new)
        assert sent["D0209", "NDAA:B"][:4] == [
            f"ZIN|1|NH01|{MPAN}||",
            "ISD|20260615",
            "SUP|20260615|ALFA",
            "DAA|20260615|20260615|",
        ]
        assert (told_css(sent), new.export()[0]["status"]) == (
            [("UpdateRMP", "Operational")],
            "Traded",
        )

    @pytest.mark.requirement("VAL-20")
    def test_needs_a_gsp_group_on_the_day_and_a_1998_indicator_that_is_not_n(self, new):
        assert held(new, event("secured", "ALFA", date(2026, 5, 31))) == {"CSS-303"}
        from_distributor(new, act("change", trading_1998="N"))
        assert held(new, event("secured", "ALFA", JULY)) == {"CSS-303"}

    @pytest.mark.requirement("RMP-02", "RMP-03")
    def test_withdrawn_it_leaves_the_point_new_unless_it_has_traded(self, new):
        from_css(new, event("secured", "BRVO", JULY), event("cancelled", "BRVO", JULY))
        assert new.export()[0]["status"] == "New"

        from_css(new, event("secured", "ALFA", JULY))
        new.receive(change(JULY, ssd=JULY, **NHH))

        assert held(new, event("cancelled", "ALFA", JULY)) == {"CSS-401"}


class TestSwitch:
    @pytest.mark.requirement("FLOW-08", "FLOW-09", "FLOW-10", "FLOW-11", "REG-31")
    def test_ends_one_registration_starts_the_next_and_tells_those_concerned(self, traded):
        from_css(traded, event("secured", "BRVO", JULY))

        sent = news(traded)

        assert suppliers(traded) == [("ALFA", SSD, JULY), ("BRVO", JULY, date.max)]
        assert sent.pop(("D0217", "BRVO:X")) == [
            f"492|1|SP40|{MPAN}|20260615|20260701||{ADDRESS}|100|_H|{ITEMS}||||||||N"
        ]
        assert sent.pop(("D0260", "BRVO:X")) == [f"758|2|SP43|{MPAN}|20260701|ALFA|{ITEMS}||||||N"]
        told = [
            record
            for record in sent.pop(("D0209", "NDAA:B"))
            if record[:3] in ("ISD", "SUP", "DAA")
        ]
        assert told == [
            "ISD|20260630",
            "SUP|20260101|ALFA",
            "SUP|20260701|BRVO",
            "DAA|20260101|20260101|20260630",
            "DAA|20260701|20260701|",
        ]
        assert sent == {}

    @pytest.mark.requirement("RMP-17")
    def test_appointments_go_to_css_only_when_it_becomes_active(self, traded):
        from_css(traded, event("secured", "BRVO", JULY))
        traded.receive(change(JULY, ssd=JULY, data_collector="NDCB"), sender="BRVO")
        assert "CSS" not in news(traded)

        traded.set_clock(datetime(2026, 7, 3, tzinfo=UTC))

        [message] = news(traded)["CSS"]
        assert (message["messageType"], message["data"]["registrationId"]) == (
            "SupplierArrangedAppointments",
            "BRVO-2026-07-01",
        )
        assert [one["mpid"] for one in message["data"]["appointments"]] == ["NDAA", "NDCB", "MOPA"]
        assert news(traded) == {}

    @pytest.mark.requirement("RMP-17")
    def test_a_change_on_its_first_day_follows_what_had_fallen_due(self, traded):
        from_css(traded, event("secured", "BRVO", JULY))
        traded.set_clock(datetime(2026, 7, 1, 9, tzinfo=UTC))

        traded.receive(change(JULY, ssd=JULY, data_collector="NDCB"), sender="BRVO")

        told = [[one["mpid"] for one in m["data"]["appointments"]] for m in news(traded)["CSS"]]
        assert told == [["NDAA", "NDCA", "MOPA"], ["NDCB"]]

    @pytest.mark.requirement("FLOW-11")
    def test_the_old_suppliers_changes_from_that_day_are_void(self, traded):
        traded.receive(
            change(JULY, data_collector="NDCB"), change(date(2026, 6, 30), meter_operator="MOPB")
        )

        from_css(traded, event("secured", "BRVO", JULY))

        point = traded.export("--on", JULY)[0]
        assert (point["data_collector"], point["meter_operator"]) == ("NDCA", "MOPB")

    def test_the_new_supplier_hears_of_the_distributors_later_changes(self, traded):
        from_distributor(traded, act("change", date(2026, 8, 1), llfc="104"))
        news(traded)

        from_css(traded, event("secured", "BRVO", JULY))

        assert news(traded)["D0171", "BRVO:X"] == [
            f"352|3|SP28|{MPAN}|20260615",
            "354|104|20260801" + "|" * 13,
        ]

    def test_a_pending_notice_changes_no_registration_and_tells_nobody(self, traded):
        from_css(traded, event("pending", "BRVO", JULY))

        assert (suppliers(traded), news(traded)) == ([("ALFA", SSD, date.max)], {})
        assert "not exported: 1" in traded.run("register", "export", "--history").err

    def test_a_supplier_that_is_not_admitted_gets_its_flows_when_it_is(self, traded):
        from_css(traded, event("secured", "DLTA", JULY))

        assert ("D0217", "DLTA:X") not in news(traded)
        traded.admit("DLTA:X")
        assert set(news(traded)) == {("D0217", "DLTA:X"), ("D0260", "DLTA:X")}

    @pytest.mark.requirement("FLOW-12", "VAL-09")
    def test_withdrawn_it_is_void_with_its_changes_and_aggregators_are_put_right(self, traded):
        before = traded.export("--on", JULY)
        from_css(traded, event("secured", "BRVO", JULY))
        traded.receive(change(JULY, ssd=JULY, data_aggregator="NDAB"), sender="BRVO")
        news(traded)

        from_css(traded, event("cancelled", "BRVO", JULY))

        sent = news(traded)
        assert traded.export("--on", JULY) == before
        assert sent["D0209", "NDAB:B"] == [f"ZIN|2|NH01|{MPAN}||", "ISD|20260701"]
        assert "DAA|20260101|20260101|" in sent["D0209", "NDAA:B"]
        assert "cancelled a Registration that it had secured" in open_cases()[0]
        [outcome] = traded.receive(change(JULY, ssd=JULY, mtc="801"), sender="BRVO")["instructions"]
        assert "61" in {reason["code"] for reason in outcome["reasons"]}


class TestDisorder:
    def test_every_order_of_a_points_messages_ends_in_the_same_register(self, service):
        story = [
            ("pending", "BRVO", date(2026, 5, 1)),
            ("secured", "BRVO", date(2026, 5, 1)),
            ("secured", "CHRL", JUNE),
            ("pending", "DLTA", JULY),
            ("cancelled", "DLTA", JULY),
        ]
        orders = list(permutations(story))
        service.import_rows(*(row(n) for n in range(1, len(orders) + 1)))

        from_css(
            service,
            *(
                event(*step, mpxn=mpan(n))
                for n, order in enumerate(orders, 1)
                for step in (*order, order[0])
            ),
        )

        histories = {}
        for era in service.export("--history"):
            histories.setdefault(era.pop("mpan"), []).append({**era, "address_1": ""})
        first, *others = histories.values()
        assert [(era["supplier"], era["from_date"], era["status"]) for era in first[1:]] == [
            ("ALFA", "2026-01-01", "Traded"),
            ("BRVO", "2026-05-01", "Traded"),
            ("CHRL", "2026-06-01", "Traded"),
        ]
        assert others == [first] * 119
        assert open_cases() == []

    def test_a_repeat_under_the_same_or_a_new_event_id_does_nothing_more(self, traded):
        first = event("secured", "BRVO", JULY, "same")
        from_css(traded, first)
        news(traded)

        outcomes = from_css(
            traded, event("cancelled", "BRVO", JULY, "same"), event("secured", "BRVO", JULY)
        )

        assert [outcome["accepted"] for outcome in outcomes] == [True, True]
        assert (len(suppliers(traded)), news(traded), CssEvent.objects.count()) == (2, {}, 2)
        from_css(traded, first, first)
        [case] = open_cases()  # For the cancellation alone.
        assert "reuses an event id" in case

    def test_an_imported_registration_is_matched_by_supplier_and_date(self, traded):
        from_css(traded, event("secured", "ALFA", SSD))

        assert (traded.export()[0]["css_registration_id"], news(traded)) == ("ALFA-2026-01-01", {})

    @pytest.mark.requirement("VAL-21", "RMP-03")
    def test_a_switch_waits_for_the_record_to_be_complete_and_then_applies_itself(self, new):
        from_css(new, event("secured", "ALFA", JUNE))

        assert held(new, event("secured", "BRVO", JULY)) == {"CSS-304"}
        new.receive(change(JUNE, ssd=JUNE, **NHH))
        assert ("D0260", "BRVO:X") in news(new)
        assert not [case for case in open_cases() if "CSS" in case]

    def test_a_notice_for_a_point_not_yet_created_waits_for_it(self, service):
        assert held(service, event("secured", "ALFA", JULY)) == {"CSS-201"}

        from_distributor(service, create())
        service.work()

        assert suppliers(service) == [("ALFA", JULY, date.max)]


@pytest.mark.requirement("RMP-03")
class TestConflicts:
    def test_secured_after_cancelled(self, traded):
        from_css(traded, event("cancelled", "BRVO", JULY))

        assert held(traded, event("secured", "BRVO", JULY)) == {"CSS-203"}

    def test_cancelled_once_it_has_started(self, traded):
        from_css(traded, event("secured", "BRVO", TODAY))

        assert held(traded, event("cancelled", "BRVO", TODAY)) == {"CSS-401"}

    @pytest.mark.requirement("REG-30")
    def test_two_registrations_from_one_day(self, traded):
        from_css(traded, event("secured", "BRVO", JULY))

        assert held(traded, event("secured", "CHRL", JULY)) == {"CSS-302"}

    def test_one_id_with_two_stories(self, traded):
        from_css(traded, event("secured", "BRVO", JULY, registrationId="r"))

        assert held(traded, event("secured", "CHRL", JULY, registrationId="r")) == {"CSS-202"}

    def test_a_start_years_ahead(self, traded):
        assert held(traded, event("secured", "BRVO", date(2062, 7, 1))) == {"CSS-306"}

    def test_a_supplier_that_mdd_does_not_list(self, traded):
        assert held(traded, event("secured", "GONE", JULY)) == {"CSS-301"}

    @pytest.mark.requirement("VAL-22")
    def test_a_start_after_the_disconnection_date(self, traded):
        from_distributor(traded, act("disconnect", date(2026, 6, 10)))

        assert held(traded, event("secured", "BRVO", date(2026, 6, 11))) == {"CSS-305"}
        assert from_css(traded, event("secured", "CHRL", date(2026, 6, 10)))[0]["accepted"]

    def test_staff_replay_it_once_the_cause_is_mended(self, bare):
        bare.load_mdd()
        bare.import_rows()
        held(bare, event("secured", "ZULU", JULY))
        roles = bare.folder / "mdd" / "Market_Participant_Role_1.csv"
        roles.write_text(roles.read_text().replace("FXTR", "ZULU"))
        bare.run("mdd", "load", roles.parent)

        [replayed] = inbound.replay(CssEvent.objects.all(), actor="staff")

        assert (replayed.status, suppliers(bare)[-1][0], open_cases()) == ("applied", "ZULU", [])


class TestDeregistration:
    ending = event("deactivated", "ALFA", SSD, supplyEndDate="2026-06-10")

    @pytest.mark.requirement("FLOW-28", "VAL-22", "RMP-09", "RMP-15")
    def test_ends_the_registration_and_its_appointments_and_closes_the_point(self, traded):
        from_css(traded, event("secured", "BRVO", JULY))
        from_distributor(traded, act("disconnect", date(2026, 6, 10)))
        news(traded)
        assert [r["supplier"] for r in traded.run("watch", "not-deactivated").rows] == ["ALFA"]

        from_css(traded, self.ending, event("deactivated", "ALFA", SSD, supplyEndDate="2026-06-10"))

        told = [
            record for record in news(traded)["D0209", "NDAA:B"] if record[:3] in ("ISD", "DAA")
        ]
        assert told == ["ISD|20260610", "DAA|20260101|20260101|20260610"]
        assert suppliers(traded) == [("ALFA", SSD, date(2026, 6, 11))]
        assert traded.export()[0]["deregistration_date"] == "2026-06-15"
        assert traded.run("watch", "not-deactivated").rows == []
        assert held(traded, event("secured", "CHRL", JUNE)) == {"CSS-305"}

    @pytest.mark.requirement("RMP-03")
    def test_waits_for_the_disconnection(self, traded):
        assert held(traded, self.ending) == {"CSS-402"}

        from_distributor(traded, act("disconnect", date(2026, 6, 10)))
        traded.work()

        assert (suppliers(traded), open_cases()) == ([("ALFA", SSD, date(2026, 6, 11))], [])

    def test_waits_for_a_transfer_to_fall_due(self, traded):
        from_distributor(traded, act("disconnect", None, cmrs_start_date=JULY))
        assert held(traded, event("deactivated", "ALFA", SSD, supplyEndDate="2026-06-30")) == {
            "CSS-402"
        }

        traded.set_clock(datetime(2026, 7, 1, tzinfo=UTC))

        assert ("D0209", "NDAA:B") in news(traded)
        assert suppliers(traded) == [("ALFA", SSD, JULY)]

    @pytest.mark.parametrize("last_day", ["2026-05-09", "2026-07-17"])
    def test_is_held_if_its_date_is_far_from_the_disconnection(self, traded, last_day):
        from_distributor(traded, act("disconnect", date(2026, 6, 10)))

        assert held(traded, event("deactivated", "ALFA", SSD, supplyEndDate=last_day)) == {
            "CSS-403"
        }

    def test_a_second_does_not_move_the_end(self, traded):
        from_distributor(traded, act("disconnect", date(2026, 6, 10)))
        from_css(traded, self.ending)

        assert held(traded, event("deactivated", "ALFA", SSD, supplyEndDate="2026-06-12")) == {
            "CSS-403"
        }

    def test_that_overtakes_its_own_switch_is_applied_after_it(self, traded):
        from_distributor(traded, act("disconnect", date(2026, 6, 10)))

        from_css(
            traded,
            event("deactivated", "BRVO", JUNE, supplyEndDate="2026-06-10"),
            event("secured", "BRVO", JUNE),
        )

        assert suppliers(traded) == [("ALFA", SSD, JUNE), ("BRVO", JUNE, date(2026, 6, 11))]


class TestTheFile:
    @pytest.mark.parametrize(
        "line",
        [
            "{not json",
            "[1]",
            '{"eventId": "\\u0000", "eventType": ["x"], "data": 3}',
            "[" * 20_000,
            json.dumps(event("secured", "BRVO", "2026-02-30")),
            json.dumps(event("secured", "BRVO", JULY, mpxn="9921345678906")),
            json.dumps(event("secured", "BRVO", JULY, registrationId="\ud800")),
            json.dumps(event("deactivated", "ALFA", SSD)),
            json.dumps(event("secured", "BRVO", JULY) | {"eventType": "Other"}),
        ],
        ids=range(9),
    )
    def test_a_bad_line_is_kept_with_a_case_and_stops_no_other(self, traded, line):
        bad, good = from_css(traded, line, event("secured", "CHRL", JUNE))

        assert ("CSS-101" in rules(bad), good["accepted"]) == (True, True)
        assert CssEvent.objects.get(status="held").body == line
        assert [one[0] for one in suppliers(traded)] == ["ALFA", "CHRL"]
        assert len(open_cases()) == 1

    def test_a_message_with_no_event_id_is_not_applied(self, traded):
        assert held(traded, event("secured", "BRVO", JULY) | {"eventId": None}) == {"CSS-101"}

    def test_what_is_not_json_lines_at_all_is_refused_and_kept(self, traded):
        with pytest.raises(CommandError, match="kept as file"):
            from_css(traded, factories.d0205(change(mtc="801")))

    def test_may_come_through_the_gateway(self, traded):
        (folders.inbound() / "css.jsonl").write_text(json.dumps(event("secured", "BRVO", JULY)))

        assert ("D0217", "BRVO:X") in news(traded)

    def test_a_dry_run_changes_nothing(self, traded):
        [outcome] = from_css(traded, event("secured", "BRVO", JULY), options=["--dry-run"])

        assert [message["flow"] for message in outcome["messages"]] == ["D0209", "D0217", "D0260"]
        assert (len(suppliers(traded)), CssEvent.objects.count()) == (1, 0)
