"""Turning the outbox into numbered files, and delivering them."""

from django.db import transaction

from smrs.cases import usecases as cases
from smrs.core import clock, queries
from smrs.core.errors import Refused
from smrs.core.work import Report
from smrs.gateway import delivery, filing, sequences
from smrs.gateway.filing import NOTICES_AT_ONCE, SANDBOX_FLAG
from smrs.gateway.flows.layout import MalformedOutput
from smrs.gateway.models import WaitingNotice
from smrs.parties import queries as parties
from smrs.parties.identity import AGGREGATORS, PartyId
from smrs.parties.models import Distributor

__all__ = ["NOTICES_AT_ONCE", "SANDBOX_FLAG", "case_key", "dispatch"]

_RECIPIENT = ("recipient_mpid", "recipient_role")


def dispatch(*, wait: bool = True) -> Report:
    """Without `wait`, a party whose numbers are in use is left for the next time."""
    report, busy = Report(), []
    for distributor in Distributor.objects.all():
        standing, answered = parties.standing(distributor), False
        waiting = WaitingNotice.objects.filter(distributor=distributor).distinct()
        recipients = map(PartyId._make, waiting.values_list(*_RECIPIENT))
        # Answers first, so that none waits while aggregators' files of a bulk change are made.
        for party in sorted(recipients, key=lambda one: (one.role in AGGREGATORS, one)):
            if party.role in AGGREGATORS and not (answered or report.failures):
                delivery.deliver(report)
            answered = party.role in AGGREGATORS
            with sequences.claim(distributor, party, wait=False) as is_free:
                if is_free:
                    _file(distributor, party, standing.get(party), report)
                elif wait:
                    busy.append((distributor, party, standing.get(party)))
    delivery.deliver(report)
    # Last, so that nobody else waits while a Full Refresh takes these parties' numbers.
    for distributor, party, is_served in busy:
        _file(distributor, party, is_served, report)
        delivery.deliver(report)
    return report


def case_key(distributor: Distributor, party: PartyId) -> str:
    return f"notices {distributor} {party}"


def _file(distributor: Distributor, party: PartyId, is_served: bool | None, report: Report) -> None:
    """`is_served` is None for a party that was never admitted."""
    key = case_key(distributor, party)
    try:
        if not is_served:  # A leaver's wait quietly, in case it rejoins or its id is taken over.
            _mark_held(distributor, party)
        if is_served is None:
            raise Refused(
                f"It is not admitted. Admit it under Parties, or with `smrs parties admit {party}`."
            )
        while is_served and _file_some(distributor, party):
            pass
    except Refused as obstacle:
        if not parties.is_in_shadow(distributor):  # Nobody is kept waiting by a shadow.
            _hold(key, distributor, party, str(obstacle))
        report.warnings.append(f"Notices for {party} are waiting. {obstacle}")
    except MalformedOutput as error:
        _hold(key, distributor, party, f"Their file would be ill formed: {error}")
        report.failures.append(f"A file for {party} would be ill formed: {error}")
    else:
        cases.close_case(key, now=clock.now())


@transaction.atomic
def _file_some(distributor: Distributor, party: PartyId) -> bool:
    sequences.lock(distributor, party)
    return filing.file_waiting(distributor, party, most=NOTICES_AT_ONCE)


@transaction.atomic
def _mark_held(distributor: Distributor, party: PartyId) -> None:
    """So that they never count as late, however long the party takes to be admitted (A6)."""
    sequences.lock(distributor, party)
    waiting = WaitingNotice.objects.filter(**sequences.address(distributor, party))
    waiting.filter(was_held=False).update(was_held=True)


def _hold(key: str, distributor: Distributor, party: PartyId, cause: str) -> None:
    waiting = WaitingNotice.objects.filter(**sequences.address(distributor, party))
    if oldest := waiting.select_related("notice").order_by("notice").first():
        cases.open_case(
            key,
            distributor=distributor,
            title=f"Notices for {party} are waiting",
            detail=cause,
            due_at=queries.calendar().deadline(oldest.notice.receipt_day),
            now=clock.now(),
        )
