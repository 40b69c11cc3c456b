"""The sandbox's gas market: a CDSP that keeps its own record, and suppliers that use CSS."""

import json
import random
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from registration.gas import queries
from registration.gas.models import CdspNotice
from registration.sandbox import css_events
from registration.sandbox.css import Css, Supply
from registration.sandbox.css_events import Event, Events
from registration.sandbox.css_gas import DORMANT, OPERATIONAL, TERMINATED, GasRmp
from registration.sandbox.post import ROUTE, Letter, Post
from smrs.core import clock, mprns, switches
from smrs.core.models import Setting
from smrs.core.queries import options_on
from smrs.core.usecases import set_option
from smrs.core.working_days import DAY
from smrs.gateway import cdsp
from smrs.gateway.models import CssMessage
from smrs.parties.identity import CDSP
from smrs.parties.models import Distributor
from smrs.register.timeline import Standing

OPENING_POINTS, NEW_EACH_DAY, BUSY_EACH_DAY = 40, 2, 14
_FIRST_MPRN = 7_700_000_001
_SUPPLIERS, _MANAGERS, _PROVIDERS = ("GSA", "GSB", "GSC"), ("MMA", "MMB"), ("MPA", "MPB")
_STREETS = ("GASWORKS LANE", "HOLDER STREET", "LAMP ROW", "MANTLE WAY")
_RMP = {"Live": OPERATIONAL, "Isolated": DORMANT, "Dead": TERMINATED, "Extinct": TERMINATED}
_NEXT = {
    "Live": ("Isolated", "Isolated", "Isolated", "Dead", "Extinct"),
    "Isolated": ("Live", "Dead"),
    "Dead": ("Live", "Isolated", "Extinct"),
    "Extinct": ("Live", "Dead"),  # Both are forbidden.
}


def bring_forward(first_day: date) -> None:
    """A run may play days before gas was turned on. If it is on now, date that from the first."""
    if switches.has_gas() and options_on(first_day).gas != "on":
        set_option("gas", "on", from_date=first_day, reason=f"For {ROUTE}")


def is_played(distributor: Distributor) -> bool:
    """Only if gas is on for the whole run, which starts today."""
    turned_off = Setting.objects.filter(name="gas", value="off", from_date__gt=clock.today())
    return distributor in cdsp.keepers() and not turned_off.exists()


@dataclass
class Site:
    mprn: str
    status: str = "Live"
    is_excluded: bool = False
    supply: Supply | None = None
    pending: Supply | None = None
    is_behind: bool = False  # Its last message from CSS was lost, or is only now being resent.


