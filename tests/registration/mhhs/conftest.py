import pytest

from smrs.gateway.dip import participants
from smrs.gateway.dip.messages import Participant
from tests.registration.mhhs import parties


@pytest.fixture
def market(service):
    """A sandbox that knows every party's DIP id."""
    ids = [(Participant(*who), dip_id) for who, dip_id in parties.IDS.items()]
    participants.put(service.distributor, ids, actor="test")
    service.admit("ALFA:X", "BRVO:X", "NDAA:B", "NDAB:B", "MOPA:M")
    return service
