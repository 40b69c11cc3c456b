"""The conversation in which an MHHS point gets its services (IF-031 to IF-037). Provisional."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from registration import edits
from registration.instructions import Instruction
from registration.mhhs import proposals, site
from registration.processes.base import BaseFacts
from smrs.gateway.dip.messages import RETRIEVER, SUPPLIER, Participant
from smrs.register.timeline import Dated, Era, Proposal, Registration, Stage, Standing, Timeline


class Named(NamedTuple):
    """A party as a message names it, with those to whom our table gives that DIP id."""

    mpid: str
    dip_id: str
    holders: tuple[Participant, ...] = ()


@dataclass(frozen=True, kw_only=True)
class DipInstruction(Instruction):
    """`origin` has no MPID if our table lacks the sender's DIP id."""

    origin: Named
    role: str
    correlation: str | None = None


@dataclass(frozen=True, kw_only=True)
class AppointmentRequest(DipInstruction):
    service: str
    provider: Named
    start: date
    scenario: str
    registration_id: str | None = None
    contract: str | None = None
    smdr: Named | None = None
    smdr_from: date | None = None
    consent: str | None = None
    domestic: str | None = None
    read_frequency: str | None = None


@dataclass(frozen=True, kw_only=True)
class AppointmentAnswer(DipInstruction):
    service: str
    provider: Named
    start: date
    supplier: str
    response_code: str
    response: str | None
    smdr: Named | None = None
    smdr_from: date | None = None


@dataclass(frozen=True, kw_only=True)
class RetrieverChange(DipInstruction):
    supplier: str
    smdr: Named
    smdr_from: date


@dataclass(frozen=True, kw_only=True)
class Lapse(Instruction):
    """The service's own, for each proposal of the point that is out of time."""


@dataclass(frozen=True, kw_only=True)
class Alignment(Instruction):
    """The service's own: a secondary point takes the provider that its primary was given."""

    model: Proposal


class DipFacts(BaseFacts):
    instruction: DipInstruction

    def is_from(self, party: Participant) -> bool:
        """A sandbox takes a DIP id that it has never seen for that of the party entitled."""
        sent = self.instruction
        if sent.origin.holders:
            return party in sent.origin.holders and party.role == sent.role
        return self.context.is_sandbox and _family(party.role) == _family(sent.role)

    def is_from_provider(self, service: str, era: Era | None) -> bool:
        agent = era.values.get(service) if era and era.is_mhhs else None
        return bool(agent and agent.value) and self.is_from(
            site.provider(service, str(agent and agent.value), agent and agent.qualifier)
        )

    def is_known(self, named: Named) -> bool:
        """Whether its MPID and DIP id go together."""
        if named.holders:
            return any(one.mpid == named.mpid for one in named.holders)
        return self.context.is_sandbox

    def is_retriever(self, named: Named) -> bool:
        return not named.holders or any(one.role == RETRIEVER for one in named.holders)


def _family(role: str) -> str:
    return next((service for service in site.TYPES if site.type_of(service, role)), role)


class RequestFacts(DipFacts):
    """`supply` is the Registration that the request is about, and `own` is the same if it is the
    sender's. Without `own`, no rule says anything of the point's data."""

    instruction: AppointmentRequest

    def work_out(self) -> None:
        sent, before = self.instruction, self.before
        self.named, self.correlation = frozenset([sent.service]), sent.correlation
        self.effective_date = sent.start
        self.supply = self._registration(before) if before else None
        is_own = self.supply and self.is_from(Participant(self.supply.supplier, SUPPLIER))
        self.own = self.supply if is_own else None
        if not (before and self.own):
            return
        self.reason = f"{site.LABELS[sent.service]} proposed by {self.own.supplier}"
        era = before.era_on(sent.start)
        self.current = era.values.get(sent.service) if era and era.is_mhhs else None
        self.segment = site.latest(before, "market_segment", sent.start)
        self.types = [
            kind
            for one in sent.provider.holders
            if (kind := site.type_of(sent.service, one.role)) and one.mpid == sent.provider.mpid
        ]
        self.type = site.TYPES[sent.service][site.segment(before, sent.start)]
        if self.types and not self.segment and self.type not in self.types:
            self.type = self.types[0]
        self.after = proposals.add(before, self._proposal(self.own), self.context.today)

    def _registration(self, point: Timeline) -> Registration | None:
        sent = self.instruction
        live = [one for one in point.registrations if one.standing != Standing.WITHDRAWN]
        if sent.registration_id:
            if named := [one for one in live if one.css_id == sent.registration_id]:
                return named[0]
            live = [one for one in live if not one.css_id]  # An imported one may have no id.
        if sent.scenario in proposals.AT_A_SWITCH:
            starting = [one for one in live if one.start == sent.start]
            own = (one for one in starting if self.is_from(Participant(one.supplier, SUPPLIER)))
            return next(own, starting[0] if starting else None)
        secured = [one for one in live if one in point.secured]
        own = (one for one in secured if self.is_from(Participant(one.supplier, SUPPLIER)))
        covering = next((one for one in secured if one.covers(sent.start)), None)
        if covering and self.is_from(Participant(covering.supplier, SUPPLIER)):
            return covering
        return next((one for one in own if one.end > self.context.today), covering)

    def _proposal(self, supply: Registration) -> Proposal:
        sent = self.instruction
        return Proposal(
            0,
            sent.service,
            sent.provider.mpid,
            self.type,
            sent.start,
            sent.scenario,
            supply.supplier,
            supply.start,
            lapses_on=proposals.lapse_day(self.context.today, self.context),
            correlation=sent.correlation,
            contract=sent.contract,
            smdr=sent.smdr.mpid if sent.smdr else None,
            smdr_from=sent.smdr_from if sent.smdr else None,
            consent=sent.consent,
            domestic=sent.domestic,
            read_frequency=sent.read_frequency,
        )


