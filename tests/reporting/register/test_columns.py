"""The database's own rendering of the register file must agree with `smrs register export`."""

from datetime import timedelta

import pytest

from registration.sandbox import market
from tests.factories import TODAY, mpan, row
from tests.registration import life

DAY = timedelta(days=1)


@pytest.fixture
def played(bare, monkeypatch):
    """The sandbox's market after some busy days, and a few awkward points beside it."""
    monkeypatch.setattr("registration.sandbox.play.POINTS_PER_DAILY_STORY", 6)
    bare.run("sandbox", "run", "--days", 5, "--points", 80)
    return bare


def unended(rows):
    return [one for one in rows if not one["deregistration_date"]]


@pytest.mark.requirement("RPT-02", "RPT-07", "RPT-08")
def test_every_report_agrees_with_the_export(played):
    history = played.export("--history")
    for one in history:
        del one["supply_received_date"]  # It is no item of the register, and only a move needs it.
    assert any(one["carried_over"] for one in history)
    assert any(one["supply_end_date"] and one["css_registration_id"] for one in history)

    for day in TODAY, TODAY - 3 * DAY, TODAY - 1000 * DAY:
        exported = unended(played.export("--on", day))
        assert played.run("report", "extract", "--on", day).rows == exported
        listed = played.run("report", "listing", "--on", day).rows
        assert {one.pop("distributor_id") for one in listed} == {"99"}
        assert listed == [{k: one[k] for k in listed[0]} for one in exported if one["supplier"]]

    today, meters = played.export(), played.export("--meters", "--history")
    assert meters
    for supplier in market.SUPPLIERS:
        points, eras, its_meters = (
            played.run("report", "solr", "--supplier", supplier, "--table", table).rows
            for table in ("points", "history", "meters")
        )
        its = {one["mpan"] for one in points}
        current = [one for one in points if one["supply_start_date"] <= str(TODAY)]
        assert current == [one for one in today if one["supplier"] == supplier]
        assert eras == [one for one in history if one["mpan"] in its]
        assert its_meters == [one for one in meters if one["mpan"] in its]


def test_so_do_points_whose_supplier_or_status_is_still_to_come(service):
    soon = TODAY + 5 * DAY
    service.import_rows(
        row(1, supply_start_date=soon),
        row(2, items={}, supply_start_date=soon),
        row(3, items={"data_aggregator": "NDAA"}, address_1="=1+1"),
        row(4, energisation_status_from=soon),
        row(5, items={}, supplier=None, supply_start_date=None, primary_mpan=None),
    )
    life.from_css(service, life.event("pending", "BRVO", soon, mpxn=mpan(5)))

    for day in TODAY, TODAY - DAY:
        assert service.run("report", "extract", "--on", day).rows == service.export("--on", day)
    assert [one["status"] for one in service.run("report", "extract").rows] == [
        *("Traded", "Registered", "Registered", "Traded", "New")
    ]
