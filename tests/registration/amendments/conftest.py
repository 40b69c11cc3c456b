import pytest

from tests.registration.amendments.staff import Staff


@pytest.fixture
def staff(service):
    service.admit("NDAB:B", "BRVO:X", "CHRL:X", "HDAA:A")
    return Staff(service)
