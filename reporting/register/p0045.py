"""SP07 as a PARMS file. Nothing outside this module knows its layout.

Provisional. BSCP533 Appendix A v19.0 gives the file type, P0045002, and the forms of numbers and
dates. Its record layouts were not to hand, so every record here, the header too, is unconfirmed.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from typing import IO, NamedTuple

from dateutil.relativedelta import relativedelta

from reporting.documents import Document
from smrs.gateway.flows import envelopes
from smrs.parties import identity

_FILE_TYPE = "P0045002"
_PARMS = identity.PartyId("POOL", identity.NON_CORE)
_BOTH_SECTORS, _MONTHLY = "B", "M"
_ROLES = {"H": identity.HH_AGGREGATOR, "N": identity.NHH_AGGREGATOR}


class Count(NamedTuple):
    """A row of the report. All but the last are columns of the register file."""

    gsp_group: str | None
    supplier: str
    data_aggregator: str | None
    data_aggregator_type: str | None
    measurement_class: str | None
    energisation_status: str | None
    points: int


def write(document: Document, out: IO[bytes]) -> None:
    about = document.summary or {}
    created = f"{datetime.fromisoformat(about['counted_at']):%Y%m%d%H%M%S}"
    header = "ZHD", _FILE_TYPE, identity.SMRA, about["smra"], _PARMS.role, _PARMS.mpid, created
    counts = [Count(*row) for row in document.tables[0].rows]
    body = _records(counts, date.fromisoformat(about["date"]))
    lines = ["|".join(record) for record in (header, *body)]
    checksum = envelopes.Checksum()
    for line in lines:
        checksum.add(line)
    lines.append(f"{envelopes.TRAILER}|{len(lines) + 1}|{checksum.value}")
    out.write("".join(f"{line}\n" for line in lines).encode("ascii"))


def _records(counts: Iterable[Count], day: date) -> Iterator[tuple[str, ...]]:
    suppliers: dict[str, dict[tuple[str, ...], Counter[str]]] = defaultdict(dict)
    for one in counts:
        if one.energisation_status:
            role = _ROLES.get(one.data_aggregator_type or "", "")
            group = one.gsp_group or "", one.data_aggregator or "", role
            statuses = suppliers[one.supplier].setdefault(group, Counter())
            statuses[one.energisation_status] += one.points
    month_end = f"{day + relativedelta(day=31):%Y%m%d}"
    for supplier, groups in sorted(suppliers.items()):
        yield "SUB", _BOTH_SECTORS, identity.SUPPLIER, supplier, month_end, _MONTHLY
        for key, statuses in sorted(groups.items()):
            yield "SP7", *key, f"{day:%Y%m%d}", str(statuses["E"]), str(statuses["D"])
