"""Every cell of the electricity table in REC Schedule 27 2.3. Gas's is in gas/test_deciding.py."""

from datetime import timedelta

import pytest

from tests.factories import CREATED, NHH, SSD, TODAY, change
from tests.registration.life import (
    act,
    create,
    event,
    from_css,
    from_distributor,
    news,
    rules,
    told_css,
)

DAY = timedelta(days=1)
LAST_DAY = TODAY - 5 * DAY
# Typed from the Schedule: RMP Status, the kind of registration permitted, and de-activation.
TABLE = {
    "New": ("Created", "initial", False),
    "Registered": ("Created", None, False),
    "Traded": ("Operational", "switch", False),
    "Disconnected": ("Terminated", None, True),
}


def reach(service, status, *, disconnected_from="Traded"):
    """Take a point there by its own life, and return the last status that CSS was sent."""
    furthest = disconnected_from if status == "Disconnected" else status
    service.admit("ALFA:X", "BRVO:X")
    from_distributor(service, create(from_date=CREATED))
    if furthest != "New":
        from_css(service, event("secured", "ALFA", SSD))
    if furthest == "Traded":
        service.receive(change(on=SSD, **NHH))
    if status == "Disconnected":
        from_distributor(service, act("disconnect", LAST_DAY))
    assert status_of(service) == status
    return told(service)[-1]


def status_of(service):
    return service.export()[0]["status"]


def told(service):
    return [status for _, status in told_css(news(service)) if status]


def deactivation():
    return event("deactivated", "ALFA", SSD, supplyEndDate=str(LAST_DAY))


@pytest.mark.parametrize("status", TABLE)
class TestEachRow:
    @pytest.mark.requirement("RMP-01")
    def test_mapped_status(self, service, status):
        assert reach(service, status) == TABLE[status][0]

    @pytest.mark.requirement("RMP-03")
    def test_registration(self, service, status):
        """CSS's notice does not say which kind it is: on a point with a supplier it is a switch."""
        reach(service, status)

        [outcome] = from_css(service, event("secured", "BRVO", TODAY + DAY))

        suppliers = [one.supplier for one in service.timeline().secured]
        assert outcome["accepted"] is bool(TABLE[status][1])
        assert (
            suppliers
            == {"initial": ["BRVO"], "switch": ["ALFA", "BRVO"], None: ["ALFA"]}[TABLE[status][1]]
        )

    @pytest.mark.requirement("RMP-03")
    def test_deactivation(self, service, status):
        reach(service, status)

        [outcome] = from_css(service, deactivation())

        assert outcome["accepted"] is TABLE[status][2]
        # A New point has no Registration to end, which alone would hold the message.
        assert ("CSS-402" in rules(outcome)) is not TABLE[status][2]
        assert ("deregistration_date" in service.timeline().details) is TABLE[status][2]


@pytest.mark.requirement("RMP-03")
class TestRegistrationsNotPermitted:
    @pytest.mark.parametrize("status", ["Registered", "Traded"])
    def test_a_second_initial_one(self, service, status):
        """Note 2. It starts with the first, so it could not be taken for a switch."""
        reach(service, status)

        [outcome] = from_css(service, event("secured", "BRVO", SSD))

        assert not outcome["accepted"]

    def test_an_earlier_initial_one_on_a_registered_point(self, service):
        """The Registration that we hold would then be a switch of a Created point."""
        reach(service, "Registered")

        [outcome] = from_css(service, event("secured", "BRVO", SSD - 30 * DAY))

        assert not outcome["accepted"]

    def test_an_initial_one_on_a_disconnected_point(self, service):
        reach(service, "Disconnected", disconnected_from="New")

        [outcome] = from_css(service, event("secured", "BRVO", TODAY + DAY))

        assert not outcome["accepted"]


class TestReversions:
    @pytest.mark.requirement("RMP-02")
    @pytest.mark.parametrize("status", ["New", "Registered", "Traded"])
    def test_there_is_none_but_from_terminated(self, service, status):
        """Neither a reconnection nor a late cancellation takes the point back."""
        reach(service, status)

        [outcome] = from_distributor(service, act("reconnect"))
        from_css(service, event("cancelled", "ALFA", SSD))

        assert (outcome["accepted"], status_of(service), told(service)) == (False, status, [])

    @pytest.mark.requirement("RMP-14")
    @pytest.mark.parametrize(("was", "rmp"), [("Traded", "Operational"), ("Registered", "Created")])
    def test_terminated_goes_back_while_a_registration_is_active(self, service, was, rmp):
        reach(service, "Disconnected", disconnected_from=was)

        from_distributor(service, act("reconnect"))

        assert (status_of(service), told(service)) == (was, [rmp])

    @pytest.mark.requirement("RMP-14")
    @pytest.mark.parametrize("was", ["New", "Registered", "Traded"])
    def test_and_not_without_one(self, service, was):
        """Note 3."""
        reach(service, "Disconnected", disconnected_from=was)
        if was != "New":
            assert from_css(service, deactivation())[0]["accepted"]

        [outcome] = from_distributor(service, act("reconnect"))

        assert (outcome["accepted"], status_of(service), told(service)) == (
            False,
            "Disconnected",
            [],
        )
