"""ALFA's point under MHHS with a retriever, and the smart meter service's answers about it."""

from datetime import date

from smrs.gateway.dip import participants
from smrs.gateway.dip.messages import Participant
from smrs.gateway.models import CssMessage
from tests.css_link.messages import from_css, verdict
from tests.registration import life
from tests.registration.mhhs import parties

MARCH = date(2026, 3, 1)
SERVICES = {"meter_operator": "MSVA", "data_service": "DSVA", "smdr": "MDRA"}


def migrate(service, *rows):
    """The first of the points, from March."""
    ids = [(Participant(*who), dip_id) for who, dip_id in parties.IDS.items()]
    participants.put(service.distributor, ids, actor="test")
    service.admit("BRVO:X")
    service.import_rows(*rows)
    [outcome] = life.from_distributor(
        service, life.act("migrate", MARCH, **parties.SITE | SERVICES)
    )
    assert outcome["accepted"]


def message():
    return CssMessage.objects.filter(data__contains='"SMDR"').latest("id")


def answer(service, status, description=""):
    from_css(service, verdict(str(message().message_id), status, description))
