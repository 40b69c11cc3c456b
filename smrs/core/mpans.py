"""MPAN cores: 13 digits, of which the first two name the distributor and the last is a check."""

import re
from operator import mul

from smrs.core.errors import BadValue

_WEIGHTS = (3, 5, 7, 13, 17, 19, 23, 29, 31, 37, 41, 43)
_ZERO = ord("0") * sum(_WEIGHTS)
_CORE = re.compile(r"[1-9][0-9]{12}")
_SCIENTIFIC = re.compile(r"[0-9]([.,][0-9]+)?E\+?[0-9]+", re.IGNORECASE)
_SCIENTIFIC_IN_FULL = re.compile(r"([0-9])[.,]([0-9]{12})E\+?12", re.IGNORECASE)
# Three zeros after a separator are the core's own last digits, and not decimals.
_SPACING = re.compile(r"^'|[.,]00?$|[\s,.-]")


def check_digit(first_twelve: str) -> str:
    return str((sum(map(mul, first_twelve.encode(), _WEIGHTS)) - _ZERO) % 11 % 10)


def is_valid(text: str) -> bool:
    return bool(_CORE.fullmatch(text)) and text[12] == check_digit(text[:12])


def parse(text: str) -> str:
    """Read an MPAN core as people write it, spaced or not."""
    if is_valid(text):
        return text
    if in_full := _SCIENTIFIC_IN_FULL.fullmatch(text):
        text = in_full[1] + in_full[2]
    elif _SCIENTIFIC.fullmatch(text):
        raise BadValue("has lost digits in a spreadsheet: format the column as text and save again")
    core = _SPACING.sub("", text)
    if not _CORE.fullmatch(core):
        raise BadValue("is not an MPAN core of 13 digits")
    if not is_valid(core):
        raise BadValue("fails its check digit")
    return core
