"""What the JSON channels share. A request is stored as JSON Lines, an instruction to a line."""

import json
from collections.abc import Callable, Iterator, Mapping
from typing import IO, Any, NamedTuple

from registration.channels.as_json import shapes
from registration.channels.base import Channel
from registration.instructions import Malformed
from smrs.core import mpans
from smrs.core.errors import BadValue


class Entry(NamedTuple):
    line: int
    fields: Mapping[str, Any]

    @property
    def number(self) -> int:
        given = self.fields.get("number")
        return self.line if given is None else int(given)


class JsonChannel(Channel[Entry]):
    """`flow` names the flow that it stands for. The API answers the sender, so no message does."""

    name: str
    roles: tuple[str, ...]  # Those that may send it.
    shape: shapes.Shape

    def faults(self, fields: Mapping[str, Any]) -> Iterator[shapes.Fault]:
        """Nothing with one of these is stored, so `instruction` may trust the shape."""
        return shapes.faults(self.shape, fields)

    def entries(self, stream: IO[bytes]) -> Iterator[Entry]:
        return (Entry(line, json.loads(text)) for line, text in enumerate(stream, start=1))


class Reader:
    """Reads one instruction's values, and gathers what is wrong with them."""

    def __init__(self) -> None:
        self.malformed: dict[str, Malformed] = {}

    def __call__(self, name: str, text: str | None, parse: Callable[[str], Any]) -> Any:
        try:
            return None if text is None else parse(text.strip())
        except BadValue as error:
            self.malformed[name] = Malformed(str(text), str(error))
            return None

    def mpan(self, entry: Entry) -> Any:
        return self("mpan", entry.fields["mpan"], mpans.parse)
