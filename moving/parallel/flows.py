"""What a flow file says, point by point, without its numbers and however it was batched."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from moving.parallel.meanings import Meaning, as_parent
from smrs.core.errors import Refused
from smrs.gateway.flows import reader, writer
from smrs.gateway.flows.catalogue import BY_NAME
from smrs.gateway.flows.layout import Flow, Group

MOST_RECORDS = 100_000  # For one point. It bounds the memory.
_FILE_NUMBER, _INSTRUCTION_NUMBER, _ANSWERED_FILE = "J0330", "J0109", "J1064"
_TIME = "received"


class Said(NamedTuple):
    """One point's part of a file. A Full Refresh has one for each of its points."""

    file_number: int  # 0 if the flow has none.
    line: int
    subject: str  # Its MPAN, or else the id of the file that it answers.
    body: str  # Its records, after those above it, a line each.


class _Plan(NamedTuple):
    opens: bool  # Each record of this group starts a `Said`.
    is_within: bool
    subject: int | None
    blanked: tuple[int, ...]


def read(flow: Flow, records: Iterable[reader.Record]) -> Iterator[Said]:
    plans = _plans(flow)
    above: dict[str, str] = {}
    texts: list[str] = []
    number, line, subject, is_empty = 0, 0, "", True
    for at, group, values in records:
        opens, is_within, subject_at, blanked = plans[group]
        if group.refs == [_FILE_NUMBER]:
            number = int(values[0]) if values[0].isdecimal() and len(values[0]) < 19 else 0
            continue
        if texts and (opens or not is_within):
            yield _said(number, line, subject, texts)
            texts = []
        for position in blanked:
            values[position] = ""
        text = f"{group.id}|{'|'.join(values)}"
        if opens:
            texts, line, is_empty = [*above.values(), text], at, False
            subject = "" if subject_at is None else values[subject_at].strip()
        elif is_within:
            texts.append(text)
            if len(texts) > MOST_RECORDS:
                raise Refused(
                    "The file cannot be read:", [f"line {at}: a point has too many records"]
                )
        else:
            above[group.id], line = text, at
    if texts or (is_empty and above):  # A Full Refresh may list no point.
        yield _said(number, line, subject, texts or list(above.values()))


def meaning(flow_name: str, body: str) -> Meaning:
    """Each record's fields by name. Padding and leading zeros of numbers mean nothing."""
    flow = reader.structure(BY_NAME[flow_name], list(enumerate(body.split("\n", 2)[:2])))
    found: Meaning = {}
    records = [text.split("|") for text in body.split("\n")]
    counts = Counter(record[0] for record in records)
    inherited: dict[Group, dict[str, str]] = {}
    for group_id, *values in records:
        group, row = flow[group_id], {}
        for (field, _, _), value in zip(group.slots, values, strict=True):
            if value := value.strip():
                is_number = field.kind in ("NUM", "INT") or field.ref == "J0147"
                row[f"{field.ref} {field.name}"] = value.lstrip("0") or "0" if is_number else value
        passed_on = inherited.get(group, {}) | (as_parent(row) if counts[group_id] > 1 else {})
        row |= inherited.get(group, {})
        inherited |= dict.fromkeys(group.children, passed_on)
        found.setdefault(f"{group.id} {group.name}", []).append(row)
    return found


def _said(number: int, line: int, subject: str, texts: list[str]) -> Said:
    body = "\n".join(texts)
    return Said(number, line, subject or "(none)", body)


@cache
def _plans(flow: Flow) -> dict[Group, _Plan]:
    plans = {}
    for one in flow, *(flow.alternative[1:] if flow.alternative else ()):
        groups = list(_descent(one.top))
        named = (group for group in groups if _position(group, "MPAN") is not None)
        opener = next(named, None) or next(g for g in groups if g.refs != [_FILE_NUMBER])
        within = set(_descent([opener]))
        subject = _position(opener, "MPAN")
        if subject is None:
            subject = opener.position.get(_ANSWERED_FILE)
        # In a flow that we do not number, an instruction number is its sender's, and means much.
        ours = (_TIME, _INSTRUCTION_NUMBER) if writer.is_numbered(one) else (_TIME,)
        for group in groups:
            blanked = tuple(group.position[ref] for ref in ours if ref in group.position)
            plans[group] = _Plan(group is opener, group in within, subject, blanked)
    return plans


def _descent(groups: Iterable[Group]) -> Iterator[Group]:
    for group in groups:
        yield group
        yield from _descent(group.children)


def _position(group: Group, kind: str) -> int | None:
    slots = enumerate(group.slots)
    return next((at for at, one in slots if one.field.kind == kind and one.presence != "-"), None)
