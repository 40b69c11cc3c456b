"""Recognising the gas files of the Central Data Service Provider, and saying where they belong."""

from typing import IO

from smrs.core import switches, tables, text
from smrs.core.errors import Faults, Refused
from smrs.gateway.flows import reader
from smrs.gateway.models import InboundFile
from smrs.parties.identity import CDSP
from smrs.parties.models import Distributor

UPDATES = "CDSP"  # What stands for the flow's name.
ALIASES = {"meter point reference number": "mprn", "meter point reference": "mprn"}
Refusal = InboundFile.Refusal


def keeper() -> Distributor:
    """Gas is no distributor's, but keys, queues and cases each need one. They use the first."""
    return Distributor.objects.earliest("id")


def is_one(stream: IO[bytes]) -> bool:
    """By its header, which names an MPRN."""
    try:
        stream.seek(0)
        if reader.glimpse(text.lines(stream)):
            return False
        stream.seek(0)
        tables.read(stream, "", required=["mprn"], aliases=ALIASES, faults=Faults())
        return True
    except Refused:
        return False
    finally:
        stream.seek(0)


def address(file: InboundFile) -> tuple[str, str] | None:
    """Note who the file is from and for. Returns the reason to refuse it, if there is one."""
    named, file.flow = file.distributor, UPDATES
    file.sender_mpid, file.sender_role = CDSP
    if not switches.has_gas():
        return Refusal.NOT_TAKEN, switches.GAS_IS_OFF
    file.distributor = named or keeper()
    if file.distributor != keeper():
        return Refusal.WRONGLY_ADDRESSED, f"gas is kept under {keeper()}, not {named}"
    return None


def keepers() -> list[Distributor]:
    """Who a file of CSS's that names no MPAN can be for."""
    return [keeper()] if switches.has_gas() else []
