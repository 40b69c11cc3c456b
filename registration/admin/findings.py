"""What an instruction did, or why it was rejected, in words."""

from typing import Any

from registration.models import Outcome
from registration.rules.reasons import MEANINGS
from smrs.register import items
from smrs.register.models import Change

_LABELS = {name: item.label for name, item in (items.ITEMS | items.REGISTRATION).items()}


def reasons(outcome: Outcome) -> list[dict[str, Any]]:
    return [{**one, "meaning": MEANINGS.get(one["code"], "")} for one in outcome.reasons]


def edits(change: Change) -> list[dict[str, Any]]:
    return [{**one, "label": _LABELS.get(one["item"], one["item"])} for one in change.summary]
