"""Proposed appointments and SMDR checks in words, for a point's page and for their lists."""

from datetime import datetime, timedelta
from typing import NamedTuple

from registration.mhhs import proposals, site
from registration.smdr.models import SmdrCheck
from smrs.core import markup
from smrs.core.errors import counted
from smrs.gateway.models import CssMessage
from smrs.register import wording
from smrs.register.proposed import Proposed
from smrs.register.timeline import Proposal, Stage

STAGES: dict[str, tuple[str, str]] = {
    Stage.PROPOSED: ("Awaiting an answer", "wary"),
    Stage.ACCEPTED: ("Accepted, not yet firm", "info"),
    Stage.FIRM: ("Firm", "good"),
    Stage.REJECTED: ("Rejected", "bad"),
    Stage.LAPSED: ("Lapsed", "plain"),
}
_VERDICTS: dict[str, tuple[str, str]] = {
    SmdrCheck.Verdict.WAITING: ("Waiting", "wary"),
    SmdrCheck.Verdict.PASSED: ("Passed", "good"),
    SmdrCheck.Verdict.FAILED: ("Failed", "bad"),
    SmdrCheck.UNSENT: ("Not sent", "plain"),
}
_WITH_CSS: dict[str, str] = {
    CssMessage.State.QUEUED: "It has not yet gone to CSS.",
    CssMessage.State.REJECTED: "CSS rejected the message, which must be resent.",
    CssMessage.State.DISMISSED: "CSS rejected the message, and staff dismissed it.",
}


class ProposalRow(NamedTuple):
    mpan: str
    proposal: Proposal
    service: str
    kind: str
    scenario: str
    stage: str
    asked_at: datetime
    changed_at: datetime
    waited: str  # Only while it is open.


class CheckRow(NamedTuple):
    check: SmdrCheck
    verdict: str
    why: str
    waited: str


def of_proposal(mpan: str, found: Proposed, now: datetime) -> ProposalRow:
    one = found.proposal
    return ProposalRow(
        mpan,
        one,
        site.LABELS[one.service],
        wording.service_type(one.service, one.provider_type),
        proposals.SCENARIOS.get(one.scenario, one.scenario),
        markup.badge(*STAGES[one.stage]),
        found.asked_at,
        found.changed_at,
        length(now - found.asked_at) if one.is_open else "",
    )


def of_check(check: SmdrCheck, now: datetime) -> CheckRow:
    why = check.reason if check.answered_at else _WITH_CSS.get(check.message.state, "")
    waited = check.waited(now)
    verdict = markup.badge(*_VERDICTS[check.standing])
    return CheckRow(check, verdict, why, "" if waited is None else length(waited))


def length(span: timedelta) -> str:
    minutes = max(int(span.total_seconds()) // 60, 0)
    if minutes >= 48 * 60:
        return counted(minutes // (24 * 60), "day")
    if minutes >= 120:
        return counted(minutes // 60, "hour")
    return counted(minutes, "minute") if minutes else "under a minute"
