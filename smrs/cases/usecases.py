from datetime import datetime

from smrs.cases.models import Case
from smrs.parties.models import Distributor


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
