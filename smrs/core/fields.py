"""Model fields for the types that Django lacks."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models


class MpanField(models.Field):
    """Text in Python and a bigint in PostgreSQL, whose indexes are then far smaller and quicker.

    No distributor id starts with 0, so nothing is lost.
    """

    def db_type(self, connection: Any) -> str:
        return "bigint"

    def from_db_value(self, value: int | None, expression: Any, connection: Any) -> str | None:
        return None if value is None else str(value)

    def to_python(self, value: Any) -> str | None:
        if value is None:
            return None
        text = str(value)
        if not (text.isascii() and text.isdigit() and len(text) == 13):
            raise ValidationError("An MPAN core has 13 digits.")
        return text

    def get_prep_value(self, value: Any) -> int | None:
        return None if value is None else int(value)


class TransactionIdField(models.Field):
    """PostgreSQL's 64-bit transaction id, which never wraps."""

    def db_type(self, connection: Any) -> str:
        return "xid8"

    def from_db_value(self, value: str | None, expression: Any, connection: Any) -> int | None:
        return None if value is None else int(value)

    def get_prep_value(self, value: Any) -> str | None:
        return None if value is None else str(value)


@MpanField.register_lookup
class AnyOf(models.Lookup):
    """Like `in`, for the text of `db.numbers`. Django is slow to prepare a thousand values."""

    lookup_name = "any"
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        column, params = self.process_lhs(compiler, connection)
        return f"{column} = ANY(%s::bigint[])", (*params, self.rhs)
