import csv
import uuid
from datetime import date, timedelta

import pytest

from mdd import tables
from mdd.models import Entry
from registration.admin import quality
from registration.models import CssEvent, Finding, Survey
from registration.quality import surveys
from tests import factories
from tests.admin.pages import url
from tests.css_link.messages import event, from_css
from tests.factories import HH, NOW, TODAY, change, mpan, row

GONE = date(2026, 3, 1)


def found(kind):
    surveys.make_due()
    rows = Finding.objects.filter(kind=kind).order_by("mpan", "number")
    return {one.mpan: one for one in rows}


def numbered(*numbers):
    return [mpan(number) for number in numbers]


def test_the_points_that_would_fail_at_a_switch_are_those_that_then_do(service):
    service.import_rows(
        row(1),
        row(2, HH),
        row(3, energisation_status=None, ssc=None),
        row(4, items={}, supplier=None, supply_start_date=None),
        row(5, items={}, supplier=None, supply_start_date=None, trading_1998="N"),
    )

    failing = found("next-switch")

    assert list(failing) == numbered(3, 5)
    assert (
        failing[mpan(3)].detail
        == "It lacks Standard Settlement Configuration, Energisation Status."
    )
    from_css(service, *(event("SecuredActive", number, TODAY) for number in range(1, 6)))
    held = CssEvent.objects.filter(status="held").order_by("mpan")
    assert [one.mpan for one in held] == list(failing)


@pytest.mark.parametrize(
    ("days_left", "kind"), [(-1, "invalid"), (0, "expiring"), (59, "expiring"), (60, None)]
)
def test_an_agent_that_mdd_ends_within_sixty_days(service, days_left, kind):
    service.import_rows(row(1), row(2, data_collector="NDCB"), row(3, disconnection_date=GONE))
    last_day = TODAY + timedelta(days=days_left)
    Entry.objects.filter(table=tables.ROLES.name, key="NDCA D").update(to_date=last_day)

    surveys.make_due()

    lapsing = Finding.objects.filter(kind__in=["invalid", "expiring"])
    expected = (kind, mpan(1), "Data Collector NDCA", last_day + timedelta(days=1))
    assert list(lapsing.values_list("kind", "mpan", "about", "day")) == [expected] * bool(kind)


def test_a_default_llfc_is_overdue_after_five_working_days(service):
    service.import_rows(row(1, llfc_is_default="Y"), row(2))

    service.set_clock(NOW + timedelta(days=7))
    assert (list(found("default-llfc")), found("default-llfc-overdue")) == (numbered(1), {})

    service.set_clock(NOW + timedelta(days=8))
    assert (found("default-llfc"), list(found("default-llfc-overdue"))) == ({}, numbered(1))


def test_duplicates_share_an_address_or_a_uprn(service):
    new = {"items": {}, "supplier": None, "supply_start_date": None}
    service.import_rows(
        row(1),
        row(2, address_1="1,", address_5="Mill Road", postcode="ZZ11ZZ"),
        row(3, address_1="1 MILL ROAD", energy_flow="E", **new),
        row(4, address_1="1 MILL ROAD", disconnection_date=GONE),
        row(5, address_1="1 MILL ROAD", postcode="ZZ2 2ZZ"),
        row(6, uprn="77"),
        row(7, uprn="077"),
    )

    alike = found("duplicates")

    assert list(alike) == numbered(1, 2, 6, 7)
    assert alike[mpan(6)].detail == f"Like {mpan(7)}, it has the UPRN 77."


def test_a_meter_left_on_a_disconnected_point(service):
    meters = factories.table(
        *(
            {
                "mpan": mpan(number),
                "serial_number": f"K{number}",
                "installation_date": "2020-04-01",
                "removal_date": GONE if number == 3 else None,
            }
            for number in (1, 2, 3)
        )
    )
    gone = (row(number, disconnection_date=GONE) for number in (2, 3))
    service.import_rows(row(1), *gone, options=["--meters", service.file(meters, "meters.csv")])

    assert list(found("meters-left")) == numbered(2)
    assert list(found("not-deactivated")) == numbered(2, 3)


class TestWhenItRuns:
    @pytest.fixture
    def mended(self, service):
        service.import_rows(row(1, energisation_status=None))
        service.work()
        service.receive(change(factories.SSD, energisation_status="E"))
        return service

    def test_once_a_day_and_cheaply_in_between(self, mended, django_assert_max_num_queries):
        with django_assert_max_num_queries(2):
            surveys.make_due()
        assert list(found("incomplete")) == numbered(1)

        mended.set_clock(NOW + timedelta(days=1))
        assert found("incomplete") == {}

    def test_on_request_at_the_same_address(self, mended, boss):
        first = Survey.objects.get()
        for _ in range(2):
            boss.post("registration_survey_ask", data={"token": uuid.uuid4()})
        assert "is not yet finished" in boss.open("registration_survey_changelist").text

        assert found("incomplete") == {}
        assert Survey.objects.get() == first


def test_findings_are_paged_linked_and_downloaded(service, boss, monkeypatch):
    monkeypatch.setattr(quality, "PAGE_SIZE", 2)
    service.import_rows(*(row(number, energisation_status=None) for number in (1, 2, 3)))
    service.work()

    overview = boss.open("registration_survey_changelist")
    address = overview.links["Registered, but not trading"]
    first = boss.follow(address)
    second = boss.follow(address.partition("?")[0] + first.links["Next"])
    download = boss.client.get(first.links["Download as CSV"])

    assert "Found at 15 Jun 2026, 10:00" in overview.text
    assert [cells[0] for cells in first.rows + second.rows] == numbered(1, 2, 3)
    assert first.links[mpan(1)] == url("register_meteringpoint_change", mpan(1))
    assert list(csv.reader(download.getvalue().decode().splitlines())) == [
        ["mpan", "about", "detail", "day"],
        *(
            [one, "ALFA", "It lacks Energisation Status.", "2026-01-01"]
            for one in numbered(1, 2, 3)
        ),
    ]
