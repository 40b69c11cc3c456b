"""A point as its Data Aggregators should hold it: the rows of a D0209."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from smrs.core.working_days import add_months
from smrs.parties.identity import NHH_AGGREGATOR, PartyId
from smrs.register.timeline import OPEN, Era, Outline, Timeline

# The groups of a D0209, in the order that it carries them.
SUP, DAA, DCA, PSS, MCL, EST, LLF, GGP = range(8)

# The items that those groups are made from.
ITEMS = (
    "data_aggregator",
    "data_collector",
    "profile_class",
    "ssc",
    "measurement_class",
    "energisation_status",
    "llfc",
    "gsp_group",
)

# A row is its group, its start, its Registration's start (or None), then its values.
Row = tuple


class Lookback(NamedTuple):
    """How long after its appointment an NHH aggregator still hears of collectors (A34)."""

    today: date
    months: int

    def reaches(self, appointment_end: date, collector_start: date) -> bool:
        return appointment_end > add_months(max(collector_start, self.today), -self.months)


class Appointment(NamedTuple):
    start: date
    end: date
    registration_start: date


class _Stint(NamedTuple):
    start: date
    end: date
    aggregator: PartyId | None
    appointed_from: date
    registration_start: date
    collector: Row
    rows: Sequence[Row]


class View:
    """A day counts only if the point is legacy and its record is complete. So an aggregator hears
    nothing before the Energisation Status (BSCP501 4.3.4), and never holds a day with a gap."""

    def __init__(self, point: Timeline | Outline, lookback: Lookback) -> None:
        self._lookback = lookback
        migration = point.details.get("mhhs_from", OPEN)
        stints = (_stint(era, migration) for era in point.eras if era.start < migration)
        self._stints = [stint for stint in stints if stint]
        self.appointments: dict[PartyId, list[Appointment]] = {}
        previous = None
        for stint in self._stints:
            if stint.aggregator:
                own = self.appointments.setdefault(stint.aggregator, [])
                if previous and previous.end == stint.start and previous[2:5] == stint[2:5]:
                    own[-1] = Appointment(own[-1].start, stint.end, stint.registration_start)
                else:
                    own.append(Appointment(stint.start, stint.end, stint.registration_start))
            previous = stint

    def rows(
        self, aggregator: PartyId, appointments: Iterable[Appointment], since: date = date.min
    ) -> set[Row]:
        """The rows in force on those days of the appointments that are not before `since`."""
        rows: set[Row] = set()
        for appointment in appointments:
            first = max(appointment.start, since)
            for stint in self._stints:
                if first < stint.end and max(stint.start, first) < appointment.end:
                    rows.update(stint.rows)
            if aggregator.role == NHH_AGGREGATOR and appointment.end != OPEN:
                rows.update(self._later_collectors(appointment, since))
        return rows

    def every_row(self) -> set[Row]:
        return {row for stint in self._stints for row in stint.rows}

    def _later_collectors(self, appointment: Appointment, since: date) -> Iterable[Row]:
        """Collectors through the unbroken run of NHH appointments that follows (BSCP501 4.3.2)."""
        reached = appointment.end
        for stint in self._stints:
            if stint.end <= reached:
                continue
            if (
                stint.start > reached
                or stint.registration_start != appointment.registration_start
                or not (stint.aggregator and stint.aggregator.role == NHH_AGGREGATOR)
            ):
                return
            reached = stint.end
            if since < stint.end and self._lookback.reaches(appointment.end, stint.collector[1]):
                yield stint.collector


def _stint(era: Era, migration: date) -> _Stint | None:
    supply = era.registration
    da, dc, pc, ssc, mc, status, llfc, gsp = map(era.values.get, ITEMS)
    if not (supply and dc and mc and status and llfc and gsp):
        return None
    if not (dc.value and mc.value and status.value and llfc.value and gsp.value):
        return None
    aggregator, ssd = era.party("data_aggregator"), supply.start
    collector = (DCA, dc.start, ssd, dc.value)
    rows: list[Row] = [
        (SUP, ssd, None, supply.supplier),
        collector,
        (MCL, mc.start, ssd, mc.value),
        (EST, status.start, ssd, status.value),
        (LLF, llfc.start, None, llfc.value),
        (GGP, gsp.start, None, gsp.value),
    ]
    if aggregator and aggregator.role == NHH_AGGREGATOR:
        if not (pc and ssc and pc.value and ssc.value):
            return None
        rows.append((PSS, max(pc.start, ssc.start), ssd, pc.value, ssc.value))
    end, appointed_from = min(era.end, migration), da.start if da else date.min
    return _Stint(era.start, end, aggregator, appointed_from, ssd, collector, rows)
