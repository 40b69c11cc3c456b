"""The words in which layouts are declared."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from smrs.core.errors import BadValue
from smrs.gateway.flows.dictionary import FIELDS
from smrs.gateway.flows.fields import Field


class MalformedOutput(Exception):
    """We were about to send something ill formed. This is a bug, never a sender's fault."""


class When(NamedTuple):
    """A test of one field of the parent group or, with no `ref`, of the sender's role."""

    ref: str
    values: tuple[str, ...]
    negated: bool = False

    def holds(self, text: str) -> bool:
        return (text in self.values) != self.negated


RELATED = When("J2245", ("N",), negated=True)
SENT_BY_US = When("", ("P",))


class Slot(NamedTuple):
    field: Field
    presence: str  # "" if mandatory, "?" if optional, "-" if always empty.
    other: Field | None  # What it may hold instead.


class Group:
    """One kind of record: its id, how often it occurs, its fields in order, and its children."""

    def __init__(
        self,
        id: str,
        range: str,
        name: str,
        fields: str,
        *children: "Group",
        when: When | None = None,
        items: Mapping[str, Field] = FIELDS,
    ) -> None:
        self.id, self.range, self.name, self.children, self.when = id, range, name, children, when
        self.least = int(range[0])
        self.most = None if range[-1] == "*" else int(range[-1])
        self.slots = [_slot(text, items) for text in fields.split()]
        self.refs = [slot.field.ref for slot in self.slots]
        self.position = {ref: index for index, ref in enumerate(self.refs)}
        self._writers = [(slot.field.write, slot.presence) for slot in self.slots]

    def write(self, *values: Any) -> str:
        """One record, without the separator that the envelope may add to its end.

        The instruction number may be None: it is filled in when the record joins a file.
        """
        texts = [self.id]
        try:
            for (write, presence), value in zip(self._writers, values, strict=True):
                if value is not None and presence != "-":
                    texts.append(write(value))
                elif presence or self.refs[len(texts) - 1] == "J0109":
                    texts.append("")
                else:
                    raise BadValue("is missing")
        except BadValue as error:
            ref = self.refs[len(texts) - 1]
            raise MalformedOutput(f"{self.id} {ref} {values[len(texts) - 1]!r} {error}") from None
        return "|".join(texts)

    def write_named(self, values: Mapping[str, Any]) -> str:
        """As `write`, from values keyed by J reference. Others are left empty."""
        return self.write(*map(values.get, self.refs))


class Flow:
    """`routes` lists who may send it to whom, as in "X>P". `alternative` is a second structure."""

    def __init__(
        self,
        name: str,
        version: str,
        title: str,
        routes: str,
        *groups: Group,
        alternative: "tuple[When, Flow] | None" = None,
    ) -> None:
        self.name, self.version, self.title = name, version, title
        self.routes = {(route[0], route[2]) for route in routes.split()}
        self.top = groups
        self.groups = {group.id: group for group in _walk(groups)}
        # An id that recurs under different parents means nothing until its place is known.
        uses = Counter(group.id for group in _walk(groups))
        self.unambiguous = {id: group for id, group in self.groups.items() if uses[id] == 1}
        self.alternative = alternative

    def __getitem__(self, group_id: str) -> Group:
        return self.groups[group_id]


def _slot(text: str, items: Mapping[str, Field]) -> Slot:
    refs = text.rstrip("?-")
    ref, _, other = refs.partition("/")
    return Slot(items[ref], text[len(refs) :], items[other] if other else None)


def _walk(groups: Sequence[Group]) -> Iterator[Group]:
    for group in groups:
        yield group
        yield from _walk(group.children)
