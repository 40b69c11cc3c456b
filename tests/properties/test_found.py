"""The shortest form of each fault that the generated histories have found."""

import json
from datetime import date

import pytest

from registration import decide
from registration.instructions import Event, RegistrationNotice
from smrs.parties.identity import CSS
from smrs.register.timeline import Status
from tests import factories
from tests.factories import MPAN, SSD, TODAY, change
from tests.properties import cases

MARCH, APRIL, MAY, JULY, AUGUST = (date(2026, month, 1) for month in (3, 4, 5, 7, 8))
TO_HH = {name: value for name, value in factories.HH.items() if name != "energisation_status"}


def from_css(point, event, supplier, start, **more):
    notice = RegistrationNotice(
        sender=CSS,
        mpan=MPAN,
        event=event,
        registration_id=f"{supplier}-{start}",
        supplier=supplier,
        supply_start_date=start,
        **more,
    )
    return decide.decide(notice, point, factories.context(), 2)


def from_supplier(point, *arguments, sender="ALFA", **fields):
    return factories.decision(change(*arguments, **fields), point, sender=sender)


def appointments(decision):
    return [
        tuple(one.values())
        for message in decision.messages
        if message.flow == "SupplierArrangedAppointments"
        for one in json.loads(*message.records)["appointments"]
    ]


@pytest.mark.requirement("FLOW-11")
def test_a_copy_that_fell_behind_is_not_mixed_with_an_agent_of_another_class():
    point = from_css(factories.timeline(), Event.SECURED, "BRVO", APRIL).after
    point = from_supplier(point, AUGUST, sender="BRVO", ssd=APRIL, data_collector="NDCB").after
    point = from_supplier(point, MARCH, "H", **TO_HH).after  # BRVO's own collector stops this.
    point = from_css(point, Event.SECURED, "CHRL", JULY).after  # That collector is now void.

    point = from_supplier(point, MARCH, "H", data_collector="HDCB").after

    assert cases.values_on(point, MAY)["data_collector"] == "HDCB"
    assert not cases.faults(cases.dated_on(point, MAY))


@pytest.mark.requirement("RMP-17")
class TestCss:
    def test_hears_that_a_switch_has_voided_a_future_appointment(self):
        point = from_supplier(factories.timeline(), AUGUST, meter_operator="MOPB").after

        switch = from_css(point, Event.SECURED, "BRVO", JULY)

        assert appointments(switch) == [("M", "MOPA", str(SSD))]

    def test_hears_again_of_an_appointment_that_follows_a_new_one(self):
        point = from_supplier(factories.timeline(), AUGUST, meter_operator="MOPB").after

        earlier = from_supplier(point, JULY, meter_operator="MOPC")

        assert appointments(earlier) == [("M", "MOPC", str(JULY)), ("M", "MOPB", str(AUGUST))]


def test_a_repeated_deactivation_changes_nothing():
    point = factories.timeline(details={"disconnection_date": MAY})
    point = from_css(point, Event.DEACTIVATED, "ALFA", SSD, supply_end_date=MAY).after
    point = from_css(point, Event.PENDING, "BRVO", JULY).after

    repeat = from_css(point, Event.DEACTIVATED, "ALFA", SSD, supply_end_date=MAY)

    assert (repeat.verdict, repeat.effects) == ("accepted", [])


def test_a_withdrawal_does_not_take_a_point_back_from_traded():
    point = factories.timeline(ssd=JULY)
    point = from_css(point, Event.SECURED, "BRVO", MAY).after  # It was overtaken, and has no data.

    withdrawal = from_css(point, Event.CANCELLED, "ALFA", JULY)

    assert (withdrawal.after or point).status(TODAY) is Status.TRADED
