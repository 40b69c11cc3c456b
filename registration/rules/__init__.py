"""The validation rules (BSCP501 4.2). Importing each module adds its rules to the book."""

from registration.rules import authority, combinations, dates, form, market_data  # noqa: F401
from registration.rules.book import SUPPLIER_CHANGE

__all__ = ["SUPPLIER_CHANGE"]