class GasMarket:
    def __init__(self, css: Css, events: Events, post: Post, chance: random.Random) -> None:
        """Between runs, the gas register and our messages are the only record."""
        self._css, self._events, self._post, self._chance = css, events, post, chance
        self._sites: dict[str, Site] = {}
        for point in queries.every_point():
            last, waiting = point.supply_on(date.max), point.those(Standing.PENDING)
            supply, pending = (
                one and Supply(*one[:3]) for one in (last, next(iter(waiting), None))
            )
            is_excluded = bool(point.exclusion)
            self._sites[point.mprn] = Site(point.mprn, point.status, is_excluded, supply, pending)
        css.gas_points |= _statuses_sent()
        self._sent: Counter[tuple[str, str]] = Counter()
        self._last_notice = CdspNotice.objects.order_by("-id").values_list("id", flat=True).first()

    def morning(self) -> None:
        free = [one for one in self._sites.values() if self._is_free(one)]
        for site in self._chance.sample(free, min(BUSY_EACH_DAY, len(free))):
            self._chance.choice(self._options(site))(site)
        for site in self._sites.values():
            site.is_behind = site.is_behind and self._events.withholds(site.mprn)
        for _ in range(NEW_EACH_DAY if self._sites else OPENING_POINTS):
            self._create()

    def gate_closure(self) -> None:
        for site in self._sites.values():
            if (supply := site.pending) and supply.start <= clock.today() + DAY:
                site.pending, luck = None, self._chance.random()
                if luck < 0.1:
                    self._tell(Event(css_events.CANCELLED, site.mprn, supply), "cancelled")
                    continue
                site.supply, site.is_behind = supply, luck > 0.85
                self._tell(Event(css_events.SECURED, site.mprn, supply), "secured", site.is_behind)

    def disagreements(self) -> Iterator[str]:
        for point in queries.every_point():
            site, theirs = self._sites.get(point.mprn), self._css.gas_points.get(point.mprn)
            if site and site.status != point.status:
                yield f"{point.mprn} is {point.status} here, but {site.status} to the CDSP."
            told = theirs and theirs.status
            if point.is_known_to_css and point.exclusion:
                continue  # Staff settle it with CSS.
            if told != (None if point.exclusion else _RMP[point.status]):
                yield f"{point.mprn} is {point.status} here, but {told or 'unknown'} to CSS."
            ours = point.supply_on(date.max)
            if site and (ours and ours[:3]) != site.supply:
                yield f"{point.mprn} has another Registration here than in CSS."
        passed_on = CdspNotice.objects.filter(pk__gt=self._last_notice or 0)
        for mprn, event in self._sent - Counter(passed_on.values_list("point", "event")):
            yield f"The CDSP was not told that a Registration of {mprn} was {event}."

    def _is_free(self, site: Site) -> bool:
        """One thing at a time, and only once CSS has heard of the last."""
        theirs = self._css.gas_points.get(site.mprn)
        is_in_step = site.is_excluded or bool(theirs and theirs.status == _RMP[site.status])
        has_begun = not site.supply or site.supply.start <= clock.today()
        return is_in_step and has_begun and not (site.pending or site.is_behind)

    def _options(self, site: Site) -> list[Callable[[Site], None]]:
        options: list[Callable[[Site], None]] = [self._move, self._move, self._change_details]
        if not site.is_excluded:
            options += [self._register] * 3 * (_RMP[site.status] != TERMINATED)
            options += [self._appoint] * 2 * bool(site.supply)
            options += [self._deactivate] * 4 * bool(site.supply and site.status != "Live")
        return options

    def _create(self) -> None:
        number = len(self._sites)
        while (mprn := str(_FIRST_MPRN + number)) in self._sites:
            number += 1
        kind = ("nts", "shared", "supplier_exempt", "lpg")[number // 10 % 4]
        flags = {kind: "Y"} if number % 10 == 9 else {}
        self._sites[mprn] = site = Site(mprn, is_excluded=bool(flags))
        address = f"{number + 1} {self._chance.choice(_STREETS)}"
        where = {"address_1": address, "address_2": "SANDBOX", "postcode": f"ZZ{number % 9} 9GS"}
        owner = self._chance.choice(_PROVIDERS)
        self._update(site, "created", "create", meter_asset_providers=owner, **where, **flags)

    def _move(self, site: Site) -> None:
        new, is_good = self._chance.choice(_NEXT[site.status]), site.status != "Extinct"
        cells = {"meter_point_status": "Live" if new == "Isolated" else new}
        cells["isolated"] = "Y" if new == "Isolated" else "N"
        label = f"made {new}" if is_good else "forbidden moves"
        self._update(site, label, "change", is_good, **cells)
        site.status = new if is_good else site.status

    def _change_details(self, site: Site) -> None:
        choices = {"dcc_service_flag": ("A", "I", "N"), "meter_asset_providers": _PROVIDERS}
        name = self._chance.choice(list(choices))
        cells: dict[str, Any] = {name: self._chance.choice(choices[name])}
        self._update(site, "other changes", "change", **cells)

    def _appoint(self, site: Site) -> None:
        manager = self._chance.choice(_MANAGERS)
        self._update(site, "appointments", "change", meter_equipment_manager=manager)

    def _register(self, site: Site) -> None:
        others = [one for one in _SUPPLIERS if not site.supply or one != site.supply.supplier]
        start = clock.today() + self._chance.randint(1, 2) * DAY
        site.pending = Supply(self._events.new_id(), self._chance.choice(others), start)
        self._tell(Event(css_events.PENDING, site.mprn, site.pending), "pending")

    def _deactivate(self, site: Site) -> None:
        assert site.supply
        ending = Event(css_events.DEACTIVATED, site.mprn, site.supply, clock.today())
        self._tell(ending, "deactivated")
        site.supply = None

    def _tell(self, event: Event, label: str, is_lost: bool = False) -> None:
        self._post.tally["Gas", f"Registrations {label}"] += 1
        self._sent[event.mpan, label] += 1
        (self._events.lose if is_lost else self._events.send)(event)

    def _update(
        self, site: Site, label: str, action: str, is_good: bool = True, /, **cells: Any
    ) -> None:
        self._post.tally["Gas", label] += 1
        row = {"action": action, "mprn": site.mprn, "from_date": clock.today()} | cells
        self._post.flow(CDSP, cdsp.UPDATES, Letter(site.mprn, row, is_good))


def _statuses_sent() -> dict[str, GasRmp]:
    sent = CssMessage.objects.filter(
        mpan__lt=mprns.LIMIT,
        type__in=["CreateRMP", "UpdateRMP"],
        state__in=[CssMessage.State.SENT, CssMessage.State.CONFIRMED],
    )
    latest = sent.order_by("mpan", "-id").distinct("mpan").values_list("mpan", "data")
    return {mprn: GasRmp.of(json.loads(data)) for mprn, data in latest}
