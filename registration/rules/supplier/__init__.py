"""The rules for a supplier's change. Importing each module adds its rules to the book."""

from registration.rules.supplier import (  # noqa: F401
    authority,
    combinations,
    dates,
    form,
    market_data,
)
