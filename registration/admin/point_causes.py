"""Which Change set each of a point's values, and how many messages it caused."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from django.db.models import Count

from smrs.gateway.dip.models import DipMessage
from smrs.gateway.models import CssMessage, Notice
from smrs.register.models import Change, MeteringPoint

PAGE_SIZE = 20  # Of the history.


class Cause(NamedTuple):
    change: Change
    page: int  # Of the history, on which its messages are listed.
    messages: int


class Causes:
    """Those of a point as it was known at an instant."""

    def __init__(self, point: MeteringPoint, user: Any, known_at: datetime | None) -> None:
        told: Counter[int] = Counter()
        for model in Notice, CssMessage, DipMessage:
            if user.has_perm(f"{model._meta.app_label}.view_{model._meta.model_name}"):
                messages = model.objects.filter(mpan=point.mpan).values_list("change_id")
                told.update(dict(messages.annotate(Count("id"))))
        changes = point.changes.select_related("inbound_file").order_by("-version")
        self._newest_first = {
            one.pk: Cause(one, at // PAGE_SIZE + 1, told[one.pk])
            for at, one in enumerate(changes)
            if not known_at or one.recorded_at <= known_at
        }

    def by_id(self, change_id: int) -> Cause | None:
        return self._newest_first.get(change_id)

    def of(self, names: Sequence[str], since: date | None = None, new: str = "") -> Cause | None:
        """For what does not record its Change: the last to name it, or else the point's first.

        `new` is the first word of the value that it set.
        """
        cause = None
        for cause in self._newest_first.values():
            for edit in cause.change.summary:
                if (
                    edit["item"] in names
                    and (not since or edit.get("from_date") == since.isoformat())
                    and (not new or f"{edit['new']} ".startswith(f"{new} "))
                ):
                    return cause
        return cause
