"""What an instruction did, or why it was rejected, in words."""

from typing import Any

from registration.models import Outcome
from registration.rules import BOOKS
from registration.rules.reasons import BY_DATA_ITEM
from smrs.register import items
from smrs.register.models import Change

_LABELS = {name: item.label for name, item in (items.ITEMS | items.REGISTRATION).items()}
_LABELS |= {"meter": "Meter", "pending_supplier": "Pending", "withdrawn_supplier": "Cancelled"}
# By rule, since each flow has its own codes.
_MEANINGS = {
    code: BY_DATA_ITEM.get(book.code_name, {}) for book in BOOKS.values() for code in book.rules
}


def reasons(outcome: Outcome) -> list[dict[str, Any]]:
    return [
        {**one, "meaning": _MEANINGS.get(one["rule"], {}).get(one["code"], "")}
        for one in outcome.reasons
    ]


def edits(change: Change) -> list[dict[str, Any]]:
    return [{**one, "label": _LABELS.get(one["item"], one["item"])} for one in change.summary]
