"""What a party may see of a point: its own days, and the items that its role needs.

Every answer to a party is worked out from a `View`, which holds none of another's days. So a
status, a date or a filter cannot give away what the items themselves do not. No Django.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any

from smrs.core.working_days import DAY
from smrs.parties import identity
from smrs.parties.identity import PartyId
from smrs.register import items, records
from smrs.register.timeline import OPEN, Era, Meter, Status, Timeline

Period = tuple[date, date]
Record = dict[str, Any]

PLACES = ("supplier", *items.AGENTS, *items.MHHS_ONLY)
# Undated items that tell of one day, each with the item that gives the day.
_EVENTS = {
    "disconnection_date": "disconnection_date",
    "disconnection_cause": "disconnection_date",
    "deregistration_date": "disconnection_date",
}


@dataclass(frozen=True)
class Sight:
    """What one party may see of any point."""

    party: PartyId
    place: str | None  # The item that names it. None for a party that no era can name.
    columns: tuple[str, ...]
    sees_meters: bool = False
    sees_all: bool = False

    def own(self, eras: Iterable[Era], details: Mapping[str, Any]) -> list[Era]:
        """Its days. An imported point's legacy agents may run on past `mhhs_from`."""
        held = [era for era in eras if self.holds(era)]
        if self.party.role not in _LEGACY_ROLES:
            return held
        end = details.get("mhhs_from", OPEN)
        return [
            era._replace(end=end) if end < era.end else era
            for era in held
            if era.start < end and not era.is_mhhs
        ]

    def holds(self, era: Era) -> bool:
        if not self.place:
            return self.sees_all
        # An aggregator hears nothing until the point has an Energisation Status (BSCP501 4.3.4).
        if self.place == "data_aggregator" and not era.value("energisation_status"):
            return False
        return era.party(self.place) == self.party


def _columns(*names: str) -> tuple[str, ...]:
    basics = {"mpan", "from_date", "status", "supplier", "supply_start_date", "disconnection_date"}
    chosen = basics.union(
        *(records.columns_of(items.DATED[n]) if n in items.DATED else [n] for n in names)
    )
    return tuple(column for column in records.COLUMNS if column in chosen)


_SETTLEMENT = ("gsp_group", "llfc", "energisation_status", "measurement_class", *items.PROFILE)
# An aggregator sees what a D0209 would tell it. Agents that visit the site also see the address.
_AGGREGATOR = _columns(*_SETTLEMENT, "data_aggregator", "data_collector")
_ON_SITE = _columns(*_SETTLEMENT, *items.AGENTS, "mtc", *items.ADDRESS)
# Under MHHS, what an IF-036 tells a Metering Service. It does not name the retriever.
_METERING = _columns(*_ON_SITE, items.MODE, "mhhs_from", *items.MHHS_SITE, "data_service")
_METERING_ROLES = (identity.METER_OPERATOR, identity.UNMETERED_SUPPLIES_OPERATOR)
_LEGACY_ROLES = frozenset(
    role for agent in items.AGENTS for role in items.roles_of(agent) if role not in _METERING_ROLES
)

# For each role: the item that names the party, the columns that it may then see, and if meters.
_ROLES: dict[str, tuple[str | None, tuple[str, ...], bool]] = {
    identity.SUPPLIER: ("supplier", records.COLUMNS, True),
    **dict.fromkeys(items.roles_of("data_aggregator"), ("data_aggregator", _AGGREGATOR, False)),
    **dict.fromkeys(items.roles_of("data_collector"), ("data_collector", _ON_SITE, True)),
    **dict.fromkeys(items.roles_of("meter_operator"), ("meter_operator", _ON_SITE, True)),
    **dict.fromkeys(_METERING_ROLES, ("meter_operator", _METERING, True)),
}
SEE_METERS = tuple(role for role, (_, _, sees_meters) in _ROLES.items() if sees_meters)


def sight(party: PartyId, distributor_mpid: str) -> Sight:
    if party == (distributor_mpid, identity.DISTRIBUTOR):
        return Sight(party, None, records.COLUMNS, sees_meters=True, sees_all=True)
    return Sight(party, *_ROLES.get(party.role, (None, ("mpan",), False)))


