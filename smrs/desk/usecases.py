"""The desk's log, and the records that the SMRA keeps about itself."""

from datetime import date, datetime
from typing import Any

from django.db import transaction

from smrs.cases import usecases as cases
from smrs.core import clock, markup, queries
from smrs.core.errors import Refused
from smrs.desk import hours
from smrs.desk.models import Contact, Query, QueryNote, Readiness, RestoreTest
from smrs.gateway import documents
from smrs.parties.models import Distributor


@transaction.atomic
def log_query(
    *,
    distributor: Distributor,
    kind: str,
    raised_by: str,
    subject: str,
    detail: str,
    mpan: str | None = None,
    received_at: datetime,
    due_on: date | None = None,
    actor: str,
    now: datetime,
) -> Query:
    """BSCP501 sets no time. Unless one is agreed, it is the next Working Day's close."""
    received_on = clock.london_date(received_at)
    faults = ["The time of receipt is still to come."] if received_at > now else []
    if due_on and due_on < received_on:
        faults.append("It cannot be due before it was received.")
    if faults:
        raise Refused("It was not logged:", faults)
    query = Query.objects.create(
        distributor=distributor,
        kind=kind,
        raised_by=raised_by,
        subject=subject,
        detail=detail,
        mpan=mpan,
        received_at=received_at,
        due_at=clock.london_instant(due_on or queries.calendar().add(received_on, 1), hours.CLOSES),
        logged_by=actor,
    )
    cases.open_case(
        _key(query),
        distributor=distributor,
        title=f"{query} from {raised_by}: {subject}",
        detail=detail,
        due_at=query.due_at,
        now=now,
    )
    return query


def add_note(number: int, *, text: str, actor: str, now: datetime) -> None:
    QueryNote.objects.create(query_id=number, text=text, written_by=actor, written_at=now)


@transaction.atomic
def resolve_query(number: int, *, resolution: str, now: datetime) -> None:
    query = Query.objects.select_for_update().get(pk=number)
    if query.resolved_at:
        raise Refused(f"{query} was resolved at {markup.instant(query.resolved_at)}.")
    query.resolved_at, query.resolution = now, resolution
    query.save()
    cases.close_case(_key(query), now=now)


def publish_contact(distributor: Distributor, **details: str) -> Contact:
    return Contact.objects.update_or_create(distributor=distributor, defaults=details)[0]


@transaction.atomic
def record_readiness(
    *,
    distributor: Distributor,
    condition: str,
    is_met: bool,
    from_date: date,
    evidence: str,
    document: Any = None,
    actor: str,
    now: datetime,
) -> Readiness:
    if from_date > clock.london_date(now):
        raise Refused("That date is still to come. Record it once it has happened.")
    return Readiness.objects.create(
        distributor=distributor,
        condition=condition,
        is_met=is_met,
        from_date=from_date,
        evidence=evidence,
        **_evidenced(document, actor, now),
    )


@transaction.atomic
def record_restore_test(
    *,
    tested_on: date,
    backup_taken_at: datetime,
    minutes: int,
    has_passed: bool,
    findings: str,
    document: Any = None,
    actor: str,
    now: datetime,
) -> RestoreTest:
    if not clock.london_date(backup_taken_at) <= tested_on <= clock.london_date(now):
        raise Refused("The test's date must be from that of the backup to today.")
    return RestoreTest.objects.create(
        tested_on=tested_on,
        backup_taken_at=backup_taken_at,
        minutes=minutes,
        has_passed=has_passed,
        findings=findings,
        **_evidenced(document, actor, now),
    )


def _evidenced(document: Any, actor: str, now: datetime) -> dict[str, Any]:
    kept = documents.keep(document, document.name) if document else {}
    return {"recorded_by": actor, "recorded_at": now, **kept}


def _key(query: Query) -> str:
    return f"{Query.CASE_PREFIX} {query.pk}"
