"""A Quarter's charges by party, for whoever raises the invoices (BSCP501 4.4)."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from itertools import groupby
from typing import Any

from reporting.arguments import require_quarter
from reporting.documents import Column, Document, Table
from reporting.kinds import Kind, Parameter
from smrs.core import clock
from smrs.core.errors import counted
from smrs.core.periods import Quarter
from smrs.parties.charges import pounds
from smrs.parties.models import Charge, Distributor

_PARTY = Column("party", "Party")
_PAYABLE = Column("payable_gbp", "Payable", "money")
_PARTY_COLUMNS = [
    _PARTY,
    Column("charges", "Charges", "number"),
    Column("waived", "Waived", "number"),
    Column("unpriced", "Unpriced", "number"),
    Column("waived_gbp", "Value waived", "money"),
    _PAYABLE,
]
_CHARGE_COLUMNS = [
    _PARTY,
    Column("number", "Charge"),
    Column("date", "Date", "date"),
    Column("service", "Service", "text"),
    Column("reference", "For", "text"),
    Column("state", "State"),
    Column("price_gbp", "Price", "money"),
    _PAYABLE,
    Column("waiver_reason", "Why waived", "text"),
]


def build(distributor: Distributor, now: datetime, quarter: Quarter) -> Document:
    days = quarter.first_day, quarter.last_day
    found = Charge.objects.priced().filter(distributor=distributor, charge_date__range=days)
    charges = list(found.order_by("mpid", "role", "charge_date", "id"))
    if not charges:  # One logged by hand may be older than the installation.
        require_quarter(quarter, now)
    parties = [_party_row(list(own)) for _, own in groupby(charges, lambda one: one.party_id)]
    states = Counter(one.state for one in charges)
    payable = _total([one.payable_gbp for one in charges if not one.waived_at])
    notes = ["Each charge takes the price list's price for its day. No tax is added."]
    if states["unpriced"]:
        notes.append(
            f"The price list has no price for {counted(states['unpriced'], 'charge')}, which the"
            " totals leave out. Set the prices and make this report again."
        )
    is_final = quarter.last_day < clock.london_date(now) and not states["unpriced"]
    return Document(
        KIND.title,
        str(quarter),
        [
            Table("parties", "By party", _PARTY_COLUMNS, parties),
            Table("charges", "Each charge", _CHARGE_COLUMNS, [*map(_charge_row, charges)]),
        ],
        facts=[
            ("Payable", pounds(payable)),
            ("Charges", f"{len(charges):,}"),
            ("Waived", f"{states['waived']:,}"),
            ("Unpriced", f"{states['unpriced']:,}"),
        ],
        notes=notes,
        summary={
            "quarter": str(quarter),
            "payable_total": None if payable is None else str(payable),
            "unpriced": states["unpriced"],
        },
        standing="" if is_final else "Provisional",
    )


def _total(amounts: Sequence[Decimal | None]) -> Decimal | None:
    """None, and not nothing to pay, if there are charges and none has a price."""
    priced = [amount for amount in amounts if amount is not None]
    return sum(priced, Decimal("0.00")) if priced or not amounts else None


def _party_row(charges: Sequence[Charge]) -> tuple[Any, ...]:
    waived = [one.price_gbp for one in charges if one.waived_at]
    owed = [one.price_gbp for one in charges if not one.waived_at]
    counts = len(charges), len(waived), owed.count(None)
    return str(charges[0].party_id), *counts, _total(waived), _total(owed)


def _charge_row(one: Charge) -> tuple[Any, ...]:
    what = str(one.party_id), str(one.pk), one.charge_date, one.get_service_display(), one.reference
    return *what, one.state, one.price_gbp, one.payable_gbp, one.waiver_reason


KIND = Kind(
    "charges",
    "Charges by party",
    "A Quarter's chargeable services, with waivers and totals, for billing (BSCP501 4.4).",
    build,
    [Parameter("quarter", "Quarter", Quarter.parse, "2026Q2")],
    formats=("csv", "json", "xlsx", "pdf", "zip"),
)
