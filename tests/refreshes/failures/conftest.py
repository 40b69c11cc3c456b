import pytest

from tests.api.conftest import client_for  # noqa: F401
from tests.factories import change, mpan, row
from tests.refreshes.failures.reporting import collect


@pytest.fixture
def sent(service):
    """NDAA's file 1 has instruction 1 for ALFA's point 1 and 2 for ALFA's point 2. Its file 2 has
    instruction 3 for BRVO's point 3. Point 4 is BRVO's and NDAB's, and nobody has heard of it."""
    service.import_rows(
        row(1), row(2), row(3, supplier="BRVO"), row(4, supplier="BRVO", data_aggregator="NDAB")
    )
    service.receive(*(change(mpan=mpan(n), data_collector="NDCB") for n in (1, 2)))
    files = collect(service)
    service.receive(change(mpan=mpan(3), data_collector="NDCB"), sender="BRVO")
    return files | collect(service)
