"""Writing the register file and the meter file, as streams."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from smrs.core import clock, tables
from smrs.parties.models import Distributor
from smrs.register import reading, records
from smrs.register.models import Registration
from smrs.register.timeline import Standing


def write_register(
    out: tables.Writable, distributor: Distributor, *, on: date | None, known_at: datetime | None
) -> int:
    """A row for each point on a day or, with no day, for each era. Call it in a `db.snapshot`."""
    today = clock.london_date(known_at or clock.now())

    def rows() -> Iterator[Any]:
        for point in reading.every_timeline(distributor, known_at=known_at):
            for record in [records.on(point, on, today)] if on else records.history(point):
                if record:
                    yield record.values()

    return tables.write(out, records.COLUMNS, rows())


def write_meters(
    out: tables.Writable, distributor: Distributor, *, on: date | None, known_at: datetime | None
) -> int:
    points = reading.every_timeline(distributor, known_at=known_at)
    rows = (record.values() for point in points for record in records.meters(point, on))
    return tables.write(out, records.METER_COLUMNS, rows)


def left_out(distributor: Distributor) -> int:
    """Registrations that cover no day, and so are on no row."""
    ours = Registration.objects.filter(point__distributor=distributor)
    return ours.exclude(standing=Standing.SECURED).count()
