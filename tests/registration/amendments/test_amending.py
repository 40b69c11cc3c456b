import io
from datetime import date

import pytest

from registration.amendments import usecases
from smrs.core import clock
from smrs.core.errors import Refused
from smrs.core.models import Setting
from smrs.parties.identity import PartyId
from smrs.parties.models import Charge
from smrs.register.models import Change, Era
from tests import factories
from tests.factories import CREATED, SSD, TODAY, change, row
from tests.registration import life
from tests.registration.amendments.staff import broken, move, put, remove, values

LONG_AGO, OLD_SSD, APRIL = date(2023, 3, 1), date(2022, 1, 1), date(2026, 4, 1)


@pytest.fixture
def old(service):
    """ALFA since 2022, with a collector that it changed in April."""
    service.import_rows(
        row(supply_start_date=OLD_SSD),
        row(from_date=APRIL, supply_start_date=OLD_SSD, data_collector="NDCB"),
    )


@pytest.fixture
def switched(service):
    service.import_rows()
    life.from_css(service, life.event("secured", "BRVO", APRIL))
    service.admit("BRVO:X")
    life.news(service)


@pytest.mark.requirement("OPS-01", "OPS-03")
def test_a_date_too_old_for_its_owner_is_amended_and_everyone_is_told(service, staff, old):
    amendment = staff.draft(put("data_aggregator", "ndab", LONG_AGO), put("llfc", "104", LONG_AGO))
    [foreseen] = amendment.points.all()
    assert (life.news(service), Change.objects.count()) == ({}, 1)

    staff.carry_out(amendment)

    sent = life.news(service)
    assert values(service, "data_aggregator") == [(OLD_SSD, "NDAA"), (LONG_AGO, "NDAB")]
    assert "DAA|20220101|20220101|20230228" in sent["D0209", "NDAA:B"]
    assert "DAA|20220101|20230301|" in sent["D0209", "NDAB:B"]
    assert "764|NDAB|N|20230301" in sent["D0204", "ALFA:X"]
    assert ("D0171", "ALFA:X") in sent
    assert life.told_css(sent) == [("SupplierArrangedAppointments", None)]
    assert {(one["flow"], one["recipient"]) for one in foreseen.messages} == {
        *(key for key in sent if key != "CSS"),
        ("SupplierArrangedAppointments", "CSS"),
    }
    assert [(one["item"], one["before"], one["after"]) for one in foreseen.differences] == [
        ("data_aggregator", "", "NDAB"),
        ("llfc", "", "104"),
    ]
    made = Change.objects.get(version=2)
    assert (made.actor, made.user, made.reason) == ("clerk", staff.manager, "Keyed wrongly")
    assert set(Era.history.filter(change=made).values_list("history_change_reason", flat=True)) == {
        "Keyed wrongly"
    }
    service.run("verify")


@pytest.mark.requirement("OPS-01")
@pytest.mark.parametrize(
    ("corrections", "rules"),
    [
        ([put("data_collector", "GONE", APRIL)], {"AMD-301", "AMD-404"}),
        ([put("ssc", "0151", LONG_AGO)], {"AMD-402"}),
        ([put("measurement_class", "C", APRIL)], {"AMD-403", "AMD-404"}),
        ([put("mtc", "801", CREATED)], {"AMD-102"}),
        ([remove("mtc", APRIL)], {"AMD-102"}),
        ([remove("mtc", OLD_SSD)], {"AMD-201"}),
        ([remove("postcode"), remove("gsp_group", CREATED)], {"AMD-201"}),
        ([remove("energisation_status", OLD_SSD)], {"AMD-202"}),
        ([put("disconnection_date", "2027-01-01")], {"AMD-203"}),
        ([put("supplier", "ZULU", APRIL)], {"AMD-204"}),
        ([put("energy_flow", "E", APRIL)], {"AMD-205"}),
        ([put("primary_mpan", factories.mpan(7))], {"AMD-206"}),
        ([put("green_deal_end_date", "2026-01-01")], {"AMD-207"}),
        ([put("metered", "N")], {"AMD-406"}),
        ([put("postcode", "zz1 1zz")], {"AMD-104"}),
    ],
)
def test_nothing_but_ownership_and_date_limits_is_overridden(staff, old, corrections, rules):
    amendment = staff.draft(*corrections)

    assert broken(amendment) == rules
    with pytest.raises(Refused, match="none of its points"):
        staff.propose(amendment, "ALFA", "ZULU")