class AnswerFacts(DipFacts):
    """`proposal` is the one answered, if the sender is its provider."""

    instruction: AppointmentAnswer

    def work_out(self) -> None:
        sent, before, context = self.instruction, self.before, self.context
        self.effective_date = sent.start
        alike = [
            one
            for one in (before.proposals if before else ())
            if (one.service, one.provider) == (sent.service, sent.provider.mpid)
            if (one.start, one.supplier) == (sent.start, sent.supplier)
            if self.is_from(site.provider(one.service, one.provider, one.provider_type))
        ]
        # An answer to a request that was replaced must not pass for one to its successor.
        quoted = [one for one in alike if one.correlation == sent.correlation]
        self.proposal = proposal = (quoted or alike)[-1] if alike else None
        if not (before and proposal):
            return
        self.correlation = proposal.correlation
        is_accepted = sent.response_code == "A"
        verdict = "accepted" if is_accepted else "refused"
        self.reason = f"Appointment {verdict} by {proposal.provider}"
        if not is_accepted:
            self.after = proposals.close(before, proposal, Stage.REJECTED, sent.response)
            return
        if sent.smdr:
            proposal = proposal._replace(smdr=sent.smdr.mpid, smdr_from=sent.smdr_from)
        lapses_on = proposals.lapse_day(max(proposal.start, context.today), context)
        self.after = proposals.put(
            before,
            proposal._replace(
                stage=Stage.ACCEPTED.value, lapses_on=lapses_on, outcome=sent.response
            ),
        )


class RetrieverFacts(DipFacts):
    """`era` is that of the new retriever's first day, if the sender is then the Data Service."""

    instruction: RetrieverChange
    reason = "Change of Smart Meter Data Retriever"

    def work_out(self) -> None:
        sent, before = self.instruction, self.before
        self.effective_date, self.correlation = sent.smdr_from, sent.correlation
        era = before.era_on(sent.smdr_from) if before else None
        self.era = era if self.is_from_provider("data_service", era) else None
        if before and self.era and (supply := self.era.registration):
            new = {"smdr": Dated(sent.smdr_from, sent.smdr.mpid, set_by=self.change_id)}
            self.after = edits.set_supplier_items(before, supply, new, {}, self.change_id)


class LapseFacts(BaseFacts):
    reason = "Proposed appointment lapsed"

    def work_out(self) -> None:
        self.after = point = self.before
        for one in point.proposals if point else ():
            if self.after and one.lapses_on and one.lapses_on <= self.context.today:
                why = proposals.UNANSWERED if one.stage == Stage.PROPOSED else proposals.STALLED
                self.after = proposals.close(self.after, one, Stage.LAPSED, why)


class AlignmentFacts(BaseFacts):
    instruction: Alignment
    reason = "Appointment aligned with the primary point's"

    def work_out(self) -> None:
        model, point = self.instruction.model, self.before
        last = point.eras[-1] if point else None
        supply = last.registration if last and last.is_mhhs else None
        if not (point and last and supply and supply.supplier == model.supplier):
            return
        held = last.values.get(model.service)
        day = max(model.start, supply.start, point.mhhs[-1][0], held.start if held else date.min)
        new = model._replace(
            start=day,
            scenario=proposals.ALIGNMENT,
            supply_start_date=supply.start,
            stage=Stage.FIRM.value,
        )
        self.effective_date, self.correlation = day, model.correlation
        point = proposals.add(point, new, self.context.today)
        self.after = proposals.appoint(point, supply, new, self.change_id)
