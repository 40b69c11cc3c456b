"""Who serves an MHHS point: IF-036 when an appointment is firm, and IF-037 or IF-003 at its end."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from registration.channels import dip_format
from registration.channels.dip_format import SERVICES
from registration.notices.dip.difference import Difference
from smrs.core.working_days import DAY
from smrs.gateway.dip.messages import Participant
from smrs.gateway.messages import Message
from smrs.register.timeline import OPEN, Proposal, Registration, Stage, Timeline

_SITE = ("B022", "B023", "B024", "B025", "B026", "B028", "B029", "B030", "B031")
_LISTS = ("B905List", "B037List")


class Appointment(NamedTuple):
    """One provider's unbroken days for one Registration."""

    start: date
    provider: Participant
    supply: Registration
    end: date

    @property
    def key(self) -> tuple[object, ...]:
        return self.start, self.provider, self.supply[:2]


def of(point: Timeline, service: str) -> list[Appointment]:
    found: list[Appointment] = []
    for era in point.eras:
        provider, supply = dip_format.provider_in(era, service), era.registration
        if not (provider and supply):
            continue
        if found and found[-1][1:] == (provider, supply, era.start):
            found[-1] = found[-1]._replace(end=era.end)
        else:
            found.append(Appointment(era.start, provider, supply, era.end))
    return found


def changes(change: Difference) -> Iterator[Message]:
    before, after = change.before, change.after
    if before is after:
        return
    was_firm = {one.number for one in before.proposals if one.stage == Stage.FIRM}
    for service in SERVICES:
        old, new = ({one.key: one for one in of(side, service)} for side in (before, after))
        agreed = [
            one
            for one in after.proposals
            if one.service == service and one.stage == Stage.FIRM and one.number not in was_firm
        ]
        ended = [one._replace(end=one.start) for key, one in old.items() if key not in new]
        for key, one in new.items():
            told = old.get(key)
            own = [each for each in agreed if one.start <= each.start < one.end]
            is_back = told and told.end < one.end  # Its ending has been taken back, or put off.
            if own or not told or is_back:
                yield _firm(change, service, one, own[-1] if own else None, is_new=not told)
            if one.end != (told.end if told else OPEN) and one.end != OPEN:
                ended.append(one)
        for one in ended:
            correlation = agreed[-1].correlation if agreed else None
            yield _ended(change, service, one, correlation)


def _firm(
    change: Difference, service: str, one: Appointment, asked: Proposal | None, *, is_new: bool
) -> Message:
    point, spelling = change.after, SERVICES[service]
    day = asked.start if asked else one.start
    scenario = asked.scenario if asked else _scenario(point, one) if is_new else "USP"
    terms = dip_format.terms(service, scenario, asked)
    blocks = dip_format.requester(one.supply.supplier) | dip_format.registration(one.supply)
    blocks[spelling.incoming] = dip_format.incoming(service, one.provider, day) | terms
    blocks |= dip_format.current_services(point.era_on(day - DAY))
    blocks |= change.site(day).blocks(*_SITE, *_LISTS)
    retrievers = (each for each in point.values.get("smdr", ()) if day <= each.start < one.end)
    if service == "data_service" and (smdr := next((r for r in retrievers if r.value), None)):
        blocks["B019"] = dip_format.retriever(str(smdr.value), smdr.start)
    to = [dip_format.supplier(one.supply.supplier), one.provider, *change.onlookers]
    event, correlation = f"{spelling.prefix}AppActive", asked.correlation if asked else None
    return change.draft("IF-036", event, blocks, to, day, correlation=correlation)


def _scenario(point: Timeline, one: Appointment) -> str:
    """Of an appointment that nobody proposed."""
    is_switch = one.start == one.supply.start
    if point.is_mhhs(one.start - DAY):
        return "COS" if is_switch else "CSP"
    return "MCS" if is_switch else "MCA"


def _ended(change: Difference, service: str, one: Appointment, correlation: str | None) -> Message:
    """One that is void ends on the day before it was to begin."""
    point, spelling = change.after, SERVICES[service]
    following = point.era_on(one.end)
    supply = following.registration if following else None
    is_switch = bool(supply and supply[:2] != one.supply[:2])
    reason = "CSUPP" if is_switch else "CSERV" if supply else "DEREG"
    blocks = dip_format.outgoing(service, one.provider, one.start, one.end, reason)
    to = [dip_format.supplier(one.supply.supplier), one.provider, *change.onlookers]
    if following and supply and not following.is_mhhs:
        blocks |= change.site(one.end).registration(supply) | dip_format.incoming_supplier(supply)
        return change.draft("IF-003", f"{spelling.prefix}DeAppRM", blocks, to, one.end)
    if supply and supply.start == one.end and is_switch:
        blocks |= dip_format.registration(supply) | dip_format.incoming_supplier(supply)
    else:
        blocks |= dip_format.registration(one.supply)
    successor = dip_format.provider_in(following, service)
    if successor and following and following.values[service].start == one.end:
        blocks[spelling.successor] = dip_format.incoming(service, successor, one.end)
    event = f"{spelling.prefix}DeApp"
    return change.draft("IF-037", event, blocks, to, one.end, correlation=correlation)
