"""What an instruction did, or why it was rejected, in words."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from registration.mhhs import site
from registration.models import Outcome
from registration.rules import BOOKS
from registration.rules.advice import ADVICE
from registration.rules.reasons import BY_DATA_ITEM
from smrs.core import markup
from smrs.register import items, wording
from smrs.register.models import Change
from smrs.register.timeline import Stage, Timeline

_LABELS = {name: item.label for name, item in (items.ITEMS | items.REGISTRATION).items()}
_LABELS |= {"meter": "Meter", "pending_supplier": "Pending", "withdrawn_supplier": "Cancelled"}
_PROPOSED = {f"proposed_{name}": f"Proposed {label}" for name, label in site.LABELS.items()}
_LABELS |= _PROPOSED
_STAGES: dict[str, str] = {
    Stage.PROPOSED: "awaiting its answer",
    Stage.ACCEPTED: "accepted but not yet firm",
}
_YES_OR_NO = {"Y": "yes", "N": "no"}
_WORDS: dict[str, Mapping[Any, str]] = {
    "disconnection_cause": items.DISCONNECTION_CAUSES,
    items.MODE: {None: "legacy", **items.DATED[items.MODE].meanings},
    "connection_type": items.CONNECTION_TYPES,
    "market_segment": items.MARKET_SEGMENTS,
    "domestic_premises": _YES_OR_NO,
    "awaits_agents": {None: "no", **_YES_OR_NO},
}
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


def edits(change: Change, point: Timeline | None = None) -> list[dict[str, Any]]:
    return labelled(change.summary, point)


def labelled(
    summary: Iterable[Mapping[str, Any]], point: Timeline | None = None
) -> list[dict[str, Any]]:
    """The mode leads, since the rest follows from it. `mhhs_from` would only repeat it."""
    entries = sorted(summary, key=lambda one: one["item"] != items.MODE)
    if entries and entries[0]["item"] == items.MODE:
        entries = [one for one in entries if one["item"] != "mhhs_from"]
    return [
        {**one, "label": _label(one, entries, point)}
        | {side: _in_words(one["item"], one.get(side)) for side in ("old", "new")}
        for one in entries
    ]


def _label(
    entry: Mapping[str, Any], summary: Sequence[Mapping[str, Any]], point: Timeline | None
) -> str:
    """A summary has no agent's type, so its other entries tell a Metering Service."""
    usual: str = _LABELS.get(entry["item"], entry["item"])
    if entry["item"] != "meter_operator":
        return usual
    day, service = entry["from_date"], wording.METERING_SERVICE
    turns = [one for one in summary if one["item"] == items.MODE and one["from_date"] <= day]
    if turns:
        was, now = (service if turns[-1][side] == items.MHHS else usual for side in ("old", "new"))
        return f"{was}, then {now}" if was != now and turns[-1]["from_date"] == day else now
    is_proposed = any(one["item"] == "proposed_meter_operator" for one in summary)
    return service if is_proposed or (point and point.is_mhhs(date.fromisoformat(day))) else usual


def _in_words(item: str, value: Any) -> Any:
    if item in _WORDS:
        return _WORDS[item].get(value, value)
    if item in _PROPOSED and value:
        provider, _, stage = value.partition(" ")
        return f"{provider}, {_STAGES.get(stage, stage)}"
    is_day = item.endswith(("_date", "_from")) and re.fullmatch(r"\d{4}-\d\d-\d\d", str(value))
    return markup.day(value) if is_day else value
