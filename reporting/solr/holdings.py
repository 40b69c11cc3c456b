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


class Holdings(NamedTuple):
    distributor: Distributor
    supplier: str
    today: date

    def query(self, sql: str, *params: Any) -> Query:
        """A query that may read `held`: the first of those Registrations for each point."""
        held = f"""
            SELECT DISTINCT ON (point_id) point_id, effective, css_registration_id
            FROM {REGISTRATIONS}
            WHERE supplier = %s AND standing = '{Standing.SECURED}'
                AND effective && daterange(%s, NULL) AND point_id > %s AND point_id <= %s
            ORDER BY point_id, lower(effective)
        """
        ours = self.supplier, self.today, *reading.mpan_range(self.distributor)
        return Query(f"WITH held AS ({held}) {sql}", [*ours, *params])

    def points(self) -> tuple[int, int]:
        """The points that it has today, and those that it is still to gain."""
        sql = "SELECT count(*), count(*) FILTER (WHERE lower(effective) > %s) FROM held"
        [(total, future)] = db.fetch(*self.query(sql, self.today))
        return total - future, future


def require_supplier(distributor: Distributor, supplier: str) -> None:
    registrations = Registration.objects.filter(point__distributor=distributor, supplier=supplier)
    if not (PartyId(supplier, SUPPLIER) in queries.admitted(distributor) or registrations.exists()):
        raise Refused(
            f"{supplier} is not a supplier that {distributor} knows: it is not admitted, and has"
            " never been in the register."
        )
