"""How a proposed appointment is getting on: IF-032, IF-033 and IF-035."""

from collections.abc import Iterator

from registration.channels import dip_format
from registration.mhhs import proposals, site
from registration.notices.dip.difference import Difference
from smrs.core.working_days import DAY
from smrs.gateway.messages import Message
from smrs.register.timeline import Proposal, Stage

_SITE = ("B022", "B023", "B024", "B025", "B026", "B029", "B031", "B905List")
_ACCEPTED = "Accepted", "A"
_NEWS = {
    Stage.ACCEPTED: _ACCEPTED,
    Stage.FIRM: _ACCEPTED,
    Stage.REJECTED: ("Rejected", "R"),
    Stage.LAPSED: ("Lapsed", "L"),
}


def progress(change: Difference) -> Iterator[Message]:
    if change.before.proposals is change.after.proposals:
        return
    stages = {one.number: Stage(one.stage) for one in change.before.proposals}
    for one in change.after.proposals:
        was, now = stages.get(one.number), Stage(one.stage)
        if one.scenario == proposals.ALIGNMENT:  # Nobody asked, so nobody awaits an answer.
            continue
        if not was:
            yield from _requested(change, one)
        elif now in _NEWS and _NEWS.get(was) != _NEWS[now]:
            yield _answered(change, one, *_NEWS[now])


def _about(change: Difference, one: Proposal) -> dip_format.Block:
    supplies = (
        r for r in change.after.registrations if r[:2] == (one.supply_start_date, one.supplier)
    )
    supply = proposals.registration_of(change.after, one) or next(supplies, None)
    return dip_format.registration(supply) | dip_format.proposed(one)


def _requested(change: Difference, one: Proposal) -> Iterator[Message]:
    prefix, about, day = dip_format.SERVICES[one.service].prefix, _about(change, one), one.start
    to, taken = [dip_format.supplier(one.supplier)], dip_format.response("A")
    yield change.draft("IF-032", f"{prefix}AppInitialResp", about, to, day, response=taken)
    blocks = dip_format.requester(one.supplier) | about | change.site(day).blocks(*_SITE)
    if incumbent := dip_format.provider_in(change.after.era_on(day - DAY), "meter_operator"):
        blocks["B072"] = dip_format.party("incumbentMeteringService", incumbent)
    to = [site.provider(one.service, one.provider, one.provider_type)]
    yield change.draft("IF-033", f"{prefix}AppSPRequest", blocks, to, day)


def _answered(change: Difference, one: Proposal, word: str, code: str) -> Message:
    blocks = dip_format.outcome(code, one.outcome) | dip_format.requester(one.supplier)
    blocks |= _about(change, one)
    if one.smdr and code == "A":
        blocks["B019"] = dip_format.retriever(one.smdr, max(one.start, one.smdr_from or one.start))
    provider = site.provider(one.service, one.provider, one.provider_type)
    event = f"{dip_format.SERVICES[one.service].prefix}App{word}"
    to = [dip_format.supplier(one.supplier), provider]
    return change.draft("IF-035", event, blocks, to, one.start, correlation=one.correlation)
