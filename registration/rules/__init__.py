"""The validation rules (BSCP501 4.2): a book for each kind of instruction."""

from registration.rules import css, distributor, supplier  # noqa: F401
from registration.rules.book import BOOKS

__all__ = ["BOOKS"]
