"""What happens to a point, told as generators. Each yields the moment at which it goes on.

A point is in one story at a time, so its parties always know what verdict to expect.
"""

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, NamedTuple, TypeVar

from registration.sandbox import css_events, market, traffic
from registration.sandbox.cast import ASSET_PROVIDER, SETTLEMENT, Cast, Site, Tariff
from registration.sandbox.css import Css, Supply
from registration.sandbox.css_events import DISORDERED, LATE, LOST, REPEATED, SOUND, Event, Events
from registration.sandbox.post import Letter, Post
from smrs.core import clock, mpans, queries
from smrs.core.working_days import DAY
from smrs.gateway.flows.agent_layouts import D0304, D0312, D0324, D0350
from smrs.parties.identity import METER_OPERATOR, SUPPLIER, PartyId
from smrs.register import items
from smrs.register.timeline import Meter

T = TypeVar("T")
_NON_CORE = "Z"
_FATES = (*[SOUND] * 6, REPEATED, DISORDERED, LOST, LATE)


class Moment(NamedTuple):
    """A morning, when the parties send their files, or an evening, when the gate closes."""

    day: date
    is_evening: bool = False


Story = Iterator[Moment]


def in_days(days: int) -> Moment:
    return Moment(clock.today() + timedelta(days))


def dealt(chance: random.Random, cards: Sequence[T]) -> Iterator[T]:
    """Shuffled and dealt, not drawn, so that even a short run meets every kind."""
    while True:
        yield from chance.sample(cards, len(cards))


