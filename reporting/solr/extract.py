"""Every item held for the points of a failed supplier (BSCP501 2.7.5, A56)."""

from collections.abc import Callable
from datetime import datetime

from reporting.documents import Column, Document, Table
from reporting.kinds import Kind, Parameter
from reporting.models.solr import Direction
from reporting.register import columns
from reporting.register.columns import ERAS, METERS, POINTS, REGISTRATIONS
from reporting.solr import holdings, switches
from reporting.solr.holdings import Holdings
from smrs.core import clock, formats, listing, markup
from smrs.core.errors import BadValue, Refused
from smrs.parties.models import Distributor
from smrs.register.timeline import OPEN

_FIELDS = list(columns.FIELDS.values())


def _points(held: Holdings) -> Table:
    query = held.query(
        f"""
        SELECT {columns.selection(_FIELDS)} FROM held r
        JOIN (
            SELECT DISTINCT ON (point_id) * FROM {ERAS}
            WHERE supplier = %s AND effective && daterange(%s, NULL)
            ORDER BY point_id, lower(effective)
        ) e ON e.point_id = r.point_id
        JOIN {POINTS} p ON p.mpan = r.point_id
        CROSS JOIN LATERAL (
            SELECT greatest(lower(e.effective), %s::date) AS day, %s::date AS today
        ) asked
        ORDER BY r.point_id
        """,
        held.supplier,
        *[held.today] * 3,
    )
    note = "Each point today or, if it is still to be gained, on its first day of supply."
    return Table("points", "Points", columns.headings(_FIELDS), query, note)


def _history(held: Holdings) -> Table:
    query = held.query(
        f"""
        SELECT {columns.selection(_FIELDS)} FROM held
        JOIN {POINTS} p ON p.mpan = held.point_id
        JOIN {ERAS} e ON e.point_id = held.point_id {columns.JOIN_REGISTRATION}
        CROSS JOIN LATERAL (
            SELECT coalesce(upper(e.effective), %s::date) - 1 AS day, %s::date AS today
        ) asked
        ORDER BY held.point_id, lower(e.effective)
        """,
        OPEN,
        OPEN,
    )
    note = "A row for each run of days over which nothing dated changes, past and future."
    return Table("history", "History", columns.headings(_FIELDS), query, note)


def _meters(held: Holdings) -> Table:
    query = held.query(
        f"""
        SELECT {columns.selection(columns.METER_FIELDS)} FROM held JOIN {METERS} m USING (point_id)
        ORDER BY point_id, m.installation_date, m.serial_number, m.asset_provider_from
        """
    )
    note = "Every meter that each point has had, once for each asset provider."
    return Table("meters", "Meters", columns.headings(columns.METER_FIELDS), query, note)


def _registrations(held: Holdings) -> Table:
    names = "mpan supplier supply_start_date supply_end_date css_registration_id".split()
    headings = [*(columns.FIELDS[name].column for name in names), Column("standing", "Standing")]
    query = held.query(
        f"""
        SELECT point_id::text AS mpan, r.supplier, lower(r.effective) AS supply_start_date,
            upper(r.effective) - 1 AS supply_end_date, r.css_registration_id, r.standing
        FROM held JOIN {REGISTRATIONS} r USING (point_id) ORDER BY point_id, 3, r.id
        """
    )
    note = "Secured, pending and withdrawn. Only a secured Registration covers any day."
    return Table("registrations", "Registrations", headings, query, note)


TABLES: dict[str, Callable[[Holdings], Table]] = {
    "points": _points,
    "history": _history,
    "meters": _meters,
    "registrations": _registrations,
    "switches": switches.table,
}


def build(
    distributor: Distributor, now: datetime, supplier: str, table: str | None, direction: int | None
) -> Document:
    holdings.require_supplier(distributor, supplier)
    today = clock.london_date(now)
    held = Holdings(distributor, supplier, today)
    current, future = held.registrations()
    facts = [
        ("Failed supplier", supplier),
        ("Points registered today", f"{current:,}"),
        ("Registrations still to start", f"{future:,}"),
    ]
    recipient = ""
    if direction:
        ours = Direction.objects.filter(distributor=distributor, failed_supplier=supplier)
        if not (found := ours.filter(pk=direction, withdrawal="").first()):
            raise Refused(f"There is no direction {direction} about {supplier}.")
        recipient = str(found.successor_id)
        facts += [("Supplier of Last Resort", found.successor), ("Direction", found.reference)]
    notes = ["This extract moves no Registration. Only CSS changes a point's supplier."]
    cautions = (
        [] if current + future else [f"{supplier} has no current or future Registration here."]
    )
    notes += cautions
    if not table:
        cautions.append(
            "This holds only the points. --format zip adds their history, meters and Registrations,"
            " and the switches in flight."
        )
    return Document(
        f"{KIND.title} for {supplier}",
        markup.day(today),
        [TABLES[name](held) for name in ([table] if table else TABLES)],
        facts=facts,
        notes=notes,
        cautions=cautions,
        summary={"supplier": supplier, "date": str(today), "current": current, "future": future},
        recipient=recipient,
    )


def _parse_table(text: str) -> str:
    if text.lower() not in TABLES:
        raise BadValue(f"is not one of {', '.join(TABLES)}")
    return text.lower()


def _parse_number(text: str) -> int:
    if not (number := listing.number_in(text)) or text != str(number):
        raise BadValue("is not the number of a direction")
    return number


KIND = Kind(
    "solr",
    "Supplier of Last Resort extract",
    "Every item held for a failed supplier's current and future points (BSCP501 2.7.5).",
    build,
    [
        Parameter("supplier", "Failed supplier", formats.MPID.parse, "BGAS"),
        Parameter("table", "One table only", _parse_table, "switches", is_required=False),
        Parameter("direction", "Number of its direction", _parse_number, "1", is_required=False),
    ],
    formats=("csv", "json", "xlsx", "zip"),
    is_long=True,
)
