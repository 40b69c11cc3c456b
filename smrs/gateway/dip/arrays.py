"""A DIP file: one JSON array of messages, read a little at a time. No Django."""

import codecs
import json
import re
from collections.abc import Iterable, Iterator
from typing import IO

from smrs.core import text  # noqa: F401  (It registers the fallback to Windows-1252.)
from smrs.core.errors import BadValue, Refused

LARGEST_MESSAGE = 256 << 10  # In characters.

_SPACE = re.compile(r"[ \t\r\n\x1a]*")
_PARSE = json.JSONDecoder().raw_decode
_ONE_ALONE = re.compile(r'\s*\{\s*"payload"', re.IGNORECASE)


def messages(stream: IO[bytes]) -> Iterator[str]:
    """The text of each, whatever it holds. One message, or several, may lack the array.

    Raises `Refused`, perhaps only at the end, if the file is not JSON or has no message.
    """
    stream.seek(0)
    window, count = _Window(stream), 0
    try:
        for message in _values(window):
            count += 1
            yield message
    except BadValue as error:
        place = f"line {window.line}: message {count + 1:,}"
        raise Refused("The file cannot be read:", [f"{place} {error}"]) from None
    if not count:
        raise Refused("The file cannot be read:", ["line 1: it holds no message"])


def write(texts: Iterable[bytes]) -> Iterator[bytes]:
    """A message to a line."""
    yield b"["
    for index, one in enumerate(texts):
        yield b",\n" + one if index else one
    yield b"]\n"


def is_one(stream: IO[bytes]) -> bool:
    """Whether a file that names no sender is the DIP's. CSS's messages are JSON too."""
    stream.seek(0)
    data = stream.read(4096)
    stream.seek(0)
    opening = data.decode(_encoding(data), "replace")
    is_array = opening.lstrip().startswith("[") and '"eventId"' not in opening
    return is_array or bool(_ONE_ALONE.match(opening))


def seems_whole(stream: IO[bytes]) -> bool:
    """Its last character will not do, since an array within a message ends with the same."""
    try:
        return sum(1 for _ in messages(stream)) > 0
    except Refused:
        return False


def _encoding(opening: bytes) -> str:
    found = json.detect_encoding(opening[:4])
    return "utf-8-sig" if found == "utf-8" else found


def _values(window: "_Window") -> Iterator[str]:
    if window.next_character() == "{":
        while window.next_character():
            yield window.value()
    elif window.takes("["):
        if not window.takes("]"):
            yield window.value()
            while window.takes(","):
                yield window.value()
            if not window.takes("]"):
                raise BadValue("should follow a comma, or the array should end with ]")
        if window.next_character():
            raise BadValue("comes after the end of the array")
    elif window.next_character():
        raise BadValue("is not in a JSON array")


class _Window:
    """Holds enough of the text ahead for the largest message."""

    def __init__(self, stream: IO[bytes]) -> None:
        encoding = _encoding(stream.read(4))
        stream.seek(0)
        errors = "smrs_windows_1252" if encoding == "utf-8-sig" else "replace"
        self._stream, self._decode = stream, codecs.getincrementaldecoder(encoding)(errors).decode
        self._text, self._at, self._has_more, self._lines_before = "", 0, True, 0

    @property
    def line(self) -> int:
        return self._lines_before + self._text.count("\n", 0, self._at) + 1

    def next_character(self) -> str:
        """After any white space. Empty at the end."""
        while True:
            self._at = _SPACE.match(self._text, self._at).end()  # type: ignore[union-attr]
            if len(self._text) - self._at > LARGEST_MESSAGE or not self._has_more:
                return self._text[self._at : self._at + 1]
            data = self._stream.read(LARGEST_MESSAGE)
            self._has_more, self._lines_before = bool(data), self.line - 1
            self._text, self._at = self._text[self._at :] + self._decode(data, not data), 0

    def takes(self, character: str) -> bool:
        is_there = self.next_character() == character
        self._at += is_there
        return is_there

    def value(self) -> str:
        self.next_character()
        start, too_long = self._at, f"is longer than {LARGEST_MESSAGE:,} characters"
        try:
            end = _PARSE(self._text, start)[1]
        except json.JSONDecodeError as error:
            is_cut_off = self._has_more and error.msg.startswith("Unterminated")
            if is_cut_off or error.pos - start >= LARGEST_MESSAGE:
                raise BadValue(too_long) from None
            self._at = error.pos
            raise BadValue(f"is not JSON: {error.msg.removesuffix(' at')}") from None
        except RecursionError:
            raise BadValue("is nested too deeply") from None
        except ValueError:
            raise BadValue("has a number with too many digits") from None
        if end - start > LARGEST_MESSAGE:
            raise BadValue(too_long)
        self._at = end
        return self._text[start:end]