class Stories:
    def __init__(
        self, cast: Cast, css: Css, events: Events, post: Post, chance: random.Random, prefix: str
    ) -> None:
        self._cast, self._css, self._events, self._post = cast, css, events, post
        self._chance, self._prefix = chance, prefix
        self._fates = dealt(chance, _FATES)
        self._mistakes = dealt(chance, range(7))
        weights: dict[Callable[[Site], Story] | None, int] = {
            None: 3,  # A new connection.
            self._switch: 8,
            self._change_agent: 4,
            self._change_tariff: 2,
            self._change_energisation: 1,
            self._exchange_meter: 2,
            self._change_asset_provider: 1,
            self._change_flag: 1,
            self._change_address: 1,
            self._disconnect: 2,
            self._blunder: 3,
        }
        self._plots = dealt(chance, [plot for plot, n in weights.items() for _ in range(n)])

    def begin(self, idle: list[Site]) -> tuple[Site, Story]:
        """The next story. Its point is a new one, or is taken out of `idle`."""
        plot = next(self._plots)
        if plot and idle:
            site = idle.pop(self._chance.randrange(len(idle)))
            return site, plot(site)
        tariff = self._chance.choice(self._cast.metered_tariffs())
        site = Site(self._unused_mpan(), tariff.gsp_group, clock.today())
        self._cast.sites.append(site)
        return site, self._connect(site, tariff)

    def resume(self, site: Site) -> Story:
        """Finish what an import or an earlier run left under way."""
        if pending := site.pending:
            supply = Supply(pending.css_id or "", pending.supplier, pending.start)
            yield from self._close_gate(site, supply, SOUND)
        if site.disconnected_on:
            yield from self._after_disconnection(site)
        elif not site.is_traded:
            yield from self._start_trading(site, self._chance.choice(self._cast.tariffs_for(site)))

    def first_registration(self, site: Site, supplier: str) -> Story:
        """Of a point that this supplier asked for."""
        yield from self._register(site, supplier)
        yield from self._await_css(site)
        yield from self.resume(site)

    def _connect(self, site: Site, tariff: Tariff) -> Story:
        self._count("connections")
        self._ask_for_point(site, tariff.llfc, settlement_mode="legacy")
        yield in_days(1)
        if self._chance.random() < 0.05:
            self._count("disconnections")
            site.disconnected_on = clock.today()
            self._post.from_distributor("disconnect", site.mpan, cause="not-needed")
        else:
            yield from self._start_trading(site, tariff)

    def _ask_for_point(self, site: Site, llfc: str, **cells: Any) -> None:
        self._post.from_distributor(
            "create",
            site.mpan,
            address_1=f"PLOT {site.mpan[6:12]}",
            address_5="NEW ESTATE",
            postcode="ZZ99 9ZZ",
            gsp_group=site.gsp_group,
            llfc=llfc,
            **cells,
        )

    def _start_trading(self, site: Site, tariff: Tariff) -> Story:
        while not site.supplier:
            yield in_days(self._chance.randint(1, 3))
            yield from self._register(site)
            yield from self._await_css(site)
        day = max(site.since, clock.today() - timedelta(30))
        values = self._supply_values(tariff)
        if not site.values and self._chance.random() < 0.5:
            self._update(site, day, {name: values[name] for name in items.AGENTS}, tariff.kind)
            yield in_days(self._chance.randint(1, 3))
        self._count("points brought to trading")
        site.values = {}
        self._update(site, day, values | {"energisation_status": "E"}, tariff.kind)
        yield in_days(1)
        if not site.meter:
            yield from self._exchange_meter(site)

    def _switch(self, site: Site) -> Story:
        old = replace(site)
        yield from self._register(site)
        if self._events.withholds(site.mpan):
            if self._chance.random() < 0.3:
                yield from self._register(site)  # We may hear of this one first.
        elif site.supplier != old.supplier and self._chance.random() < 0.3:
            # The two share their values, as the old supplier's last change flows through (A32).
            yield from self._change_agent(old, site.supply_start - DAY)
        yield from self._await_css(site)
        if site.supply_start != old.supply_start and self._chance.random() < 0.5:
            yield from self._change_agent(site, site.supply_start)

    def _register(self, site: Site, supplier: str = "") -> Story:
        supplier = supplier or self._other(self._cast.parties[SUPPLIER], site.supplier)
        self._css.check_registration(site.mpan, supplier)
        supply = Supply(self._events.new_id(), supplier, in_days(self._chance.randint(1, 6)).day)
        pending, fate = Event(css_events.PENDING, site.mpan, supply), next(self._fates)
        if fate == DISORDERED:
            self._events.delay(pending, (supply.start - clock.today()).days)
        else:
            self._events.send(pending, times=1 + (fate == REPEATED))
        yield from self._close_gate(site, supply, fate)

    def _close_gate(self, site: Site, supply: Supply, fate: str) -> Story:
        yield Moment(supply.start - DAY, is_evening=True)
        is_secured, site.pending = self._chance.random() < 0.85, None
        if is_secured:
            self._css.secure(site.mpan, supply)
            site.supplier, site.supply_start = supply.supplier, supply.start
            site.since = supply.start
        event = Event(css_events.SECURED if is_secured else css_events.CANCELLED, site.mpan, supply)
        self._post.tally["Switches", "secured" if is_secured else "cancelled"] += 1
        if fate != SOUND:
            self._post.tally["Switches", f"with a message {fate}"] += 1
        if fate == LOST:
            self._events.lose(event)
        elif fate == LATE:
            self._events.delay(event, self._chance.randint(14, 33))
        else:
            self._events.send(event, times=1 + (fate == REPEATED))
        yield in_days(1)

    def _await_css(self, site: Site) -> Story:
        """A supplier sends nothing until the service knows that the point is its own."""
        while self._events.withholds(site.mpan):
            yield in_days(1)
        yield in_days(1)

    def _change_agent(self, site: Site, day: date | None = None) -> Story:
        self._count("changes of agent")
        name = self._chance.choice(items.AGENTS)
        agent = self._other(self._cast.agents(name, site.kind), site.values[name])
        self._update(site, day or self._some_day(site), {name: agent}, site.kind)
        yield Moment(site.since + DAY)

    def _change_tariff(self, site: Site) -> Story:
        tariffs = self._cast.tariffs_for(site)
        across = [one for one in tariffs if one.kind.half_hourly != site.kind.half_hourly]
        tariff = self._chance.choice(across if across and self._chance.random() < 0.6 else tariffs)
        is_new_class = tariff.measurement_class != site.values["measurement_class"]
        self._count("changes of measurement class" if is_new_class else "changes of tariff")
        for name in items.PROFILE:
            site.values.pop(name, None)
        self._update(site, self._some_day(site), self._supply_values(tariff), tariff.kind)
        yield max(in_days(1), Moment(site.since))
        self._count("changes by the distributor")
        self._post.from_distributor("change", site.mpan, from_date=site.since, llfc=tariff.llfc)
        yield in_days(1)

    def _change_energisation(self, site: Site) -> Story:
        self._count("changes of energisation")
        status = self._other(list(items.ENERGISATION_STATUSES), site.values["energisation_status"])
        self._update(site, self._some_day(site), {"energisation_status": status}, site.kind)
        yield Moment(site.since + DAY)

    def _exchange_meter(self, site: Site) -> Story:
        providers = self._cast.parties[ASSET_PROVIDER]
        if site.is_unmetered or not providers:
            return
        today, old = clock.today(), site.meter
        self._count("meter exchanges" if old else "meters installed")
        serial = f"SB{self._chance.randrange(10**8):08}"
        meter_type = "H" if site.kind.half_hourly else "S2A"
        site.meter = Meter(serial, today, today, self._chance.choice(providers), meter_type)
        records = _installation(site.mpan, site.meter)
        if old:
            owner = old.asset_provider or site.meter.asset_provider
            records.append(D0312["13D"].write(old.serial_number, today, owner, None))
        self._post.flow(_operator(site), "D0312", Letter(site.mpan, records, True))
        site.since = today
        yield in_days(1)

    def _change_asset_provider(self, site: Site) -> Story:
        owner = site.meter and site.meter.asset_provider
        others = [one for one in self._cast.parties[ASSET_PROVIDER] if one != owner]
        if site.is_unmetered or not (site.meter and others):
            return
        self._count("changes of asset provider")
        site.since, provider = clock.today(), self._chance.choice(others)
        site.meter = site.meter._replace(asset_provider=provider)
        records = [
            D0304["78C"].write_named({"J0003": site.mpan}),
            D0304["79C"].write(site.meter.serial_number, "INVENTED", None),
        ]
        heading = D0304["77C"].write(provider, site.since)
        self._post.flow(_operator(site), "D0304", Letter(site.mpan, records, True), heading)
        yield in_days(1)

    def _change_flag(self, site: Site) -> Story:
        options, is_dcc = queries.options_on(clock.today()), self._chance.random() < 0.5
        sender = PartyId(options.dcc_mpid if is_dcc else options.gdcc_mpid, _NON_CORE)
        if site.is_unmetered or sender.mpid not in self._cast.parties[_NON_CORE]:
            return
        site.since, number = clock.today(), self._post.next_number(sender)
        if is_dcc:
            self._count("DCC service flags")
            record = D0350["82H"].write(number, "DC01", site.mpan, "A", site.since, site.supplier)
            self._post.flow(sender, "D0350", Letter(site.mpan, [record], True))
        else:
            self._count("Green Deal plans")
            records = [
                D0324["03H"].write(site.mpan, number),
                D0324["04H"].write(site.since, site.since + timedelta(3650)),
            ]
            self._post.flow(sender, "D0324", Letter(site.mpan, records, True))
        yield in_days(1)

    def _change_address(self, site: Site) -> Story:
        self._count("changes by the distributor")
        flat = f"FLAT {self._chance.randint(1, 99)}"
        self._post.from_distributor("change", site.mpan, address_2=flat, cause="paf")
        yield in_days(1)

    def _disconnect(self, site: Site) -> Story:
        self._count("disconnections")
        site.disconnected_on = min(self._some_day(site), clock.today())
        self._post.from_distributor("disconnect", site.mpan, from_date=site.disconnected_on)
        yield from self._after_disconnection(site)

    def _after_disconnection(self, site: Site) -> Story:
        yield in_days(self._chance.randint(2, 12))
        if site.is_traded and self._chance.random() < 0.35:
            self._count("disconnections reversed")
            site.disconnected_on = None
            self._post.from_distributor("reconnect", site.mpan)
        else:
            self._count("de-registrations")
            supply = self._css.deactivate(site.mpan, clock.today())
            supply = supply._replace(id=supply.id or self._events.new_id())
            last_day, site.supplier, site.values = site.disconnected_on, "", {}
            self._events.send(Event(css_events.DEACTIVATED, site.mpan, supply, last_day))
        yield in_days(1)

    def _blunder(self, site: Site) -> Story:
        """An instruction that must be rejected, and leave the point as it was."""
        self._count("mistakes")
        today, post = clock.today(), self._post
        stranger = self._other(self._cast.parties[SUPPLIER], site.supplier)
        match next(self._mistakes):
            case 0:
                self._d0205(site, today, {"data_collector": market.DEPARTED}, site.kind, False)
            case 1:
                self._d0205(site, today, {"energisation_status": "X"}, site.kind, False)
            case 2:
                self._d0205(site, today, {"energisation_status": "D"}, site.kind, False, stranger)
            case 3:
                post.from_distributor("change", site.mpan, False, gsp_group="_Z")
            case 4:
                post.from_distributor("reconnect", site.mpan, False)
            case 5:
                supply = Supply(self._events.new_id(), stranger, today + DAY)
                unknown = Event(css_events.SECURED, self._unused_mpan(), supply)
                self._events.send(unknown, is_good=False)
            case _:
                appointed = site.values["meter_operator"]
                others = [one for one in self._cast.parties[METER_OPERATOR] if one != appointed]
                if others and site.meter and site.meter.asset_provider:
                    meter = Meter("SBWRONG", today, today, site.meter.asset_provider, "S2A")
                    letter = Letter(site.mpan, _installation(site.mpan, meter), False)
                    post.flow(PartyId(others[0], METER_OPERATOR), "D0312", letter)
        yield in_days(1)

    def _update(
        self, site: Site, day: date, values: dict[str, Any], kind: items.MeasurementClass
    ) -> None:
        self._d0205(site, day, values, kind, True)
        site.values |= values
        site.since = day

    def _d0205(
        self,
        site: Site,
        day: date,
        values: dict[str, Any],
        kind: items.MeasurementClass,
        is_good: bool,
        supplier: str = "",
    ) -> None:
        sender = PartyId(supplier or site.supplier, SUPPLIER)
        asked = traffic.Request(site.mpan, site.supply_start, day, values, kind.agent_type, is_good)
        record = traffic.record(self._post.next_number(sender), asked)
        self._post.flow(sender, "D0205", Letter(site.mpan, [record], is_good))

    def _supply_values(self, tariff: Tariff) -> dict[str, str]:
        values = {name: value for name in SETTLEMENT if (value := getattr(tariff, name))}
        for name in items.AGENTS:
            values[name] = self._chance.choice(self._cast.agents(name, tariff.kind))
        return values

    def _some_day(self, site: Site) -> date:
        """Mostly today. Some changes are reported late, and some ahead."""
        return max(site.since, in_days(self._chance.choice([0, 0, 0, 0, -1, -3, -20, 2, 7])).day)

    def _other(self, choices: Sequence[str], present: str) -> str:
        return self._chance.choice([one for one in choices if one != present] or [present])

    def _unused_mpan(self) -> str:
        while True:
            twelve = f"{self._prefix}{self._chance.randrange(10**10):010}"
            if (mpan := twelve + mpans.check_digit(twelve)) not in self._css.points:
                return mpan

    def _count(self, label: str) -> None:
        self._post.tally["Events", label] += 1


def _operator(site: Site) -> PartyId:
    return PartyId(site.values["meter_operator"], METER_OPERATOR)


def _installation(mpan: str, meter: Meter) -> list[str]:
    fields = {
        "J0004": meter.serial_number,
        "J0483": meter.meter_type,
        "J1677": meter.asset_provider,
        "J0848": meter.installation_date,
    }
    return [D0312["11D"].write(mpan), D0312["12D"].write_named(fields)]
