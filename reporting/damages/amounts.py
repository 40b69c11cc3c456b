"""From missed deadlines to pounds, the yearly cap, and each supplier's share. No Django."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise

from reporting.service_levels.allowances import Miss, OptionsOn
from reporting.service_levels.days import Audience
from smrs.core.options import Options
from smrs.core.periods import Quarter
from smrs.core.working_days import add_months

NOTHING = Decimal("0.00")


def pounds(amount: Decimal) -> str:
    return f"£{amount:,.2f}"


def rate_gbp(miss: Miss, options: Options) -> Decimal:
    if miss.audience is not Audience.SUPPLIERS:
        return options.bscco_rate_gbp
    return (
        options.supplier_first_rate_gbp,
        options.supplier_second_rate_gbp,
        options.supplier_third_rate_gbp,
    )[miss.level - 1]


def payments(misses: Iterable[Miss], options_on: OptionsOn) -> dict[Miss, Decimal]:
    """A day pays once, at the highest level whose allowance it exceeds (A8, A10)."""
    paying: dict[tuple[Audience, date, int], Miss] = {}
    for miss in sorted(one for one in misses if one.is_over):
        each_level = (
            miss.audience is Audience.AGGREGATORS
            and options_on(miss.receipt_day).bscco_paid_for == "each-level"
        )
        paying[miss.audience, miss.receipt_day, miss.level if each_level else 0] = miss
    return {miss: rate_gbp(miss, options_on(miss.receipt_day)) for miss in paying.values()}


def booked_gbp(paid: Mapping[Miss, Decimal], audience: Audience, quarter: Quarter) -> Decimal:
    return sum(
        (gbp for miss, gbp in paid.items() if (miss.audience, miss.quarter) == (audience, quarter)),
        NOTHING,
    )


def earlier_in_year(quarter: Quarter, options_on: OptionsOn) -> list[Quarter]:
    first_number = options_on(quarter.last_day).financial_year_first_quarter
    opening = quarter.opening_its_year(first_number)
    return [one for one in map(opening.plus, range(3)) if one < quarter]


class Cap:
    """Earlier Quarters use it first (A11), each at its `issued` amount if it has one."""

    def __init__(
        self,
        before_cap: Mapping[Quarter, Decimal],
        issued: Mapping[Quarter, Decimal],
        options_on: OptionsOn,
    ) -> None:
        self._before_cap, self._issued, self._options_on = before_cap, issued, options_on

    def limit_gbp(self, quarter: Quarter) -> Decimal:
        return self._options_on(quarter.last_day).supplier_cap_gbp

    def used_gbp(self, quarter: Quarter) -> Decimal:
        earlier = earlier_in_year(quarter, self._options_on)
        return sum(
            (
                self._issued[one] if one in self._issued else self.payable_gbp(one)
                for one in earlier
            ),
            NOTHING,
        )

    def payable_gbp(self, quarter: Quarter) -> Decimal:
        left = max(self.limit_gbp(quarter) - self.used_gbp(quarter), NOTHING)
        return min(self._before_cap.get(quarter, NOTHING), left)


def count_dates(quarter: Quarter) -> list[date]:
    """The days of x0 to x3, whether or not they are Working Days (DMG-08)."""
    return [add_months(quarter.first_day.replace(day=15), months) for months in (-1, 0, 1, 2)]


def gains(counts: Sequence[int]) -> int:
    return sum(max(later - earlier, 0) for earlier, later in pairwise(counts))


def shares(total_gbp: Decimal, gained: Mapping[str, int]) -> dict[str, Decimal]:
    """Whole pence that add up to the total (A12), or nothing at all if nobody gained (A13)."""
    total_pence, all_gains = int(total_gbp * 100), sum(gained.values())
    if not all_gains:
        return dict.fromkeys(sorted(gained), NOTHING)
    exact = {mpid: divmod(total_pence * gain, all_gains) for mpid, gain in gained.items()}
    spare = total_pence - sum(pence for pence, _ in exact.values())
    ranked = sorted(gained, key=lambda mpid: (-exact[mpid][1], -gained[mpid], mpid))
    rounded_up = set(ranked[:spare])
    return {
        mpid: Decimal(exact[mpid][0] + (mpid in rounded_up)).scaleb(-2) for mpid in sorted(gained)
    }
