"""Corrections, undoing and awkward orders of events at a point that has days under MHHS."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from registration.amendments.corrections import Correction, Verb
from registration.amendments.reversal import Step
from registration.processes.amendment import Amend
from smrs.parties.identity import PartyId
from smrs.register.timeline import Meter
from tests import factories
from tests.factories import MPAN, SSD, TODAY
from tests.registration.mhhs.desk import MARCH, Desk, migrated
from tests.registration.mhhs.parties import SITE, answer, at, energise, meter, meters, request
from tests.registration.others.sending import decided

DAY = timedelta(days=1)
FEBRUARY, JULY = date(2026, 2, 1), date(2026, 7, 1)
SERVICES = ("meter_operator", "data_service")


def amend(desk, *corrections, undo=()):
    sender = PartyId("DEMO", "P")
    return desk.apply(Amend(sender=sender, mpan=MPAN, corrections=corrections, undo=undo))


def undo(desk, was):
    return amend(desk, undo=[Step(was, desk.point)])


class TestAMigrationStillToCome:
    def replaced(self, desk):
        assert desk.d0205(meter_operator="MOPB", data_collector="NDCB") == []
        return desk.on(JULY, *SERVICES)

    def test_the_agents_of_the_last_legacy_day_serve_on(self):
        desk = Desk()
        desk.distributor("migrate", JULY, **SITE)
        was = desk.point

        assert self.replaced(desk) == ["MOPB", "NDCB"]
        assert desk.only("MSDeApp").blocks["B008"]["deAppointedMeteringServiceMPID"] == "MOPA"
        assert desk.only("MSAppActive").blocks["B014"]["incomingMeteringServiceMPID"] == "MOPB"

        assert undo(desk, was) == []
        assert desk.on(JULY, *SERVICES) == ["MOPA", "NDCA"]

    def test_a_service_that_was_named_or_appointed_stays(self):
        desk = Desk()
        desk.distributor("migrate", JULY, data_service="DSVA", **SITE)
        assert desk.dip(request("MOPA", JULY, "USP"), answer("MOPA", JULY)) == []

        assert self.replaced(desk) == ["MOPA", "DSVA"]

    def test_a_service_needs_an_mpid_that_the_dip_can_carry(self):
        assert Desk().distributor("migrate", JULY, meter_operator="M0P1") == ["MIG-102"]


class TestRegistrations:
    def test_one_that_was_missed_on_a_legacy_day_can_be_added(self):
        desk = migrated()

        assert amend(desk, Correction(Verb.SET, "supplier", FEBRUARY, "BRVO")) == []

        assert desk.point.era_on(TODAY).registration.supplier == "BRVO"
        assert desk.on(TODAY, *SERVICES) == ["MOPA", "NDCA"]

    def test_an_erroneous_one_is_removed_with_its_appointments(self):
        desk = migrated()
        desk.switch("secured", "BRVO", TODAY)
        desk.dip(request("MSVB", by="BRVO"), answer("MSVB", to="BRVO"))

        assert amend(desk, Correction(Verb.REMOVE, "supplier", TODAY)) == []

        assert desk.on(TODAY, *SERVICES) == ["MSVA", "DSVA"]
        assert desk.flows == []

    def migrated_at_a_switch(self):
        desk = Desk()
        desk.switch("pending", "BRVO", JULY)
        for one in "MSVB", "DSVB":
            desk.dip(request(one, JULY, "MCS", by="BRVO"), answer(one, JULY, to="BRVO"))
        pending = desk.point
        desk.switch("secured", "BRVO", JULY)
        return desk, pending

    def test_correcting_a_start_date_leaves_the_migration_standing(self):
        desk, _ = self.migrated_at_a_switch()

        assert amend(desk, Correction(Verb.MOVE, "supplier", JULY, new_day=JULY + DAY)) == []

        assert desk.on(JULY + DAY, "settlement_mode", *SERVICES) == ["M", "MSVB", "DSVB"]

    def test_undoing_a_switch_makes_its_appointments_lapse(self):
        desk, pending = self.migrated_at_a_switch()

        assert undo(desk, pending) == []

        assert {"IF-035 MSAppLapsed", "IF-035 DSAppLapsed"} <= set(desk.names)
        assert not desk.point.is_mhhs(JULY)

    def test_a_services_own_change_is_still_not_undone(self):
        desk = migrated()
        was = desk.point
        desk.dip(energise("D"))

        assert undo(desk, was) == ["AMD-208"]


@pytest.mark.requirement("RMP-16")
def test_a_de_activation_can_be_corrected_and_undone():
    desk = migrated()
    desk.distributor("disconnect", TODAY - 9 * DAY)
    was, last_day = desk.point, TODAY - 5 * DAY
    desk.switch("deactivated", "ALFA", SSD, supplyEndDate=str(TODAY))
    ended = desk.point

    assert amend(desk, Correction(Verb.SET, "supply_end_date", value=str(last_day))) == []
    assert desk.on(last_day, "energisation_status") == ["D"]
    assert desk.only("IF-009").blocks["B042"] == {"CSSMPANDeRegistrationDate": at(last_day)}

    desk.point = ended
    assert undo(desk, was) == []
    assert desk.on(TODAY + DAY, "energisation_status", *SERVICES) == ["E", "MSVA", "DSVA"]
    assert desk.flows == []


@pytest.mark.requirement("RMP-04")
@pytest.mark.parametrize(
    ("fitted", "recipients"), [("20260612", ["MOPA:M"]), ("20260115", ["MOPA:M", "ALFA:X"])]
)
def test_a_d0312_is_copied_only_to_the_supplier_of_a_legacy_day(fitted, recipients):
    point = factories.with_switch(factories.timeline(details={"mhhs_from": MARCH}), MARCH)

    _, replies = decided("D0312", "MOPA:M", [f"11D|{MPAN}", f"12D|M1|N|MAPA|{fitted}|||"], point)

    assert [str(reply.recipient) for reply in replies] == recipients


class TestOddMeters:
    @pytest.mark.parametrize("fields", [{"numberOfDisplayedRegisterDigits": 10}, {"meterID": " "}])
    def test_what_we_could_not_pass_on_is_refused(self, fields):
        assert migrated().dip(meters("Install", B906=meter("M1", **fields))) == ["RCP1022"]

    def test_padding_is_no_part_of_a_serial_number(self):
        desk = migrated()
        desk.dip(meters("Install", B906=meter("M1 ", manufacturersMakeAndType=" ")))

        assert [(one.serial_number, one.make_and_type) for one in desk.point.meters] == [
            ("M1", None)
        ]

    def test_an_imported_meter_with_too_many_digits_is_sent_without_them(self):
        desk = migrated()
        desk.point = replace(desk.point, meters=(Meter("M1", SSD, SSD, "MAPA", "N", digits="12"),))
        desk.dip(request("MSVB"))

        [listed] = desk.only("IF-033").blocks["B905List"]
        assert listed["existingMeter"]["numberOfDisplayedRegisterDigits"] is None
