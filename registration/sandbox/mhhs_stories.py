"""What happens to a point under MHHS, and on its way there and back.

Each party acts on what the DIP delivered to it, and it is a fault if that never came.
"""

import random
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from registration.sandbox import css_events
from registration.sandbox import mhhs_parties as parties
from registration.sandbox.cast import ASSET_PROVIDER, Cast, Site
from registration.sandbox.css import Css, Supply
from registration.sandbox.css_events import SOUND, Event, Events
from registration.sandbox.mhhs_link import Delivery, Link
from registration.sandbox.mhhs_parties import DATA, METERING, SERVICES, Service, Wish
from registration.sandbox.post import Post
from registration.sandbox.stories import Moment, Stories, Story, dealt, in_days
from smrs.core import clock, queries
from smrs.core.working_days import DAY
from smrs.gateway.dip import envelope
from smrs.gateway.dip.messages import ENQUIRY_SERVICE, Participant
from smrs.parties.identity import METER_OPERATOR, SUPPLIER
from smrs.register import items
from smrs.register.timeline import Meter

Plot = Callable[[Site], Story]

RETRIEVERS = ("MDRA", "MDRB")
ACCEPTED, REFUSED, UNANSWERED = "accepted", "refused", "left to lapse"
_MOST_MIGRATED = 1 / 3  # So that a long run keeps its legacy traffic.
_CONNECTION_TYPES = {"S": "W", "A": "L", "U": "U"}
_COLLECTORS, _UMSO = "CD", "3"


def can_play(cast: Cast) -> bool:
    """The DIP allows fewer MPIDs and GSP Groups than a register may hold."""
    mpids = [mpid for role in cast.parties.values() for mpid in role]
    return all(re.fullmatch("[A-Z]{4}", one) for one in mpids) and all(
        one.gsp_group in envelope.GSP_GROUPS for one in cast.tariffs
    )


