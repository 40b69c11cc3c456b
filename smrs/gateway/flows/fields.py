"""One field of a flow: how its text is read, and how a value is written."""

import re
from collections.abc import Callable
from datetime import date, datetime, time
from decimal import Decimal
from functools import lru_cache
from typing import Any

from smrs.core import clock, formats, mpans
from smrs.core.errors import BadValue

_PRINTABLE = "[ -{}~]"  # ASCII, less the separator.
_TIME = re.compile("([01][0-9]|2[0-3])[0-5][0-9][0-5][0-9]|240000")


class Field:
    """`read` and `write` both raise `BadValue`, so nothing ill formed gets in or out.

    `choices` is the catalogue's valid set. It is not enforced here, since a wrong code has a
    rejection reason of its own. A TIME is read as its text, since a day may end at 240000.
    """

    def __init__(
        self,
        ref: str,
        name: str,
        format: str,
        *,
        pattern: str = "",
        minimum: int = 0,
        signed: bool = False,
        choices: tuple[str, ...] = (),
    ) -> None:
        self.ref, self.name, self.format = ref, name, format
        self.minimum, self.choices = minimum, choices
        self.kind, _, size = format.rstrip(")").partition("(")
        digits, _, places = size.partition(",")
        self.length, self.places, self.signed = int(digits or 0), int(places or 0), signed
        if self.places or signed:
            self.kind = "DECIMAL"
            fraction = rf"\.[0-9]{{{self.places}}}" if self.places else ""
            pattern = f"{'-?' * signed}(?=.)0?[0-9]{{0,{self.length - self.places}}}{fraction}"
        self._matches = re.compile(pattern or f"{_PRINTABLE}{{1,{self.length or 1}}}").fullmatch
        self._patterned = bool(pattern)
        # Codes and dates repeat from record to record, so their results are kept.
        self.read: Callable[[str], Any] = lru_cache(maxsize=4096)(self._read)
        self.write: Callable[[Any], str] = lru_cache(maxsize=4096)(self._write)

    def _read(self, text: str) -> Any:
        if self.kind == "CHAR":
            if not self._matches(text) or text[-1] == " ":
                form = "" if self._patterned else f": up to {self.length} plain characters"
                raise BadValue(f"is not in the right form{form}")
            return text
        if self.kind == "MPAN":
            if not mpans.is_valid(text):
                raise BadValue("is not 13 digits ending in the right check digit")
            return text
        if self.kind in ("DATE", "DATETIME"):
            return _read_moment(text, self.kind)
        if self.kind not in ("NUM", "INT"):
            return self._read_rarer(text)
        if not (text.isascii() and text.isdigit() and len(text) <= self.length):
            raise BadValue(f"is not a number of up to {self.length} digits")
        if int(text) < self.minimum:
            raise BadValue(f"is less than {self.minimum}")
        return int(text)

    def _read_rarer(self, text: str) -> Decimal | bool | str:
        if self.kind == "BOOLEAN":
            if text not in ("T", "F"):
                raise BadValue("is not T or F")
            return text == "T"
        if self.kind == "TIME":
            if not _TIME.fullmatch(text):
                raise BadValue("is not a time written HHMMSS")
            return text
        if not self._matches(text):
            kind = "a number" if self.signed else "an unsigned number"
            raise BadValue(
                f"is not {kind} of up to {self.length} digits, {self.places} after the point"
            )
        return Decimal(text)

    def _write(self, value: Any) -> str:
        if isinstance(value, datetime):
            text = f"{value.astimezone(clock.LONDON):%Y%m%d%H%M%S}"
        elif isinstance(value, date):
            text = f"{value:%Y%m%d}"
        elif isinstance(value, time):
            text = f"{value:%H%M%S}"
        elif self.kind == "BOOLEAN" and isinstance(value, bool):
            text = "T" if value else "F"
        elif self.kind == "DECIMAL" and isinstance(value, Decimal | int):
            text = f"{Decimal(value):.{self.places}f}"
            if Decimal(text) != value:
                raise BadValue(f"has more than {self.places} decimal places")
        elif self.kind in ("NUM", "INT") or self.ref == "J0147":  # Flows do not pad an LLFC.
            text = str(value).lstrip("0") or "0"
        else:
            text = str(value)
        self._read(text)
        return text


def _read_moment(text: str, kind: str) -> date | datetime:
    shape = "YYYYMMDD" if kind == "DATE" else "YYYYMMDDHHMMSS"
    if len(text) == len(shape) and text.isascii() and text.isdigit():
        year, rest = int(text[:4]), [int(text[at : at + 2]) for at in range(4, len(text), 2)]
        try:
            moment = datetime(year, *rest, tzinfo=clock.LONDON)  # type: ignore[misc,arg-type]
        except ValueError:
            pass
        else:
            if formats.FIRST_YEAR <= year <= formats.LAST_YEAR:
                return moment.date() if kind == "DATE" else moment
    raise BadValue(f"is not a real date written {shape}")
