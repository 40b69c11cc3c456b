"""A supplier's refresh reads less than whole timelines, and must say the same as they do."""

from datetime import date, timedelta

from refreshes import contents
from registration import receipt_days
from registration.notices import supplier_view
from smrs.parties.identity import SUPPLIER, PartyId
from tests import factories
from tests.factories import NOW, TODAY
from tests.properties import cases, stored
from tests.properties.test_migrating import live
from tests.properties.test_reading import store_all

DAYS = (date.min, TODAY - timedelta(days=200), TODAY, TODAY + timedelta(days=60))


def lives():
    case = cases.Case(1)
    migrated = (live(seed).point for seed in (*range(12), 145, 248, 372))
    drawn = (case.point() for _ in range(40))
    for number, point in enumerate(filter(None, (*migrated, *drawn)), start=1):
        details = {name: one for name, one in point.details.items() if name != "primary_mpan"}
        if number % 9 == 0:
            details["primary_mpan"] = factories.mpan(number - 1)
        yield type(point)(
            factories.mpan(number), details, point.values, point.registrations, point.meters
        )


def test_a_suppliers_sections_are_its_position_in_each_whole_timeline(service):
    store_all(service, [(NOW, list(lives()))])
    points = stored.register(service)
    mpans = [point.mpan for point in points]
    received, sections = receipt_days.of_registrations(mpans), 0
    assert any(len(point.mhhs) > 1 for point in points)
    assert any(point.secondaries for point in points)

    for supplier in cases.SUPPLIERS:
        content = contents.of(service.distributor, PartyId(supplier, SUPPLIER), TODAY)
        for since in DAYS:
            whole = {
                point.mpan: supplier_view.position(
                    point, supplier, "DEMO", since=since, today=TODAY, received=received[point.mpan]
                )
                for point in points
            }
            expected = [(mpan, records) for mpan, records in whole.items() if records]
            assert list(content.sections(mpans, since)) == expected
            sections += len(expected)

    assert sections > 100