class MhhsStories(Stories):
    """The market's meter operators and collectors play the services, in their new roles."""

    def __init__(
        self,
        cast: Cast,
        css: Css,
        events: Events,
        post: Post,
        chance: random.Random,
        prefix: str,
        dip: Link,
    ) -> None:
        super().__init__(cast, css, events, post, chance, prefix)
        self.idle: list[Site] = []
        self._dip, self._sites = dip, {site.mpan: site for site in cast.sites}
        self._migrations: dict[Plot, int] = {
            self._migrate_by_file: 2,
            self._migrate_by_request: 1,
            self._migrate_at_a_switch: 1,
        }
        weights: dict[Plot | None, int] = {
            None: 1,  # A new connection.
            self._switch: 2,
            self._change_provider: 3,
            self._change_retriever: 1,
            self._exchange_meter: 1,
            self._change_energisation: 1,
            self._change_site: 1,
            self._disconnect: 1,
            self._go_back: 2,
            self._blunder: 2,
        }
        cards = [*weights.items(), *self._migrations.items()]
        self._plots = dealt(chance, [plot for plot, n in cards for _ in range(n)])
        self._answers = dealt(chance, [ACCEPTED, REFUSED, UNANSWERED])
        self._mistakes = dealt(chance, range(6))

    def begin(self, idle: list[Site]) -> tuple[Site, Story]:
        """`idle` has the legacy points, of which a migration takes one."""
        sites, self.idle = self._cast.sites, list(filter(_is_served, self.idle))
        has_room = sum(bool(one.segment) for one in sites) < _MOST_MIGRATED * len(sites)
        while plot := next(self._plots):
            is_migration = plot in self._migrations
            if pool := (idle if has_room else []) if is_migration else self.idle:
                site = pool.pop(self._chance.randrange(len(pool)))
                self._sites[site.mpan] = site
                self._dip.forget(site)
                return site, plot(site)
        tariff = self._chance.choice(self._cast.metered_tariffs())
        site = Site(self._unused_mpan(), tariff.gsp_group, clock.today(), duos_tariff=tariff.llfc)
        site.segment, self._sites[site.mpan] = _segment(tariff.kind), site
        sites.append(site)
        return site, self._create(site)

    def hear(self, deliveries: Iterable[Delivery]) -> None:
        for one in deliveries:
            if site := self._sites.get(one.mpan):
                parties.learn(site, one)

    def resume(self, site: Site) -> Story:
        """Nobody remembers an earlier run's requests, so those that are unanswered lapse."""
        if pending := site.pending:
            supply = Supply(pending.css_id or "", pending.supplier, pending.start)
            yield from self._close_gate(site, supply, SOUND)
        if site.proposals_end:
            yield Moment(max(site.proposals_end, site.since) + DAY)
        if not site.segment:
            yield from super().resume(site)
        elif site.disconnected_on:
            yield from self._after_disconnection(site)
        elif not site.is_traded:
            yield from self._bring_to_trading(site)

    def _create(self, site: Site) -> Story:
        self._count("connections under MHHS")
        cells = {"settlement_mode": "MHHS"} | _site_data(site.segment)
        self._ask_for_point(site, site.duos_tariff, **cells)
        yield in_days(1)
        self._dip.take(site, ENQUIRY_SERVICE, "IF-050 MPANCreation")
        yield from self._bring_to_trading(site)

    def _bring_to_trading(self, site: Site) -> Story:
        while not site.supplier:
            yield from self._gain(site, "COS", site.segment)
        if lacking := [one for one in SERVICES if one.item not in site.values]:
            wishes = [self._wish(one, site.segment, clock.today(), "CSP") for one in lacking]
            yield from self._appoint(site, wishes)
        if not _is_served(site):
            return
        if not site.meter:
            yield from self._exchange_meter(site)
        yield from self._report_status(site, "E")

    def _migrate_by_file(self, site: Site) -> Story:
        self._count("migrations by the distributor")
        segment = _segment(site.kind)
        day = max(site.since + DAY, in_days(self._chance.choice([0, 0, -2, 3])).day)
        named: dict[str, Any] = {}
        if self._chance.random() < 0.5:
            named = {one.item: self._chance.choice(self._firms(one, segment)) for one in SERVICES}
        self._post.from_distributor(
            "migrate", site.mpan, from_date=day, **_site_data(segment), **named
        )
        serving = {METERING.item: site.values[METERING.item]}
        serving |= {DATA.item: site.values["data_collector"]} | named
        yield Moment(max(day, in_days(1).day))
        for one in SERVICES:
            provider = one.provider(serving[one.item], segment)
            self._dip.take(site, provider, f"IF-036 {one.prefix}AppActive")

    def _migrate_by_request(self, site: Site) -> Story:
        self._count("migrations asked for (MCA)")
        segment = self._describe(site)
        day = max(site.since + DAY, in_days(self._chance.randint(1, 3)).day)
        yield from self._appoint(site, [self._wish(one, segment, day, "MCA") for one in SERVICES])

    def _migrate_at_a_switch(self, site: Site) -> Story:
        self._count("migrations asked for at a switch (MCS)")
        yield from self._gain(site, "MCS", self._describe(site))

    def _describe(self, site: Site) -> str:
        """The distributor gives what MHHS needs. Returns the Market Segment."""
        segment = _segment(site.kind)
        self._post.from_distributor("change", site.mpan, **_site_data(segment))
        return segment

    def _go_back(self, site: Site) -> Story:
        self._count("reverse migrations")
        day = max(site.since + DAY, in_days(self._chance.choice([0, 0, 2])).day)
        self._post.from_distributor("reverse-migrate", site.mpan, from_date=day)
        yield in_days(1)
        if self._supplier_hears(site, "IF-003 ReverseMigNotification"):
            self._count("D0205s after a reverse migration")
            tariffs = self._cast.tariffs_for(site)
            held = site.values.get("measurement_class")
            tariff = self._chance.choice(
                [one for one in tariffs if one.measurement_class == held] or tariffs
            )
            for name in items.PROFILE:
                site.values.pop(name, None)
            self._update(site, site.since, self._supply_values(tariff), tariff.kind)
        yield Moment(max(day, in_days(1).day))

    def _switch(self, site: Site) -> Story:
        self._count("switches under MHHS")
        yield from self._gain(site, "COS", site.segment)

    def _gain(self, site: Site, scenario: str, segment: str) -> Story:
        """A supplier registers the point, and asks for its services ahead of the gate."""
        gainer = self._other(self._cast.parties[SUPPLIER], site.supplier)
        self._css.check_registration(site.mpan, gainer)
        start = max(site.since + DAY, in_days(self._chance.randint(2, 6)).day)
        supply, is_first = Supply(self._events.new_id(), gainer, start), not site.supplier
        self._events.send(Event(css_events.PENDING, site.mpan, supply))
        wishes = [self._wish(one, segment, start, scenario, supply.id) for one in SERVICES]
        yield from self._propose(site, gainer, wishes, ACCEPTED)
        yield from self._close_gate(site, supply, SOUND)
        to = parties.supplier(gainer)
        if site.supplier != gainer:
            self._both_hear(site, to, wishes, "IF-035", "Lapsed")
            return
        event = "InitialRegistration" if is_first else "ChangeOfSupplier"
        self._dip.take(site, to, f"IF-001 {event}")
        self._dip.take(site, to, "IF-002 GainMPANInfo")
        self._both_hear(site, to, wishes, "IF-036", "Active")

    def _change_provider(self, site: Site) -> Story:
        service, fate = self._chance.choice(SERVICES), next(self._answers)
        self._count(f"requests for a provider, {fate}")
        leaving = service.at(site)
        mpid = self._other(self._firms(service, site.segment), leaving.mpid)
        wish = self._wish(service, site.segment, in_days(self._chance.randint(1, 4)).day, "CSP")
        wish = wish._replace(provider=leaving._replace(mpid=mpid))
        if mpid == leaving.mpid:
            wish = wish._replace(scenario="USP")
        if fate == ACCEPTED:
            yield from self._appoint(site, [wish])
            if mpid != leaving.mpid:
                self._dip.take(site, leaving, f"IF-037 {service.prefix}DeApp")
            return
        wait = queries.options_on(clock.today()).appointment_lapse_days
        last_day = queries.calendar().add(clock.today(), wait)
        yield from self._propose(site, site.supplier, [wish], fate)
        yield in_days(1) if fate == REFUSED else Moment(last_day + 2 * DAY)
        word = "Rejected" if fate == REFUSED else "Lapsed"
        self._both_hear(site, parties.supplier(site.supplier), [wish], "IF-035", word)

    def _appoint(self, site: Site, wishes: Sequence[Wish]) -> Story:
        yield from self._propose(site, site.supplier, wishes, ACCEPTED)
        yield Moment(max(wishes[0].start, in_days(1).day))
        self._both_hear(site, parties.supplier(site.supplier), wishes, "IF-036", "Active")

    def _propose(self, site: Site, mpid: str, wishes: Sequence[Wish], fate: str) -> Story:
        """The supplier asks today. Tomorrow each provider answers what it was sent."""
        supplier = parties.supplier(mpid)
        for wish in wishes:
            self._dip.send(site, supplier, parties.request(wish, self._dip.id_of))
        yield in_days(1)
        for service, provider, *_ in wishes:
            self._dip.take(site, supplier, f"IF-032 {service.prefix}AppInitialResp")
            asked = self._dip.take(site, provider, f"IF-033 {service.prefix}AppSPRequest")
            if asked and fate != UNANSWERED:
                answer = parties.answer(service, asked, accepts=fate == ACCEPTED)
                self._dip.send(site, provider, answer)

    def _change_retriever(self, site: Site) -> Story:
        if site.segment != "S":
            return
        self._count("changes of retriever")
        mpid, sender = self._other(RETRIEVERS, site.values.get("smdr", "")), DATA.at(site)
        site.since = day = in_days(self._chance.randint(0, 2)).day
        self._dip.send(site, sender, parties.new_retriever(site, mpid, day, self._dip.id_of))
        yield Moment(day + DAY)
        self._dip.take(site, sender, "IF-035 SDS-MDROutcome")

    def _exchange_meter(self, site: Site) -> Story:
        owners = self._cast.parties[ASSET_PROVIDER]
        if site.is_unmetered or not owners:
            return
        today, old, sender = clock.today(), site.meter, METERING.at(site)
        self._count(f"meters {'exchanged' if old else 'installed'} (IF-005)")
        serial = f"SB{self._chance.randrange(10**8):08}"
        kind = "S2A" if site.segment == "S" else "H"
        site.meter = Meter(serial, today, today, self._chance.choice(owners), kind)
        site.since, work = today, parties.meter_work(site.meter, old)
        self._dip.send(site, sender, work)
        yield in_days(1)
        self._dip.take(site, sender, f"IF-006 {work.event}")

    def _change_energisation(self, site: Site) -> Story:
        status = self._other(list(items.ENERGISATION_STATUSES), site.values["energisation_status"])
        yield from self._report_status(site, status)

    def _report_status(self, site: Site, status: str, times: int = 1) -> Story:
        self._count("changes of energisation (IF-007)")
        site.since, site.values["energisation_status"] = clock.today(), status
        report = parties.energisation(status, site.since)
        self._dip.send(site, METERING.at(site), report, times=times)
        yield in_days(1)
        self._supplier_hears(site, "IF-008 EnergisationStatusChange")

    def _change_site(self, site: Site) -> Story:
        self._count("changes by the distributor (IF-018)")
        others = sorted({one.llfc for one in self._cast.tariffs_for(site)} - {site.duos_tariff})
        if others and self._chance.random() < 0.5:
            site.since, site.duos_tariff = clock.today(), self._chance.choice(others)
            event, cells = "DUOSTariffIDChg", {"llfc": site.duos_tariff}
        else:
            event, cells = "AddressChg", {"address_2": f"UNIT {clock.today():%y%j}", "cause": "paf"}
        self._post.from_distributor("change", site.mpan, True, **cells)
        yield in_days(1)
        self._supplier_hears(site, f"IF-018 {event}")

    def _disconnect(self, site: Site) -> Story:
        self._count("disconnections under MHHS")
        site.disconnected_on, supplier = clock.today(), parties.supplier(site.supplier)
        serving = [(one, one.at(site)) for one in SERVICES]
        self._post.from_distributor("disconnect", site.mpan)
        yield in_days(1)
        self._dip.take(site, supplier, "IF-009 MPANDisconnection")
        yield from self._after_disconnection(site)
        if site.supplier:
            self._dip.take(site, supplier, "IF-009 MPANReconnection")
            return
        self._dip.take(site, supplier, "IF-009 CSSDeRegistration")
        for service, provider in serving:
            self._dip.take(site, provider, f"IF-037 {service.prefix}DeApp")

    def _blunder(self, site: Site) -> Story:
        """Each message meets its schema, and so gets as far as the service."""
        self._count("mistakes")
        today, own = clock.today(), parties.supplier(site.supplier)
        wish = self._wish(METERING, site.segment, today + DAY, "CSP")
        sender, about = own, site
        match next(self._mistakes):
            case 0:
                sender = parties.supplier(self._other(self._cast.parties[SUPPLIER], own.mpid))
            case 1:
                wish = wish._replace(start=today + 60 * DAY)
            case 2:
                about = replace(site, mpan=self._unused_mpan())
            case 3:
                sender = METERING.at(site)._replace(mpid="NONE")
                self._dip.send(site, sender, parties.energisation("D", today), is_good=False)
                yield in_days(1)
                self._dip.take(site, sender, "IF-008 EnergisationStatusChange refused")
                return
            case 4:
                status = "D" if site.values["energisation_status"] == "E" else "E"
                yield from self._report_status(site, status, times=2)
                return
            case _:
                kind = self._cast.tariffs_for(site)[0].kind
                self._d0205(site, today, {"energisation_status": "D"}, kind, False)
                yield in_days(1)
                return
        self._dip.send(about, sender, parties.request(wish, self._dip.id_of), is_good=False)
        yield in_days(1)
        self._dip.take(about, sender, "IF-032 MSAppInitialResp refused")

    def _wish(
        self, service: Service, segment: str, start: date, scenario: str, registration_id: str = ""
    ) -> Wish:
        provider = service.provider(self._chance.choice(self._firms(service, segment)), segment)
        retriever = self._chance.choice([None, *RETRIEVERS]) if provider.role == "SDS" else None
        return Wish(service, provider, start, scenario, registration_id, retriever)

    def _firms(self, service: Service, segment: str) -> list[str]:
        roles = _COLLECTORS if service is DATA else _UMSO if segment == "U" else METER_OPERATOR
        found = {mpid for role in roles for mpid in self._cast.parties[role]}
        return sorted(found) or self._cast.parties[METER_OPERATOR]

    def _supplier_hears(self, site: Site, name: str) -> Delivery | None:
        return self._dip.take(site, parties.supplier(site.supplier), name)

    def _both_hear(
        self, site: Site, supplier: Participant, wishes: Sequence[Wish], interface: str, word: str
    ) -> None:
        for wish in wishes:
            for party in supplier, wish.provider:
                self._dip.take(site, party, f"{interface} {wish.service.prefix}App{word}")

    def _count(self, label: str) -> None:
        self._post.tally["MHHS events", label] += 1


def _is_served(site: Site) -> bool:
    """If not, an IF-036 never came. That fault has been noted, and the point plays no more."""
    return all(one.item in site.values for one in SERVICES)


def _segment(kind: items.MeasurementClass) -> str:
    return "U" if kind.unmetered else "A" if kind.half_hourly else "S"


def _site_data(segment: str) -> dict[str, Any]:
    return {
        "connection_type": _CONNECTION_TYPES[segment],
        "market_segment": segment,
        "domestic_premises": "Y" if segment == "S" else "N",
    }
