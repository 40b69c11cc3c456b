"""Keeping the parties informed (BSCP501 3.11.4).

A supplier's advice holds only set wording and its own MPANs. What staff or an aggregator wrote
may name anyone's points, so it never goes to a supplier.
"""

from collections.abc import Iterator, Sequence
from datetime import datetime

from refreshes.failures import sent
from refreshes.models import Advice, Failure, FailureStep
from smrs.core import clock, db, markup
from smrs.core.errors import counted
from smrs.core.work import Report
from smrs.gateway import delivery, folders, sequences
from smrs.parties import queries as parties
from smrs.parties.identity import AGGREGATORS, NHH_AGGREGATOR, SUPPLIER, PartyId
from smrs.parties.models import Distributor
from smrs.register import items, reading, rows

Step = FailureStep.Kind

ROUTE = "advice"
LOCK = "write advices"
_TO_GO = Advice.objects.filter(written_at=None, is_withheld=False)
MOST_LISTED = 50_000
_NEWS = {
    Step.COPY: "We are sending an exact copy, under the same sequence number.",
    Step.RESEND: "The network was at fault, so we are treating it as a Resend, at no charge.",
    Step.REFRESH: "We are sending a refresh.",
    Step.REVISED: "The fault was ours. We are sending a revised file to put it right.",
    Step.AT_FAULT: "The fault seems to be the Data Aggregator's.",
    Step.RESOLVED: "It is now resolved.",
    Step.UNRESOLVED: "We have been unable to resolve it.",
}
_TROUBLES: dict[str, str] = {
    Failure.Kind.DELIVERY: "did not receive a file of instructions",
    Failure.Kind.TRANSMISSION: "could not load a file of instructions",
    Failure.Kind.INSTRUCTIONS: "could not apply instructions",
}


def tell_all(failure: Failure, kind: FailureStep.Kind, aside: str = "", *, now: datetime) -> None:
    """The file's recipient, which alone gets `aside`, and each supplier whose points it held."""
    if parties.is_in_shadow(failure.distributor):
        return
    tell_recipient(failure, kind, f"{_NEWS[kind]} {aside}".rstrip(), now=now)
    trouble = f"Data Aggregator {failure.recipient} {_TROUBLES[failure.kind]} from us"
    Advice.objects.bulk_create(
        Advice(
            **sequences.address(failure.distributor, PartyId(supplier, SUPPLIER)),
            failure=failure,
            kind=kind,
            at=now,
            text=f"{trouble}. This concerns {count:,} of your points. {_NEWS[kind]}"
            + ("" if mpans else " They are too many to list."),
            points=count,
            mpans=mpans,
        )
        for supplier, count, mpans in _suppliers(failure)
    )


def tell_recipient(
    failure: Failure,
    kind: FailureStep.Kind,
    news: str,
    sequence_numbers: Sequence[int] = (),
    *,
    now: datetime,
) -> None:
    if parties.is_in_shadow(failure.distributor):
        return
    failure.advices.create(
        **sequences.address(failure.distributor, failure.recipient),
        kind=kind,
        at=now,
        text=f"{failure.title}. {news}",
        sequence_numbers=list(sequence_numbers),
    )


def tell_resolved(failures: Sequence[Failure], *, now: datetime) -> None:
    """Nobody is troubled with the end of something that they never heard of."""
    advised = set(Advice.objects.filter(failure__in=failures).values_list("failure", flat=True))
    for failure in failures:
        if failure.pk in advised:
            tell_all(failure, Step.RESOLVED, now=now)


def write_due(report: Report) -> None:
    """At least once: after a crash the same name and text may appear again."""
    unwritten = _TO_GO.filter(distributor__in=parties.sending()).select_related("distributor")
    written, may_go = 0, delivery.gate("Advices", report)
    try:
        with db.claim(LOCK, wait=True):
            for advice in unwritten.defer("mpans").order_by("id"):
                if may_go(advice.distributor, advice.recipient):
                    whole = unwritten.get(pk=advice.pk)  # Each may list 50,000 points.
                    folders.publish(whole.name, [as_text(whole).encode()], ROUTE)
                    _TO_GO.filter(pk=advice.pk).update(written_at=clock.now())
                    written += 1
    except OSError as error:
        report.failures.append(f"{folders.outbound(ROUTE)} cannot be written: {error.strerror}.")
    if written:
        report.done.append(f"Wrote {counted(written, 'advice')} to forward.")


def withhold(distributor: Distributor) -> int:
    """In shadow mode, so that none which was waiting goes when it is left."""
    return _TO_GO.filter(distributor=distributor).update(is_withheld=True)


def as_text(advice: Advice) -> str:
    heading = [
        f"From: {advice.distributor.service}",
        f"To: {advice.recipient}",
        f"Date: {markup.instant(advice.at)}",
        f"Our reference: failure {advice.failure_id}, advice {advice.pk}",
    ]
    parts = ["\n".join(heading), advice.text, "\n".join(advice.mpans)]
    return "\n\n".join(filter(None, parts)) + "\n"


def _suppliers(failure: Failure) -> Iterator[tuple[str, int, list[str]]]:
    """Each with how many of its points are concerned and, if there is room, which.

    An instruction speaks of its significant date, and of its recipient's appointments after that.
    """
    party = failure.recipient
    if party.role not in AGGREGATORS:
        return
    is_half_hourly = party.role != NHH_AGGREGATOR
    classes = [k for k, v in items.MEASUREMENT_CLASSES.items() if v.half_hourly == is_half_hourly]
    appointed = (
        "data_aggregator = %s AND measurement_class = ANY(%s) AND energisation_status IS NOT NULL"
        " AND coalesce(upper(effective), 'infinity') >"
    )
    if refresh := sent.failed_refresh(failure):
        since, ours = refresh.build.significant_date, reading.mpan_range(failure.distributor)
        found = f"""
            {rows.ERAS.table} WHERE {appointed} %s AND point_id > %s AND point_id <= %s"""
        values: list[object] = [party.mpid, classes, since, *ours]
    else:
        points = sent.points(failure)
        found = f"""
            unnest(%s::bigint[], %s::date[]) AS failed (mpan, day)
            JOIN {rows.ERAS.table} ON point_id = mpan WHERE (effective @> day OR {appointed} day)"""
        values = [db.numbers(points), list(points.values()), party.mpid, classes]
    # However large a Full Refresh, it is one pass, and only so much of it leaves the database.
    yield from db.fetch(
        f"""
        SELECT supplier, count(*), CASE WHEN count(*) > %s THEN '{{}}'
            ELSE array_agg(point_id ORDER BY point_id)::text[] END
        FROM (SELECT DISTINCT supplier, point_id FROM {found} AND supplier IS NOT NULL) own
        GROUP BY supplier ORDER BY supplier
        """,
        [MOST_LISTED, *values],
    )
