"""One history of everything that staff edit. Any `Audited` model joins it unasked."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from functools import cache
from typing import Any, NamedTuple

from django.apps import apps
from django.db.models import F, Model, OuterRef, QuerySet, Subquery, Value
from django.utils.text import capfirst

from registration.audit.period import Period
from smrs.core import markup
from smrs.core.models import Audited
from smrs.parties import staff
from smrs.parties.models import AccessChange, Distributor

ACCESS = "access"
# The service edits these all day. Its own edits show only when the kind is asked for.
_BUSY = ("cases.case", "refreshes.request")
_UNSHOWN = ("id", "digest", "blob")

Stamp = tuple[datetime, int, str]  # When, the id of the history's row, and the kind.


class Difference(NamedTuple):
    label: str
    old: str
    new: str


class Edit(NamedTuple):
    at: datetime
    by: str  # Empty for the service or a command.
    kind: str
    record: Model
    action: str
    differences: list[Difference]
    reason: str = ""


@cache
def _models() -> dict[str, Any]:
    return {one._meta.label_lower: one for one in apps.get_models() if issubclass(one, Audited)}


def kinds() -> dict[str, str]:
    names = {kind: str(capfirst(one._meta.verbose_name)) for kind, one in _models().items()}
    return dict(sorted((names | {ACCESS: "Access"}).items(), key=lambda pair: pair[1].lower()))


def matching(user: Any, period: Period, *, person: Any = None, kind: str = "") -> QuerySet[Any]:
    """The `Stamp` of each edit, newest first."""
    parts: list[QuerySet[Any]] = []
    for name, model in _models().items():
        rows = _theirs(model, user).filter(period.holding("history_date"))
        if person:
            rows = rows.filter(history_user=person)
        elif name in _BUSY and not kind:
            rows = rows.filter(history_user__isnull=False)
        if kind in ("", name):
            parts.append(_stamps(rows, "history_date", name))
    if kind in ("", ACCESS):
        access = AccessChange.objects.filter(period.holding("changed_at"))
        if person:
            access = access.filter(changed_by=person.get_username())
        parts.append(
            _stamps(access if staff.sees_all(user) else access.none(), "changed_at", ACCESS)
        )
    whole = parts[0].union(*parts[1:], all=True) if parts[1:] else parts[0]
    return whole.order_by("-edit_at", "-edit_id", "edit_kind")


def described(stamps: Sequence[Stamp]) -> list[Edit]:
    """In two queries for each kind among them."""
    wanted = defaultdict(list)
    for _, pk, kind in stamps:
        wanted[kind].append(pk)
    found = {
        (kind, pk): edit
        for kind, ids in wanted.items()
        for pk, edit in (_of_access(ids) if kind == ACCESS else _of_model(kind, ids))
    }
    return [found[kind, pk] for _, pk, kind in stamps]


def _stamps(rows: QuerySet[Any], when: str, kind: str) -> QuerySet[Any]:
    named = rows.order_by().annotate(edit_at=F(when), edit_id=F("pk"), edit_kind=Value(kind))
    stamps: QuerySet[Any] = named.values_list("edit_at", "edit_id", "edit_kind")
    return stamps


def _theirs(model: Any, user: Any) -> QuerySet[Any]:
    rows: QuerySet[Any] = model.history.all()
    path = "id" if model is Distributor else _path_to_distributor(model)
    return staff.narrow(rows, user, path) if path else rows


def _path_to_distributor(model: Any) -> str | None:
    """Its own, or that of a record to which it belongs, as a key does to its party."""
    links = {one.name: one.related_model for one in model._meta.fields if one.is_relation}
    if "distributor" in links:
        return "distributor"
    owners = (name for name, other in links.items() if hasattr(other, "distributor"))
    return next((f"{name}__distributor" for name in owners), None)


def _of_access(ids: Sequence[int]) -> Iterator[tuple[int, Edit]]:
    for one in AccessChange.objects.filter(pk__in=ids).select_related("user"):
        differences = [Difference(one.what, one.before, one.after)] * bool(one.before or one.after)
        action = "Changed" if differences else one.what
        yield one.pk, Edit(one.changed_at, one.changed_by, "Access", one.user, action, differences)


def _of_model(kind: str, ids: Sequence[int]) -> Iterator[tuple[int, Edit]]:
    model, label = _models()[kind], kinds()[kind]
    fields = model._meta.fields
    history = model.history.select_related(*(one.name for one in fields if one.is_relation))
    earlier = model.history.filter(id=OuterRef("id"), history_id__lt=OuterRef("history_id"))
    previous = Subquery(earlier.order_by("-history_id").values("history_id")[:1])
    rows = history.filter(pk__in=ids).select_related("history_user").annotate(previous=previous)
    before = history.in_bulk([row.previous for row in rows if row.previous])
    for row in rows:
        old, new = _said(fields, before.get(row.previous)), _said(fields, row)
        if row.history_type == "-":
            old, new = new, {}
        differences = [
            Difference(name, old.get(name, ""), new.get(name, ""))
            for name in old | new
            if old.get(name, "") != new.get(name, "")
        ]
        record = model(**{one.attname: getattr(row, one.attname) for one in fields})
        record._state.fields_cache = row._state.fields_cache  # Naming it then needs no query.
        by, action = str(row.history_user or ""), row.get_history_type_display()
        reason = row.history_change_reason or ""
        yield row.pk, Edit(row.history_date, by, label, record, action, differences, reason)


def _said(fields: Sequence[Any], row: Any) -> dict[str, str]:
    shown = [one for one in fields if row and one.name not in _UNSHOWN]
    return {capfirst(str(one.verbose_name)): _in_words(one, row) for one in shown}


def _in_words(field: Any, row: Any) -> str:
    value = getattr(row, field.name, None)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, date):
        return markup.instant(value) if isinstance(value, datetime) else markup.day(value)
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False) if value else ""
    return "" if value is None else str(dict(field.flatchoices).get(value, value))
