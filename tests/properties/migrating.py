"""The same players, in a market that is migrating: with moves into MHHS, under it and back."""

import json
from datetime import date

from registration.channels import dip as channel
from registration.processes.appointments import Lapse
from smrs.gateway.dip import envelope
from smrs.parties.identity import PartyId
from tests.factories import NOW
from tests.properties import cases, players
from tests.properties.cases import DAY
from tests.registration.mhhs import parties

DIP, SERVICE = "DIP", "DEMO:P"
_PROVIDERS = ("MSVA", "MSVB", "MOPA"), ("DSVA", "DSVB")


class NoIds:
    """A sandbox then takes each sender for the party entitled."""

    def holders(self, dip_id):
        return ()


class DipMove(players.Move):
    def instruction(self):
        if self.sender == SERVICE:
            return Lapse(sender=PartyId.parse(SERVICE), mpan=self.content["mpan"])
        message = envelope.read(json.dumps(self.content)).message
        return channel.instruction(message, NoIds(), line=1, number=1)


class Players(players.Players):
    def move(self, point, today):
        if point and any((one.lapses_on or date.max) <= today for one in point.proposals):
            return DipMove("lapse", SERVICE, {"mpan": self.mpan})
        is_mhhs = point and cases.is_mhhs(point, date.max - DAY)
        weights = {
            self._migrate: 2 if is_mhhs else 10,
            self._go_back: 6 if is_mhhs else 1,
            self._request: 20,
            self._answer: 60,
            self._energise: 8 if is_mhhs else 0.5,
        }
        for _ in range(2 if point and self.chance(0.55) else 0):
            [play] = self.choices(list(weights), list(weights.values()))
            if move := play(point, today):
                return move
        return super().move(point, today)

    def _create(self, today):
        move = super()._create(today)
        move.content["settlement_mode"] = self.choice("ML")
        return move

    def _migrate(self, point, today):
        named = {"meter_operator": "MSVA", "data_service": "DSVA", "smdr": "MDRA"}
        cells = {name: mpid for name, mpid in named.items() if self.chance(0.3)}
        return self._act("migration", "migrate", self._near(point, today), **cells)

    def _go_back(self, point, today):
        return self._act("reverse migration", "reverse-migrate", self._near(point, today))

    def _message(self, kind, build, *arguments, **more):
        self.count = getattr(self, "count", 0) + 1
        more |= {"mpan": self.mpan, "now": NOW, "serial": f"{self.mpan}n{self.count}"}
        return DipMove(kind, DIP, build(*arguments, **more))

    def _request(self, point, today):
        live = [r for r in point.registrations if r.standing != "withdrawn" and r.end > today]
        if not live:
            return None
        supply, services = self.choice(live), self.choice(_PROVIDERS)
        start = supply.start if supply.start >= today else max(today, self._near(point, today))
        halves = [one for one in point.proposals if one.is_open and one.scenario[0] == "M"]
        if halves and self.chance(0.8):  # A migration needs both services, for one date.
            start, services = halves[0].start, _PROVIDERS[halves[0].service == "meter_operator"]
            supply = next((one for one in live if one.start == halves[0].supply_start_date), supply)
        provider = self.choice(services)
        if cases.is_mhhs(point, start):
            is_same = provider in cases.services_on(point, start).values()
            scenario = "COS" if supply.start >= today else "USP" if is_same else "CSP"
        else:
            scenario = "MCS" if supply.start >= today else "MCA"
        more = {"css": supply.css_id, "smdr": self.choice((None, "MDRA", "MDRB"))}
        more |= {"sender_id": f"99{self.mpan[-8:]}", "provider_id": parties.ID[provider]}
        return self._message("request", parties.request, provider, start, scenario, **more)

    def _answer(self, point, today):
        if not (asked := [one for one in point.proposals if one.stage == "proposed"]):
            return None
        one = self.choice(asked)
        code, text = ("A", "SP000") if self.chance(0.9) else ("R", "SP099")
        move = self._message(
            "answer",
            parties.answer,
            one.provider,
            one.start,
            code,
            text,
            correlation=one.correlation,
        )
        requester = move.content["payload"]["CustomBlock"]["B012"]
        requester["serviceProviderAppointmentRequestingSupplierMPID"] = one.supplier
        return move

    def _energise(self, point, today):
        day = min(today, self._near(point, today))
        return self._message("energisation", parties.energise, self.choice("EED"), day)
