"""Reading many objects, as JSON Lines or one JSON array, with only a little of it in memory."""

import codecs
import json
import re
from collections.abc import Iterator
from typing import IO, Any

from smrs.core import strict_json
from smrs.core.errors import BadValue

LARGEST_ENTRY = 256 << 10  # In characters.

_SPACE = re.compile(r"[ \t\r\n]*")
_PARSE = json.JSONDecoder(object_pairs_hook=strict_json.without_repeats).raw_decode


def objects(stream: IO[bytes]) -> Iterator[dict[str, Any]]:
    """Raises `BadValue` about the entry that would have come next."""
    window = _Window(stream)
    if not window.takes("["):
        while window.next_character():
            yield window.object()
        return
    if not window.takes("]"):
        yield window.object()
        while window.takes(","):
            yield window.object()
        if not window.takes("]"):
            raise BadValue("should follow a comma, or the array should end with ]")
    if window.next_character():
        raise BadValue("comes after the end of the array")


class _Window:
    """Holds enough of the text ahead for the largest entry."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self._decode = stream, codecs.getincrementaldecoder("utf-8-sig")().decode
        self._text, self._at, self._has_more = "", 0, True

    def next_character(self) -> str:
        """After any white space. Empty at the end."""
        while True:
            self._at = _SPACE.match(self._text, self._at).end()  # type: ignore[union-attr]
            if len(self._text) - self._at > LARGEST_ENTRY or not self._has_more:
                return self._text[self._at : self._at + 1]
            data = self._stream.read(LARGEST_ENTRY)
            self._has_more = bool(data)
            try:
                self._text, self._at = self._text[self._at :] + self._decode(data, not data), 0
            except UnicodeDecodeError:
                raise BadValue("or one after it is not UTF-8") from None

    def takes(self, character: str) -> bool:
        is_there = self.next_character() == character
        self._at += is_there
        return is_there

    def object(self) -> dict[str, Any]:
        if self.next_character() != "{":
            raise BadValue("is not a JSON object")
        start, too_long = self._at, BadValue(f"is longer than {LARGEST_ENTRY:,} characters")
        try:
            found, self._at = _PARSE(self._text, start)
        except BadValue:
            raise
        except json.JSONDecodeError as error:
            is_cut_off = self._has_more and error.msg.startswith("Unterminated")
            if is_cut_off or error.pos - start >= LARGEST_ENTRY:
                raise too_long from None
            place = f"at its character {error.pos - start + 1:,}"
            raise BadValue(f"is not JSON: {error.msg.removesuffix(' at')} {place}") from None
        except RecursionError:
            raise BadValue("is nested too deeply") from None
        except ValueError:
            raise BadValue("has a number with too many digits") from None
        if self._at - start > LARGEST_ENTRY:
            raise too_long
        return dict(found)
