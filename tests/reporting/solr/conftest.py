from datetime import date

import pytest

from reporting.models import Direction
from tests.admin.conftest import boss, staff  # noqa: F401
from tests.api.conftest import client_for  # noqa: F401
from tests.factories import row

JULY = date(2026, 7, 1)


@pytest.fixture
def market(service):
    """ALFA has points 1 and 2, loses 2 and gains 3 in July, lost 4 in March, and never had 5."""

    def switch(number, supplier, day):
        return row(number, supplier=supplier, from_date=day, supply_start_date=day)

    service.import_rows(
        *(row(1), row(2), switch(2, "CHAR", JULY)),
        *(row(3, supplier="BRVO"), switch(3, "ALFA", JULY)),
        *(row(4), switch(4, "BRVO", date(2026, 3, 1)), row(5, supplier="BRVO")),
    )
    return service


@pytest.fixture
def log(market):
    def run(*options, failed="ALFA", successor="BRVO"):
        named = "--failed", failed, "--successor", successor
        market.run("solr", "log", *named, "--reference", "LRSD 1", "--route", "SFTP", *options)
        return Direction.objects.latest("id")

    return run
