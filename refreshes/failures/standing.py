"""A failure as it stands, for the command line and the back office."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet

from refreshes.failures import codes
from refreshes.models import FailedInstruction, Failure
from smrs.core import clock
from smrs.core.errors import Refused


def every() -> QuerySet[Failure]:
    return Failure.objects.select_related("distributor", "file__distributor").order_by("id")


def numbered(number: int) -> Failure:
    if not (failure := every().filter(pk=number).first()):
        raise Refused(f"There is no failure {number}.")
    return failure


def outline(failure: Failure) -> dict[str, Any]:
    file, closed_at = failure.file, failure.closed_at
    return {
        "id": failure.pk,
        "distributor": failure.distributor.mpid,
        "party": str(failure.recipient),
        "kind": failure.kind,
        "status": failure.status,
        "file": file and file.name,
        "sequence_number": file and file.sequence_number,
        "opened_at": failure.opened_at.astimezone(clock.LONDON).isoformat(),
        "closed_at": closed_at and closed_at.astimezone(clock.LONDON).isoformat(),
        "title": failure.title,
    }


def log(failure: Failure) -> list[dict[str, Any]]:
    return [
        {
            "at": step.at.astimezone(clock.LONDON).isoformat(),
            "by": step.actor,
            "kind": step.kind,
            "text": step.text,
        }
        for step in failure.steps.order_by("id")
    ]


def instructions(failure: Failure) -> Iterator[dict[str, Any]]:
    return map(instruction, failure.instructions.order_by("id").iterator())


def instruction(one: FailedInstruction) -> dict[str, Any]:
    """`named` and `significant_date` are the aggregator's. `mpan` is the point that we sent."""
    return {
        "number": one.number,
        "named": one.named,
        "mpan": one.mpan,
        "significant_date": one.significant_date and one.significant_date.isoformat(),
        "information_only": one.is_information,
        "reasons": [{**reason, "meaning": codes.meaning(reason["code"])} for reason in one.reasons],
    }
