"""What is hashed, and how. Seals held outside depend on every detail, so none may ever change."""

from datetime import date
from hashlib import sha256

from smrs.register import rows

START = bytes(32)  # A chain before its first link.
_HISTORY = {
    "point": (rows.POINT_HISTORY_TABLE, "mpan"),
    **{str(part.model._meta.model_name): (part.history_table, "point_id") for part in rows.PARTS},
}
_WRITTEN = ", ".join(
    f"'{name}', (SELECT jsonb_agg(written ORDER BY history_id) FROM {table} written"
    f" WHERE written.{point} = change.point_id AND written.change_id = change.id)"
    for name, (table, point) in _HISTORY.items()
)
# SQL for the digest of the row `change`, with the history that it wrote. Nulls are left out, so
# that a column or table added later alters no older digest. Transaction ids are one server's own.
OF_CHANGE = f"""
    sha256(convert_to(jsonb_strip_nulls(
        jsonb_build_object('change', to_jsonb(change) - 'transaction_id', {_WRITTEN})
    )::text, 'UTF8'))
"""


def link(previous: bytes, number: int, of_change: bytes) -> bytes:
    return sha256(previous + number.to_bytes(8) + of_change).digest()


def seal(previous: str, mpid: str, day: date, changes: int, last_link: bytes) -> str:
    """`previous` is the seal before, or empty."""
    return sha256(f"{previous}|{mpid}|{day}|{changes}|{last_link.hex()}".encode()).hexdigest()
