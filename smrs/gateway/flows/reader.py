"""Reads any flow, in either envelope, as a stream of records."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from smrs.core.errors import BadValue, Faults, Refused, quoted
from smrs.gateway.flows import envelopes
from smrs.gateway.flows.catalogue import FLOWS
from smrs.gateway.flows.envelopes import Envelope, Header
from smrs.gateway.flows.layout import Flow, Group
from smrs.parties.identity import PartyId

_UNREADABLE = "The file cannot be read"
_AFTER_A_RECORD = " \t\r\n\x1a"

Line = tuple[int, str]


class FieldFault(NamedTuple):
    ref: str
    text: str
    cause: str


class Record(NamedTuple):
    """A record of the right shape. Its values are unchecked until `decode`."""

    line: int
    group: Group
    texts: list[str]

    def text(self, ref: str) -> str:
        return self.texts[self.group.position[ref]]

    def decode(self) -> tuple[dict[str, Any], list[FieldFault]]:
        """The fields that hold good values, by J reference, and what is wrong with the others."""
        values, faults = {}, []
        for (field, presence, other), text in zip(self.group.slots, self.texts, strict=True):
            if text and presence != "-":
                if other and len(text) <= other.length:
                    field = other
                try:
                    values[field.ref] = field.read(text)
                except BadValue as error:
                    faults.append(FieldFault(field.ref, text, str(error)))
            elif not presence:
                faults.append(FieldFault(field.ref, "", "is missing"))
        return values, faults


class Glimpse(NamedTuple):
    """What a header seems to say. None of it has been checked."""

    file_id: str
    flow_name: str
    sender: PartyId
    recipient: PartyId
    test_flag: str


def glimpse(lines: Iterable[str]) -> Glimpse | None:
    """Make out a header that may be too faulty to `read`. None if the file is no flow."""
    try:
        _, text = next(numbered(lines), (0, ""))
    except Refused:
        return None
    group_id, *texts = text.split("|") + [""] * 11
    if group_id not in envelopes.BY_HEADER:
        return None
    file_id, flow, from_role, from_id, to_role, to_id = texts[:6]
    sender, recipient = PartyId(from_id, from_role), PartyId(to_id, to_role)
    return Glimpse(file_id, flow[:5], sender, recipient, texts[10])


def numbered(lines: Iterable[str]) -> Iterator[Line]:
    """A file's records with their line numbers, without line ends or blank lines."""
    number = 0
    try:
        for number, line in enumerate(lines, start=1):
            if record := line.rstrip(_AFTER_A_RECORD):
                yield number, record
    except BadValue as error:
        raise Refused(f"{_UNREADABLE}:", [f"line {number + 1}: {error}"]) from None


def read(lines: Iterable[str]) -> tuple[Header, Iterator[Record]]:
    """The header, and the records between it and the trailer.

    Raises `Refused` for a bad header. The records raise it after the last of them if the
    structure or trailer is wrong, so read a file to its end before acting on any of it.
    """
    records = numbered(lines)
    first = next(records, None)
    if not first:
        raise Refused(f"{_UNREADABLE}:", ["line 1: the file is empty"])
    header = _header(*first)
    return header, _body(header, first, records)


def _header(line: int, text: str) -> Header:
    faults = Faults()
    envelope = envelopes.BY_HEADER.get(text.partition("|")[0])
    if not envelope:
        cause = f"a flow file starts with ZHV or ZHD, not {quoted(text, 12)}"
        raise Refused(f"{_UNREADABLE}:", [f"line {line}: {cause}"])
    values = _envelope_values(envelope.header, envelope, line, text, faults)
    if values and values[1] and values[1] not in FLOWS:
        faults.add(line, f"{quoted(values[1])} is not a flow and version that we know")
    faults.refuse_if_any(_UNREADABLE)
    file_id, flow, from_role, from_id, to_role, to_id, created_at, *_, test_flag = values
    sender, recipient = PartyId(from_id, from_role), PartyId(to_id, to_role)
    return Header(
        envelope, file_id or "", FLOWS[flow], sender, recipient, created_at, test_flag or ""
    )


def _envelope_values(
    group: Group, envelope: Envelope, line: int, text: str, faults: Faults
) -> list[Any]:
    values: list[Any] = []
    texts = _split(group, envelope, line, text, faults)
    for slot, field_text in zip(group.slots, texts or (), strict=False):
        values.append(None)
        try:
            if field_text:
                values[-1] = slot.field.read(field_text)
            elif not slot.presence:
                faults.add(line, f"{slot.field.name} is missing")
        except BadValue as error:
            faults.add(line, f"{slot.field.name} {quoted(field_text)} {error}")
    return values


def _split(
    group: Group, envelope: Envelope, line: int, text: str, faults: Faults
) -> list[str] | None:
    texts = text.split("|")[1:]
    if envelope.ending and (not texts or texts.pop()):
        faults.add(line, f"record {group.id} does not end with |")
    elif len(texts) != len(group.slots):
        faults.add(line, f"record {group.id} has {len(texts)} fields, not {len(group.slots)}")
    else:
        return texts
    return None


