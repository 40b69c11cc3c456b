"""What the gateway's records say is owed, as they stand now."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from functools import cached_property

from reporting.damages import amounts, figures
from reporting.damages.amounts import NOTHING
from reporting.damages.figures import Counts, Figures
from reporting.models import Statement
from reporting.service_levels import allowances, measuring
from reporting.service_levels.allowances import Miss
from reporting.service_levels.days import ORDINALS, Audience
from reporting.service_levels.terms import Terms
from smrs.core import markup
from smrs.core.periods import Quarter
from smrs.parties.models import Distributor

SETTINGS = (
    *(f"supplier_{level}_allowance" for level in ORDINALS.values()),
    *(f"supplier_{level}_rate_gbp" for level in ORDINALS.values()),
    "supplier_cap_gbp",
    *(f"aggregator_{level}_allowance" for level in ORDINALS.values()),
    "bscco_rate_gbp",
    "bscco_paid_for",
    "first_miss_quarter",
    "output_to_others",
    "financial_year_first_quarter",
)


@dataclass(frozen=True)
class Reckoning:
    """It holds good for the Quarters that `reckon` was asked for."""

    record: measuring.Record
    issued: dict[Quarter, Statement]  # The latest revision of each.
    now: datetime

    def at(self, instant: datetime) -> "Reckoning":
        """As it would be then, if nothing more were delivered."""
        return replace(self, now=instant)

    @cached_property
    def misses(self) -> list[Miss]:
        return self.record.misses(self.now)

    @cached_property
    def _paid(self) -> dict[Miss, Decimal]:
        return amounts.payments(self.misses, self.record.terms.options_on)

    @cached_property
    def _cap(self) -> amounts.Cap:
        return amounts.Cap(
            {one.quarter: self._booked_gbp(Audience.SUPPLIERS, one.quarter) for one in self._paid},
            {quarter: one.suppliers_gbp for quarter, one in self.issued.items()},
            self.record.terms.options_on,
        )

    def suppliers_gbp(self, quarter: Quarter) -> Decimal:
        return self._cap.payable_gbp(quarter)

    def bscco_gbp(self, quarter: Quarter) -> Decimal:
        return self._booked_gbp(Audience.AGGREGATORS, quarter)

    def why_provisional(self, quarter: Quarter) -> list[str]:
        """Empty once every receipt day that could affect the Quarter has its level (DMG-11)."""
        last = self.record.day(self.record.terms.calendar.add(quarter.plus(1).first_day, -1))
        reasons = []
        if self.now <= last.closes_at:
            reasons.append(f"Its last receipt day is open until {markup.instant(last.closes_at)}.")
        for day in self.record.affecting(quarter):
            if day.at_risk() and day.next_deadline(self.now):
                reasons.append(
                    f"The output of {markup.day(day.receipt_day)} is unfinished, and its third"
                    f" deadline is {markup.instant(day.deadline(3))}."
                )
        return reasons

    def figures_of(self, quarter: Quarter, counts: Counts) -> Figures:
        terms = self.record.terms
        first = allowances.first_day_affecting(quarter, terms.calendar)
        return Figures(
            quarter=quarter,
            suppliers_gbp=self.suppliers_gbp(quarter),
            bscco_gbp=self.bscco_gbp(quarter),
            cap=figures.Capping(
                self._booked_gbp(Audience.SUPPLIERS, quarter),
                self._cap.limit_gbp(quarter),
                self._cap.used_gbp(quarter),
            ),
            lines=list(self._lines(quarter)),
            relieved=[
                figures.Relieved(day.receipt_day, str(day.relief))
                for day in self.record.affecting(quarter)
                if day.relief.references
            ],
            terms=[figures.Term(*one) for one in terms.in_force(SETTINGS, first, quarter.last_day)],
            count_dates=counts.dates,
            shares=figures.apportion(self.suppliers_gbp(quarter), counts),
        )

    def drift(self, quarter: Quarter, counts: Counts | None = None) -> list[str]:
        """How an issued statement would now differ. Its counts stay frozen unless given (A14)."""
        issued = figures.thawed(self.issued[quarter].figures)
        return figures.differences(issued, self.figures_of(quarter, counts or issued.counts))

    def _booked_gbp(self, audience: Audience, quarter: Quarter) -> Decimal:
        return amounts.booked_gbp(self._paid, audience, quarter)

    def _lines(self, quarter: Quarter) -> Iterator[figures.Line]:
        highest = {(one.audience, one.receipt_day): one for one in sorted(self._paid)}
        for miss in (one for one in self.misses if one.quarter == quarter):
            day = self.record.day(miss.receipt_day)
            note = "Over the allowance" if miss.is_over else "Within the allowance"
            if miss.is_over and miss not in self._paid:
                paid = highest[miss.audience, miss.receipt_day]
                note = f"Paid for the {ORDINALS[paid.level]} deadline instead"
                note += f", in {paid.quarter}" if paid.quarter != quarter else ""
            yield figures.Line(
                miss.audience,
                miss.receipt_day,
                miss.level,
                day.deadline(miss.level),
                day.work_for(miss.audience).delivered_at,
                miss.nth,
                miss.allowed,
                amounts.rate_gbp(miss, self.record.terms.options_on(miss.receipt_day)),
                self._paid.get(miss, NOTHING),
                note,
            )


def reckon(distributor: Distributor, first: Quarter, last: Quarter, *, now: datetime) -> Reckoning:
    terms = Terms()
    statements = Statement.objects.filter(distributor=distributor).order_by("revision")
    issued = {Quarter.parse(one.quarter): one for one in statements.defer("figures", "differences")}
    # The cap also needs those earlier Quarters of the year that have no statement.
    while earlier := set(amounts.earlier_in_year(first, terms.options_on)) - issued.keys():
        first = min(earlier)
    record = measuring.measure(distributor, first, last, terms=terms, now=now)
    return Reckoning(record, issued, now)
