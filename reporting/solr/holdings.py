"""Which points are a failed supplier's: those of its current and future Registrations (A56)."""

from datetime import date
from typing import Any, NamedTuple

from reporting.documents import Query
from reporting.register.columns import REGISTRATIONS
from smrs.core import db
from smrs.core.errors import Refused
from smrs.parties import queries
from smrs.parties.identity import SUPPLIER, PartyId
from smrs.parties.models import Distributor
from smrs.register import reading
from smrs.register.models import Registration
from smrs.register.timeline import Standing

_OWN = f"""
    FROM {REGISTRATIONS} WHERE supplier = %s AND standing = '{Standing.SECURED}'
        AND effective && daterange(%s, NULL) AND point_id > %s AND point_id <= %s
"""


class Holdings(NamedTuple):
    distributor: Distributor
    supplier: str
    today: date

    def query(self, sql: str, *params: Any) -> Query:
        """A query that may read `held`: the first of those Registrations for each point."""
        held = (
            f"SELECT DISTINCT ON (point_id) point_id, effective, css_registration_id {_OWN}"
            " ORDER BY point_id, lower(effective)"
        )
        return Query(f"WITH held AS ({held}) {sql}", [*self._own, *params])

    def registrations(self) -> tuple[int, int]:
        """How many cover today, and how many are still to start."""
        sql = f"SELECT count(*), count(*) FILTER (WHERE lower(effective) > %s) {_OWN}"
        [(total, future)] = db.fetch(sql, [self.today, *self._own])
        return total - future, future

    @property
    def _own(self) -> tuple[Any, ...]:
        return self.supplier, self.today, *reading.mpan_range(self.distributor)


def require_supplier(distributor: Distributor, supplier: str) -> None:
    registrations = Registration.objects.filter(point__distributor=distributor, supplier=supplier)
    if not (PartyId(supplier, SUPPLIER) in queries.admitted(distributor) or registrations.exists()):
        raise Refused(
            f"{supplier} is not a supplier that {distributor} knows: it is not admitted, and has"
            " never been in the register."
        )
