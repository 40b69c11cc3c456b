"""What an instruction did, or why it was rejected, in words."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from registration.models import Outcome
from registration.rules import BOOKS
from registration.rules.advice import ADVICE
from registration.rules.reasons import BY_DATA_ITEM
from smrs.core import markup
from smrs.register import items
from smrs.register.models import Change

_LABELS = {name: item.label for name, item in (items.ITEMS | items.REGISTRATION).items()}
_LABELS |= {"meter": "Meter", "pending_supplier": "Pending", "withdrawn_supplier": "Cancelled"}
# By rule, since each flow has its own codes.
_MEANINGS = {
    code: BY_DATA_ITEM.get(book.code_name, {}) for book in BOOKS.values() for code in book.rules
}


def reasons(outcome: Outcome) -> list[dict[str, Any]]:
    return explained(outcome.reasons)


def explained(found: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Each reason with its code's `meaning`, and `advice` on what to send instead."""
    return [
        {
            **one,
            "meaning": _MEANINGS.get(one["rule"], {}).get(one["code"], ""),
            "advice": ADVICE.get(one["rule"], ""),
        }
        for one in found
    ]


def edits(change: Change) -> list[dict[str, Any]]:
    return labelled(change.summary)


def labelled(summary: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    return [
        {**one, "label": _LABELS.get(one["item"], one["item"])}
        | {side: _in_words(one["item"], one.get(side)) for side in ("old", "new")}
        for one in summary
    ]


def _in_words(item: str, value: Any) -> Any:
    if item == "disconnection_cause":
        return items.DISCONNECTION_CAUSES.get(value, value)
    is_day = item.endswith("_date") and re.fullmatch(r"\d{4}-\d\d-\d\d", str(value))
    return markup.day(value) if is_day else value
