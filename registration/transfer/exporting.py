"""Writing the register's tables, as streams."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from registration import receipt_days
from registration.gas.models import GasPoint
from registration.models import CssEvent, Due, Hold
from registration.transfer import columns
from smrs.core import clock, db, tables
from smrs.parties.models import Distributor
from smrs.register import reading, records, rows
from smrs.register.models import Proposal, Registration
from smrs.register.timeline import Standing

_WITH_POINT = "WHERE point_id > %s AND point_id <= %s"


def write(out: tables.Writable, distributor: Distributor, layout: columns.Layout) -> int:
    """The whole of one table, as another installation would load it. Call it in a `db.snapshot`."""
    if layout is columns.REGISTER:
        return write_register(out, distributor, on=None, known_at=None)
    if layout is columns.METERS:
        return write_meters(out, distributor, on=None, known_at=None)
    if layout is columns.SWITCHES:
        source = (
            f"supplier, lower(effective), css_registration_id, standing"
            f" FROM {rows.REGISTRATIONS.table} {_WITH_POINT} AND standing <> 'secured'"
            " ORDER BY 1, 3, 2, 4"
        )
    else:
        source = (
            f"{rows.PROPOSALS.selection} FROM {rows.PROPOSALS.table} {_WITH_POINT} ORDER BY 1, 2"
        )
    found = db.stream(f"SELECT point_id, {source}", reading.mpan_range(distributor))
    return tables.write(out, layout.columns, found)


def write_register(
    out: tables.Writable, distributor: Distributor, *, on: date | None, known_at: datetime | None
) -> int:
    """A row for each point on a day or, with no day, for each era. Call it in a `db.snapshot`."""
    points = reading.every_timeline(distributor, known_at=known_at)
    if on:
        today = clock.london_date(known_at or clock.now())
        found = (records.on(point, on, today) for point in points)
        return tables.write(out, records.COLUMNS, (one.values() for one in found if one))

    def eras() -> Iterator[Any]:
        for page in db.chunks(points, reading.PAGE_SIZE):
            received = receipt_days.of_registrations([point.mpan for point in page])
            for point in page:
                for record in records.history(point):
                    start = record["supply_start_date"]
                    day = received[point.mpan].get(start)
                    yield [*record.values(), None if day == start else day]

    return tables.write(out, columns.REGISTER.columns, eras())


def write_meters(
    out: tables.Writable, distributor: Distributor, *, on: date | None, known_at: datetime | None
) -> int:
    points = reading.every_timeline(distributor, known_at=known_at)
    found = (record.values() for point in points for record in records.meters(point, on))
    return tables.write(out, records.METER_COLUMNS, found)


def left_out(distributor: Distributor) -> int:
    """Registrations that cover no day, and so are on no row of the register file."""
    ours = Registration.objects.filter(point__distributor=distributor)
    return ours.exclude(standing=Standing.SECURED).count()


def proposals_held(distributor: Distributor) -> int:
    return Proposal.objects.filter(point__distributor=distributor).count()


def left_behind(distributor: Distributor, *, with_gas: bool = True) -> list[str]:
    """Warnings of the work in hand that none of the tables carries."""
    first, last = reading.mpan_range(distributor)
    due = Due.objects.filter(mpan__gt=first, mpan__lte=last, due_on__lte=clock.today())
    held = CssEvent.objects.filter(distributor=distributor, status=CssEvent.Status.HELD)
    gas = GasPoint.objects.filter(distributor=distributor)
    counts = {
        "Points whose parties have not yet heard of a date that fell due: {:,}."
        " Run `smrs work` first.": due.count(),
        "Held messages from CSS are not exported: {:,}."
        " Settle them first, or have CSS resend them.": held.count(),
        "Held instructions are not exported: {:,}. Let them be decided first.": Hold.objects.filter(
            file__distributor=distributor
        ).count(),
        "Gas points are not exported: {:,}.": gas.count() if with_gas else 0,
    }
    return [warning.format(count) for warning, count in counts.items() if count]
