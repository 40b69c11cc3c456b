from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from simple_history.utils import bulk_create_with_history

from smrs.cases.models import Case
from smrs.parties.models import Distributor


class Opening(NamedTuple):
    key: str
    title: str
    detail: str
    due_at: datetime


def open_cases(distributor: Distributor, openings: Sequence[Opening], *, now: datetime) -> None:
    """Raise many cases at once, under keys that have never been used."""
    if openings:
        new = [Case(distributor=distributor, opened_at=now, **one._asdict()) for one in openings]
        bulk_create_with_history(new, Case, default_date=now)


def open_case(
    key: str,
    *,
    distributor: Distributor | None,
    title: str,
    detail: str,
    due_at: datetime,
    now: datetime,
) -> Case:
    """Raise a case. If one is open under this key, it keeps its deadline and takes the new text."""
    case, _ = Case.objects.get_or_create(
        key=key,
        closed_at=None,
        defaults={
            "distributor": distributor,
            "title": title,
            "detail": detail,
            "due_at": due_at,
            "opened_at": now,
        },
    )
    if (case.title, case.detail) != (title, detail):
        case.title, case.detail = title, detail
        case.save()
    return case


def close_case(key: str, *, now: datetime) -> None:
    for case in Case.objects.filter(key=key, closed_at=None):
        case.closed_at = now
        case.save()


def close_cases(keys: Sequence[str], *, now: datetime) -> None:
    """Close many at once."""
    closing = list(Case.objects.filter(key__in=keys, closed_at=None))
    for case in closing:
        case.closed_at = now
    Case.objects.filter(pk__in=[case.pk for case in closing]).update(closed_at=now)
    Case.history.bulk_history_create(closing, update=True, default_date=now)
