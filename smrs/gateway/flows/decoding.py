"""Records as people read them: each field with its name, J reference and meaning.

Unlike `reader`, this never refuses. It shows what it can, and says what is wrong with the rest.
"""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime
from itertools import chain, islice
from typing import Any, NamedTuple

from smrs.core.errors import quoted
from smrs.gateway.flows import envelopes, reader
from smrs.gateway.flows.catalogue import BY_NAME, FLOWS
from smrs.gateway.flows.envelopes import Envelope
from smrs.gateway.flows.layout import Flow, Group
from smrs.parties.identity import ROLE_NAMES

OPENING = 3  # So many records settle how the rest of a file is read.
_BLANKS = " \t\r\n\x1a"

# What a code means, by J reference. Higher apps add the codes that they know.
MEANINGS: dict[str, Callable[[str], str | None]] = {
    "J0001": ROLE_NAMES.get,
    "J1094": ROLE_NAMES.get,
    "J0937": lambda text: FLOWS[text].title if text in FLOWS else None,
    "J1063": lambda text: "live data" if text == envelopes.LIVE else "test data",
}


class Value(NamedTuple):
    ref: str
    name: str
    text: str
    meaning: str = ""
    fault: str = ""  # It continues a sentence: "is missing".


class Decoded(NamedTuple):
    """One line. `name` is empty if it is no record that we know. Empty fields are listed too."""

    line: int
    text: str
    group: str = ""
    name: str = ""
    fields: Sequence[Value] = ()
    faults: Sequence[str] = ()


def decode_file(lines: Iterable[str]) -> Iterator[Decoded]:
    """Every record of a flow file, its header and trailer too, as a stream."""
    records = ((n, text) for n, text in enumerate(lines, start=1) if text.rstrip(_BLANKS))
    opening = list(islice(records, OPENING))
    decoder = Decoder.for_file([text for _, text in opening])
    for number, text in chain(opening, records):
        yield decoder.decode(number, text)


def decode_message(flow_name: str, records: Sequence[str]) -> list[Decoded]:
    """The records of a `Message`, which has no envelope and may not have its number yet."""
    if flow_name not in BY_NAME:
        return [decode_json(number, text) for number, text in enumerate(records, start=1)]
    decoder = Decoder(reader.structure(BY_NAME[flow_name], list(enumerate(records[:2]))))
    return [decoder.decode(number, text) for number, text in enumerate(records, start=1)]


def decode_json(line: int, text: str) -> Decoded:
    """A message to or from CSS, whose fields name themselves."""
    try:
        parsed = json.loads(text)
        if isinstance(parsed, dict):
            kind = str(parsed.get("eventType") or "Message")
            return Decoded(line, text, "", kind, list(_members(parsed)))
    except (ValueError, RecursionError):
        pass
    return Decoded(line, text, faults=["it is not a JSON object"] if text.strip() else [])


def meaning(ref: str, text: str) -> str:
    return (MEANINGS[ref](text) or "") if ref in MEANINGS else ""


class Decoder:
    """Reads one file's records in order, from any line onwards."""

    def __init__(self, flow: Flow | None, envelope: Envelope | None = None) -> None:
        self._flow, self._envelope = flow, envelope
        self._parents: list[Group] = []

    @classmethod
    def for_file(cls, opening: Sequence[str]) -> "Decoder":
        """From a file's first lines. If they name no flow that we know, little is decoded."""
        records = list(enumerate(filter(None, (one.rstrip(_BLANKS) for one in opening))))
        group_id, _, reference, *_ = [*(records[0][1] if records else "").split("|"), "", ""]
        envelope = envelopes.BY_HEADER.get(group_id)
        flow = FLOWS.get(reference) if envelope else None
        return cls(flow and reader.structure(flow, records[1:OPENING]), envelope)

    def decode(self, line: int, text: str) -> Decoded:
        text = text.rstrip("\r\n")
        group_id, *texts = text.rstrip(_BLANKS).split("|")
        if self._envelope and self._envelope.ending and texts and not texts[-1]:
            texts.pop()
        group = self._find(group_id, len(texts))
        if not group:
            if self._flow and (group_id or texts):
                fault = f"{quoted(group_id, 12)} is not a record of {self._flow.name}"
                return Decoded(line, text, faults=[fault])
            return Decoded(line, text)
        width, faults = len(group.slots), []
        if len(texts) != width:
            faults.append(f"record {group.id} has {len(texts)} fields, not {width}")
        record = reader.Record(line, group, (texts + [""] * width)[:width])
        return Decoded(line, text, group.id, group.name, list(self._values(record)), faults)

    def _values(self, record: reader.Record) -> Iterator[Value]:
        read, faults = record.decode()
        causes = {(one.ref, one.text): one.cause for one in faults}
        if not self._envelope:
            causes.pop(("J0109", ""), None)  # It is numbered when it joins a file.
        for (field, _, other), text in zip(record.group.slots, record.texts, strict=True):
            if text and other and len(text) <= other.length:
                field = other
            fault = causes.get((field.ref, text), "")
            words = _in_words(field.ref, text, read.get(field.ref)) if text and not fault else ""
            yield Value(field.ref, field.name, text, words, fault)

    def _find(self, group_id: str, width: int) -> Group | None:
        for group in (self._envelope.header, self._envelope.trailer) if self._envelope else ():
            if group.id == group_id:
                return group
        if not self._flow or group_id not in self._flow.groups:
            return None
        # An id may recur under different parents, so the nearest open one decides.
        for depth in range(len(self._parents), -1, -1):
            for group in self._parents[depth - 1].children if depth else self._flow.top:
                if group.id == group_id:
                    self._parents[depth:] = [group]
                    return group
        named = [one for one in _all(self._flow.top) if one.id == group_id]
        self._parents = [min(named, key=lambda one: abs(len(one.slots) - width))]
        return self._parents[0]


def _all(groups: Sequence[Group]) -> Iterator[Group]:
    for group in groups:
        yield group
        yield from _all(group.children)


def _in_words(ref: str, text: str, value: Any) -> str:
    if isinstance(value, date):
        time = f", {value:%H:%M:%S}" if isinstance(value, datetime) else ""
        return f"{value.day} {value:%b %Y}{time}"
    return meaning(ref, text)


def _members(parsed: dict[str, Any]) -> Iterator[Value]:
    for name, value in parsed.items():
        if isinstance(value, dict):
            yield from _members(value)
        elif isinstance(value, list) and value and all(isinstance(one, dict) for one in value):
            for one in value:
                yield Value("", name, ", ".join(f"{v.name} {v.text}" for v in _members(one)))
        elif isinstance(value, list):
            yield Value("", name, ", ".join(str(one) for one in value if one))
        else:
            yield Value("", name, "" if value is None else str(value))