def _body(header: Header, first: Line, lines: Iterator[Line]) -> Iterator[Record]:
    opening = list(islice(lines, 2))
    flow = structure(header.flow, opening)
    faults, checksum = Faults(), envelopes.Checksum()
    nesting = _Nesting(flow, header.sender.role, faults)
    line, count, flow_count = first[0], 0, 0
    checksum.add(first[1])
    for line, text in chain(opening, lines):
        group_id = text.partition("|")[0]
        if group_id == envelopes.TRAILER:
            nesting.finish(line)
            _check_trailer(header, line, text, (count, checksum.value, flow_count), faults)
            if extra := next(lines, None):
                faults.add(extra[0], "there are records after the trailer")
            break
        checksum.add(text)
        count += 1
        group = flow.unambiguous.get(group_id) or nesting.find(group_id, flow)
        if not group:
            faults.add(line, f"{quoted(group_id, 12)} is not a record of {flow.name}")
            continue
        flow_count += group is flow.top[0]
        texts = _split(group, header.envelope, line, text, faults)
        nesting.enter(group, line, texts)
        if texts is not None and not faults:
            yield Record(line, group, texts)
    else:
        faults.add(line, "the file is cut short: it ends here, with no ZPT trailer")
    faults.refuse_if_any(_UNREADABLE)


def structure(flow: Flow, opening: Sequence[Line]) -> Flow:
    """A flow with two structures says which it has in one of its first records."""
    if flow.alternative:
        when, other = flow.alternative
        for _, text in opening:
            group_id, *texts = text.split("|")
            group = flow.groups.get(group_id)
            if group and when.holds(dict(zip(group.refs, texts, strict=False)).get(when.ref, "")):
                return other
    return flow


def _check_trailer(
    header: Header, line: int, text: str, totals: tuple[int, int, int], faults: Faults
) -> None:
    count, checksum, flow_count = totals
    trailer = header.envelope.trailer
    expected = {
        "J1064": header.file_id,
        "J1067": count + 2 if header.envelope is envelopes.POOL else count,
        "J1078": checksum,
        "J1066": flow_count,
    }
    values = _envelope_values(trailer, header.envelope, line, text, faults)
    for slot, value in zip(trailer.slots, values, strict=False):
        actual = expected.get(slot.field.ref, value)
        if value is not None and value != actual:
            faults.add(
                line, f"the trailer's {slot.field.name} is {value}, but the file's is {actual}"
            )


class _Level:
    """The children of one record, and how far through them the file has come."""

    def __init__(self, groups: Sequence[Group], parent: Group | None, texts: list[str] | None):
        self.groups, self.parent, self.texts = groups, parent, texts
        self.index = self.seen = 0


class _Nesting:
    """Checks that records come in layout order, under their parents, as often as allowed."""

    def __init__(self, flow: Flow, sender_role: str, faults: Faults) -> None:
        self._levels = [_Level(flow.top, None, None)]
        self._sender_role, self._faults = sender_role, faults

    def find(self, group_id: str, flow: Flow) -> Group | None:
        """The group of this id under the nearest open parent, or else any, to be out of place."""
        ahead = (one for level in reversed(self._levels) for one in level.groups[level.index :])
        return next((one for one in ahead if one.id == group_id), flow.groups.get(group_id))

    def enter(self, group: Group, line: int, texts: list[str] | None) -> None:
        levels = self._levels
        depth = len(levels) - 1
        while depth >= 0 and group not in levels[depth].groups:
            depth -= 1
        if depth < 0 or (index := levels[depth].groups.index(group)) < levels[depth].index:
            self._faults.add(line, f"record {group.id} is out of place")
            return
        while len(levels) > depth + 1:
            self._leave(line)
        level = levels[depth]
        self._advance(level, index, line)
        level.seen += 1
        if group.most and level.seen > group.most:
            self._faults.add(line, f"record {group.id} may not be repeated")
        if group.children:
            levels.append(_Level(group.children, group, texts))

    def finish(self, line: int) -> None:
        while self._levels:
            self._leave(line)

    def _leave(self, line: int) -> None:
        level = self._levels.pop()
        self._advance(level, len(level.groups), line)

    def _advance(self, level: _Level, index: int, line: int) -> None:
        while level.index < index:
            group = level.groups[level.index]
            if level.seen < group.least and self._is_required(group, level):
                self._faults.add(line, f"record {group.id} is missing before this line")
            level.index, level.seen = level.index + 1, 0

    def _is_required(self, group: Group, level: _Level) -> bool:
        if not group.when:
            return True
        if not group.when.ref:
            return group.when.holds(self._sender_role)
        if not (level.parent and level.texts):
            return False
        return group.when.holds(level.texts[level.parent.position[group.when.ref]])