def test_a_change_of_class_goes_with_its_agents_and_can_be_removed_again(service, staff, old):
    half_hourly = {name: value for name, value in factories.HH.items() if value != "E"}

    staff.carry_out(staff.draft(*(put(name, one, TODAY) for name, one in half_hourly.items())))
    assert service.export()[0]["meter_operator_type"] == "H"
    staff.carry_out(staff.draft(*(remove(name, TODAY) for name in half_hourly)))

    assert values(service, "profile_class") == [(OLD_SSD, "01")]
    service.run("verify")


def test_a_value_is_moved_and_the_next_suppliers_copy_follows(service, staff, switched):
    staff.carry_out(staff.draft(put("data_collector", "NDCB", date(2026, 2, 1))))
    assert values(service, "data_collector")[-1] == (APRIL, "NDCB")

    staff.carry_out(staff.draft(move("data_collector", date(2026, 2, 1), date(2026, 5, 1))))

    assert values(service, "data_collector") == [
        (SSD, "NDCA"),
        (APRIL, "NDCA"),
        (date(2026, 5, 1), "NDCB"),
    ]
    service.run("verify")


def test_a_meter_is_added_corrected_and_removed(service, staff, old):
    staff.carry_out(
        staff.draft(
            put("serial_number", "EX1", APRIL), put("asset_provider", "MAPA", APRIL, serial="EX1")
        )
    )
    staff.carry_out(staff.draft(move("serial_number", APRIL, SSD, serial="ex1")))
    assert [one[:4] for one in service.timeline().meters] == [("EX1", SSD, SSD, "MAPA")]
    assert broken(staff.draft(put("removal_date", CREATED, SSD, serial="EX1"))) == {"AMD-207"}

    staff.carry_out(staff.draft(remove("serial_number", SSD, serial="EX1")))

    assert service.timeline().meters == ()
    assert Change.objects.latest("id").summary[0]["old"] == "EX1 MAPA"
    assert any("Tell the meter operator" in case for case in life.open_cases())


@pytest.mark.requirement("OPS-02")
class TestAWrongRegistration:
    def test_needs_the_written_agreement_of_both_suppliers(self, service, staff, switched):
        amendment = staff.draft(remove("supplier", APRIL), charge_to=PartyId("BRVO", "X"))
        with pytest.raises(Refused, match="Registration of ALFA, whose written agreement"):
            staff.propose(amendment, "BRVO")
        with pytest.raises(Refused, match="must be in writing"):
            usecases.attach(
                amendment.pk, description="Rang", agreement_of="ALFA", user=None, now=clock.now()
            )

        applied = staff.carry_out(amendment, "ALFA")

        assert service.export()[0]["supplier"] == "ALFA"
        assert "441|20260101|||20260101" in life.news(service)["D0204", "ALFA:X"]
        assert sorted(one.agreement_of for one in applied.evidence.all()) == ["ALFA", "BRVO"]
        [case] = [one for one in life.open_cases() if "following up" in one]
        assert "Square that with CSS" in case
        assert "Tell BRVO that it has no Registration" in case
        assert [(one.mpid, one.service) for one in Charge.objects.all()] == [
            ("BRVO", "manual-amendment")
        ]
        service.run("verify")

    @pytest.mark.parametrize("start", [date(2026, 3, 1), date(2026, 5, 1)])
    def test_may_have_its_start_moved(self, service, staff, switched, start):
        service.receive(change(APRIL, ssd=APRIL, data_aggregator="NDAB"), sender="BRVO")

        staff.carry_out(staff.draft(move("supplier", APRIL, start)), "ALFA", "BRVO")

        assert [one[:2] for one in service.timeline().secured] == [(SSD, "ALFA"), (start, "BRVO")]
        assert values(service, "data_aggregator") == [(SSD, "NDAA"), (start, "NDAB")]
        service.run("verify")

    def test_may_have_its_supplier_corrected(self, service, staff, switched):
        amendment = staff.draft(put("supplier", "CHRL", APRIL))

        assert usecases.agreements_needed(amendment) == ["BRVO", "CHRL"]
        staff.carry_out(amendment, "BRVO", "CHRL")
        assert ("D0217", "CHRL:X") in life.news(service)
        service.run("verify")


