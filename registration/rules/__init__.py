"""The validation rules (BSCP501 4.2): a book for each kind of instruction."""

from registration.rules import (  # noqa: F401
    amendment,
    css,
    dcc,
    dip_link,
    distributor,
    green_deal,
    meters,
    mhhs,
    related,
    supplier,
)
from registration.rules.book import BOOKS

__all__ = ["BOOKS"]
