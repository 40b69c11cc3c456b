"""Who plays, with which codes and on which points: all as found in the register at the start."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from mdd.market import Market, NotLoaded
from registration import codes
from registration.sandbox import market as invented
from smrs.core.errors import Refused
from smrs.parties.identity import SUPPLIER, PartyId
from smrs.register import items
from smrs.register.timeline import Era, Meter, Registration, Standing, Status, Timeline

ASSET_PROVIDER = "8"
SETTLEMENT = ("measurement_class", "mtc", *items.PROFILE)
SUPPLIERS_ITEMS = ("energisation_status", *SETTLEMENT, *items.AGENTS, *items.MHHS_ONLY)
_AWKWARD = ("shared_main_mpan", "primary_mpan", "deregistration_date")
# Changes are dated up to this far either side of the run.
_MARGIN = timedelta(days=40)


class Tariff(NamedTuple):
    gsp_group: str
    llfc: str
    measurement_class: str
    mtc: str
    profile_class: str
    ssc: str

    @property
    def kind(self) -> items.MeasurementClass:
        return items.MEASUREMENT_CLASSES[self.measurement_class]


@dataclass
class Site:
    """A point as its own parties know it. `since` is the date of the latest thing they hold."""

    mpan: str
    gsp_group: str
    since: date
    is_unmetered: bool = False
    supplier: str = ""
    supply_start: date = date.min
    values: dict[str, str] = field(default_factory=dict)
    meter: Meter | None = None
    pending: Registration | None = None
    disconnected_on: date | None = None
    segment: str = ""  # Its Market Segment, only if it is under MHHS from `since`.
    duos_tariff: str = ""
    last_legacy: dict[str, str] = field(default_factory=dict)  # What a reverse migration restores.
    proposals_end: date | None = None  # When those that were open at the start will have lapsed.

    @property
    def kind(self) -> items.MeasurementClass:
        return items.MEASUREMENT_CLASSES[self.values["measurement_class"]]

    @property
    def is_traded(self) -> bool:
        return "energisation_status" in self.values


class Cast:
    """Only admitted parties play, and only codes that MDD lists throughout the run are used."""

    def __init__(
        self,
        points: Collection[Timeline],
        market: Market,
        admitted: Collection[PartyId],
        first_day: date,
        last_day: date,
    ) -> None:
        self._market, self._days = market, (first_day - _MARGIN, last_day + _MARGIN)
        self._first_day = first_day
        providers = {one.asset_provider for point in points for one in point.meters}
        providers |= set(invented.ASSET_PROVIDERS)
        self.parties: dict[str, list[str]] = defaultdict(list)
        for mpid, role in sorted({*admitted, *((one, ASSET_PROVIDER) for one in providers if one)}):
            if all(self._has_role(mpid, role, day) for day in self._days):
                self.parties[role].append(mpid)
        found = {_tariff(era) for point in points for era in point.eras[-1:] if _is_whole(era)}
        self.tariffs = sorted(one for one in found if self._is_usable(one))
        self.sites = [site for point in points if (site := self._site(point))]
        lacking = {
            "two admitted suppliers that MDD lists": len(self.parties[SUPPLIER]) < 2,
            "a traded, metered point whose codes and agents MDD lists": not self.metered_tariffs(),
            "a legacy point with complete data": not self.sites,
        }
        if needs := [need for need, is_lacking in lacking.items() if is_lacking]:
            raise Refused(
                f"The market cannot play here from {first_day} to {last_day}. Use an empty"
                " SMRS_HOME, or give this sandbox:",
                needs,
            )

    def metered_tariffs(self) -> list[Tariff]:
        return [one for one in self.tariffs if not one.kind.unmetered]

    def tariffs_for(self, site: Site) -> list[Tariff]:
        return [
            one
            for one in self.tariffs
            if (one.gsp_group, one.kind.unmetered) == (site.gsp_group, site.is_unmetered)
        ]

    def agents(self, name: str, kind: items.MeasurementClass) -> list[str]:
        return self.parties[items.role_of(name, kind)]

    def _has_role(self, mpid: str, role: str, day: date) -> bool:
        try:
            return self._market.has_role(mpid, role, day)
        except NotLoaded:
            return True

    def _is_usable(self, tariff: Tariff) -> bool:
        if tariff.measurement_class not in items.MEASUREMENT_CLASSES:
            return False
        is_staffed = all(self.agents(name, tariff.kind) for name in items.AGENTS)
        return is_staffed and all(self._is_listed(tariff, day) for day in self._days)

    def _is_listed(self, tariff: Tariff, day: date) -> bool:
        try:
            for name, value in tariff._asdict().items():
                if value and codes.problem(self._market, name, value, day):
                    return False
            key = (tariff.gsp_group, tariff.profile_class, tariff.ssc)
            return tariff.kind.half_hourly or not codes.profile_problem(self._market, *key, day=day)
        except NotLoaded:
            return True

    def _site(self, point: Timeline) -> Site | None:
        """None for a point whose data would make a good instruction fail."""
        era, details = point.eras[-1], point.details
        pending = [one for one in point.registrations if one.standing == Standing.PENDING]
        meters = point.meters_on(date.max - _MARGIN)
        site = Site(
            point.mpan,
            era.value("gsp_group") or "",
            max(era.start, *_meter_dates(point.meters), date.min),
            era.kind.unmetered if era.kind else details["metered"] == "N",
            values=_values(era),
            meter=next(iter(meters), None),
            pending=next(iter(pending), None),
            disconnected_on=details.get("disconnection_date"),
        )
        if era.registration:
            site.supply_start, site.supplier = era.registration[:2]
        site.proposals_end = max(
            filter(None, (one.lapses_on for one in point.proposals)), default=None
        )
        if era.is_mhhs:
            site.segment, site.duos_tariff = (
                era.value("market_segment") or "",
                era.value("llfc") or "",
            )
            site.is_unmetered = site.segment == "U"
            site.last_legacy = _values(point.era_on(point.mhhs[-1][0] - timedelta(1)))
        parties = [era.party(name) for name in ("supplier", *(() if era.is_mhhs else items.AGENTS))]
        parties += [PartyId(one.supplier, SUPPLIER) for one in pending]
        is_traded = point.status(date.min) is Status.TRADED
        ended = site.disconnected_on
        is_sound = (
            details.keys().isdisjoint(_AWKWARD)
            and (site.segment or "mhhs_from" not in details)
            and not point.secondaries
            and details["trading_1998"] == "Y"
            and era.value("llfc")
            and self.tariffs_for(site)
            and all(party.mpid in self.parties[party.role] for party in parties if party)
            and (era.registration or not point.secured)
            and (
                not is_traded or (_is_whole(era) and (era.is_mhhs or _tariff(era) in self.tariffs))
            )
            and len(pending) <= 1
            and all(one.start > site.since and one.css_id for one in pending)
            and (not pending or is_traded or not site.supplier)
            and (not ended or (site.supplier and not pending))
            and (not ended or site.since <= ended <= self._first_day)
        )
        return site if is_sound else None


def _values(era: Era | None) -> dict[str, str]:
    return {name: value for name in SUPPLIERS_ITEMS if era and (value := era.value(name))}


def _is_whole(era: Era) -> bool:
    return bool(era.value("energisation_status")) and not era.lacks()


def _tariff(era: Era) -> Tariff:
    return Tariff(*(era.value(name) or "" for name in Tariff._fields))


def _meter_dates(meters: Iterable[Meter]) -> list[date]:
    return [max(one.asset_provider_from, one.removal_date or date.min) for one in meters]