@pytest.mark.requirement("OPS-01")
class TestApproval:
    @pytest.fixture
    def proposed(self, staff, old):
        return staff.propose(staff.draft(put("data_collector", "BOTH", APRIL)))

    def test_needs_evidence_and_a_reason(self, service, staff, old):
        with pytest.raises(Refused, match="no evidence"):
            usecases.propose(staff.draft(put("uprn", "1")).pk, user=staff.clerk, now=clock.now())
        with pytest.raises(Refused, match="Give the reason"):
            usecases.draft(
                service.distributor,
                factories.MPAN,
                [put("uprn", "1")],
                usecases.Grounds(staff.clerk, " "),
                now=clock.now(),
            )

    def test_is_by_another_person_unless_the_setting_says_otherwise(self, service, staff, proposed):
        with pytest.raises(Refused, match="other than its proposer"):
            staff.approve(proposed, staff.clerk)
        assert Change.objects.count() == 1

        service.run("settings", "set", "second_approver", "optional", "--reason", "One of us")

        assert staff.approve(proposed, staff.clerk).status == "applied"

    def test_happens_once_and_closes_its_case(self, staff, proposed):
        assert any("waits for approval" in case for case in life.open_cases())
        staff.approve(proposed)

        with pytest.raises(Refused, match="whose status is applied"):
            staff.approve(proposed)
        assert Change.objects.count() == 2
        assert not any("Amendment" in case for case in life.open_cases())

    def test_is_asked_for_again_if_it_would_now_do_something_else(self, service, staff, proposed):
        service.receive(change(APRIL, ssd=OLD_SSD, data_collector="NDCA"))

        again = staff.approve(proposed)

        assert (again.status, Change.objects.count()) == ("proposed", 2)
        assert again.points.get().differences[0]["before"] == "NDCA"
        assert staff.approve(again).status == "applied"

    def test_stands_if_the_point_changed_in_some_other_way(self, service, staff, proposed):
        service.receive(change(ssd=OLD_SSD, meter_operator="MOPB"))

        assert staff.approve(proposed).status == "applied"
        assert service.export()[0]["meter_operator"] == "MOPB"

    def test_may_be_refused_with_a_reason(self, staff, proposed):
        usecases.refuse(proposed.pk, reason="Not shown", user=staff.manager, now=clock.now())

        with pytest.raises(Refused, match="whose status is refused"):
            staff.approve(proposed)

    def test_is_of_what_was_proposed(self, staff, proposed):
        with pytest.raises(Refused, match="whose status is proposed"):
            usecases.redraft(proposed.pk, [put("uprn", "1")], staff.grounds(), now=clock.now())


def test_unreadable_corrections_are_refused_with_every_fault(staff, old):
    with pytest.raises(Refused) as refusal:
        staff.draft(put("ssc", "39x"), move("postcode", None, TODAY), put("mhhs_from", TODAY))

    assert [fault[:12] for fault in refusal.value.details] == [
        "correction 1",
        "correction 1",
        "correction 2",
        "correction 3",
    ]


def test_evidence_is_limited_in_size(staff, old):
    amendment, huge = staff.draft(put("uprn", "1")), io.BytesIO(bytes((10 << 20) + 1))

    with pytest.raises(Refused, match="larger than 10 MB"):
        usecases.attach(amendment.pk, description="x", stream=huge, user=None, now=clock.now())


def test_nobody_lets_themselves_off_the_second_approver(service, staff, old):
    proposed = staff.propose(staff.draft(put("uprn", "1")))
    setting = Setting(name="second_approver", value="optional", from_date=TODAY, reason="Mine")
    setting._history_user = staff.clerk
    setting.save()

    with pytest.raises(Refused, match="other than its proposer"):
        staff.approve(proposed, staff.clerk)


@pytest.mark.requirement("OPS-02")
def test_an_agreement_lapses_if_the_draft_is_rewritten(staff, switched):
    amendment = staff.draft(move("supplier", APRIL, date(2026, 4, 2)))
    staff.attach(amendment, "ALFA", "BRVO")

    rewritten = usecases.redraft(
        amendment.pk, [remove("supplier", APRIL)], staff.grounds(), now=clock.now()
    )

    assert len(usecases.obstacles(rewritten)) == 2


def test_days_under_mhhs_and_anothers_point_are_out_of_reach(service, staff):
    service.import_rows(row(mhhs_from=APRIL), row(2, supplier="BRVO"))

    assert broken(staff.draft(put("energisation_status", "D", TODAY))) == {"AMD-208"}
    assert broken(staff.draft(put("primary_mpan", factories.mpan(2)))) == {"AMD-206"}