@dataclass(frozen=True)
class View:
    """One party's part of one point. It has at least one era."""

    sight: Sight
    mpan: str
    eras: Sequence[Era]
    undated: Mapping[str, Any]  # As the register holds them. Show only `details`.
    fitted: Sequence[Meter]  # Likewise: show only `meters`.
    as_at: date  # The day on which the register stood like this.
    remembered: Mapping[str, Any] | None = None  # The undated items when the party left.

    @property
    def end(self) -> date:
        return self.eras[-1].end

    @property
    def has_left(self) -> bool:
        return self.end <= self.as_at

    @cached_property
    def periods(self) -> list[Period]:
        return joined(era[:2] for era in self.eras)

    @cached_property
    def details(self) -> Mapping[str, Any]:
        """The undated items, less any that were set, or tell of a day, after the party left."""
        if self.end == OPEN:
            return self.undated
        held = self.undated
        plain = (self.remembered or {}) if self.has_left else held
        seen = {name: value for name, value in plain.items() if name not in _EVENTS} | {
            name: held[name]
            for name, day in _EVENTS.items()
            if name in held and (held.get(day) or held[name]) <= self.end
        }
        # The register's own date goes, or moves, if the point is taken back on another's day.
        seen.pop("mhhs_from", None)
        last = self.eras[-1]
        since = last.values[items.MODE].start if last.is_mhhs else held.get("mhhs_from", OPEN)
        return seen | {"mhhs_from": since} if since < self.end else seen

    def is_mhhs(self, on: date | None, today: date) -> bool:
        """On the day that `record` would give."""
        era, since = self.era_for(on, today), self.undated.get("mhhs_from", OPEN)
        return bool(era and (era.is_mhhs or since <= max(on or today, era.start)))

    def within(self, periods: Sequence[Period]) -> "View | None":
        """Only those of its days that are also in these periods."""
        eras = [
            era._replace(start=max(era.start, start), end=min(era.end, end))
            for era in self.eras
            for start, end in periods
            if start < era.end and era.start < end
        ]
        return replace(self, eras=eras) if eras else None

    def status_on(self, day: date, today: date = OPEN) -> Status:
        """As `Timeline.status_on`, but going by the party's own days alone."""
        if self.details.get("disconnection_date", OPEN) <= day:
            return Status.DISCONNECTED
        eras = self.eras if day >= today else [e for e in self.eras if e.start <= day < e.end]
        is_staffed = "awaits_agents" not in self.details
        if is_staffed and any(era.value("energisation_status") for era in eras):
            return Status.TRADED
        return Status.REGISTERED if any(era.registration for era in eras) else Status.NEW

    def era_for(self, on: date | None, today: date) -> Era | None:
        """With no day asked for, that is today's or else the first still to come, so that a
        supplier sees the points that it is about to gain (BSCP501 2(b))."""
        day = on or today
        return next((e for e in self.eras if day < e.end and (e.start <= day or not on)), None)

    def record(self, on: date | None, today: date) -> Record | None:
        """None if the day is not the party's own."""
        era = self.era_for(on, today)
        return self.record_of(era, max(on or today, era.start), today) if era else None

    def record_of(self, era: Era, day: date, today: date = OPEN) -> Record:
        row, columns = records.record(self, era, day, today), self.sight.columns
        if columns is records.COLUMNS:
            return row
        # The era itself may have begun with a change that the party may not see.
        starts = [dated.start for name, dated in era.values.items() if name in columns]
        row["from_date"] = max([row["supply_start_date"], *starts])
        return {column: row[column] for column in columns}

    def timeline(self) -> list[Record]:
        """A record for each run of days that look alike to the party, with the run's last day."""
        runs: list[tuple[Record, date, date]] = []
        for era in self.eras:
            row, start = self.record_of(era, era.start), era.start
            if runs and runs[-1][2] == start and runs[-1][0]["from_date"] == row["from_date"]:
                start = runs.pop()[1]
            runs.append((row, start, era.end))
        return [
            row
            | {
                "from_date": start,
                "status": self.status_on(end - DAY).value,
                "last_day": records.last_day(end),
            }
            for row, start, end in runs
        ]

    def meters(self) -> list[Record]:
        """Those in place on any of the party's days, without what happened to them on others."""
        if self.sight.sees_all:
            return [_meter_record(meter) for meter in self.fitted]
        found = []
        for meter, start, end in _spells(self.fitted) if self.sight.sees_meters else ():
            if not (ends := [last for first, last in self.periods if first < end and start < last]):
                continue
            row = _meter_record(meter)
            if meter.asset_provider_from >= ends[-1]:
                row.update(asset_provider=None, asset_provider_from=None)
            if end != meter.removal_date or end > ends[-1]:
                row["removal_date"] = None
            found.append(row)
        return found


def view_of(point: Timeline, sight: Sight, as_at: date) -> View | None:
    """None if the point has no day of the party's."""
    eras = sight.own(point.eras, point.details)
    return View(sight, point.mpan, eras, point.details, point.meters, as_at) if eras else None


def provided_by(point: Timeline, mpid: str) -> list[Record]:
    """An asset provider's own meters. It hears of a removal only while the meter is its own."""
    return [
        _meter_record(meter._replace(removal_date=end if end == meter.removal_date else None))
        for meter, _, end in _spells(point.meters)
        if meter.asset_provider == mpid
    ]


def _meter_record(meter: Meter) -> Record:
    return {column: getattr(meter, column) for column in records.METER_COLUMNS[1:]}


def joined(periods: Iterable[Period]) -> list[Period]:
    """Periods in order, with those that meet made one."""
    runs: list[Period] = []
    for start, end in periods:
        runs.append((runs.pop()[0] if runs and runs[-1][1] == start else start, end))
    return runs


def _spells(meters: Sequence[Meter]) -> Iterable[tuple[Meter, date, date]]:
    """Each row with its days: until the meter is removed, or passes to another provider."""
    for _, group in groupby(meters, lambda meter: meter[:2]):
        rows = list(group)
        days = [rows[0].installation_date, *(row.asset_provider_from for row in rows[1:]), OPEN]
        for row, (start, handed_on) in zip(rows, pairwise(days), strict=True):
            yield row, start, min(handed_on, row.removal_date or OPEN)
