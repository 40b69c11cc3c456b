import pytest

from tests.admin.conftest import boss, member  # noqa: F401
from tests.registration.gas.sending import turn


@pytest.fixture
def gas(bare):
    """Gas is on. There is no MDD, which gas does not need."""
    turn(bare, "on")
    return bare
