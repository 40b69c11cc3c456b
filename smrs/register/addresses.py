"""The words of a point's address, as SQL. The index and the search must read them alike."""

from smrs.register import items

_LINES = " || ' ' || ".join(f"coalesce({name}, '')" for name in items.ADDRESS_LINES)
_POSTCODE = "replace(coalesce(postcode, ''), ' ', '')"


def _plain(text: str) -> str:
    # Left in, these would make the parser see hosts, paths and signed numbers. Apostrophes go.
    return f"translate({text}, '.-/,&@<>''\u2019', '        ')"


def query(text: str) -> str:
    """Matches an address that has every word of `text`, which is SQL."""
    return f"plainto_tsquery('simple'::regconfig, {_plain(text)})"


# A postcode gives two words, however it was spaced, so that its outward part can be found alone.
_WHOLE = f"{_LINES} || ' ' || left({_POSTCODE}, -3) || ' ' || right({_POSTCODE}, 3)"
WORDS = f"to_tsvector('simple'::regconfig, {_plain(_WHOLE)})"
