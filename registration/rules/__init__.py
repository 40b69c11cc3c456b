"""The validation rules (BSCP501 4.2): a book for each kind of instruction."""

from registration.rules import css, dcc, distributor, green_deal, meters, related, supplier  # noqa: F401
from registration.rules.book import BOOKS

__all__ = ["BOOKS"]
