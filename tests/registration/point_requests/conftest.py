import pytest

from tests.admin.conftest import member  # noqa: F401
from tests.api.conftest import client_for  # noqa: F401
from tests.factories import row


@pytest.fixture
def market(service):
    """Points 1 and 2 are ALFA's, and point 3 is BRVO's."""
    service.import_rows(row(1), row(2), row(3, supplier="BRVO"))
    return service
