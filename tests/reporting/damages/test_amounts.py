from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reporting.damages import amounts
from reporting.service_levels import allowances
from reporting.service_levels.days import MEASURED, Audience
from smrs.core.options import Options
from smrs.core.periods import Quarter
from smrs.core.working_days import Calendar

CALENDAR = Calendar()
SUPPLIERS, AGGREGATORS = MEASURED
# First receipt day, levels, pounds for each day, total by Quarter.
FOR_SUPPLIERS = {
    "E9.1": ("2026-06-01", "1 1 1 1 1", "0 0 0 0 0", {}),
    "E9.2": ("2026-06-01", "1 1 1 1 1 1 0 1", "0 0 0 0 0 200 0 200", {"2026Q2": "400.00"}),
    "E9.3": ("2026-06-01", "2", "0", {}),
    "E9.4": ("2026-06-01", "2 2", "0 250", {"2026Q2": "250.00"}),
    "E9.5": ("2026-06-01", "3", "5000", {"2026Q2": "5000.00"}),
    "E9.6": ("2026-06-01", "3 2 1", "5000 250 0", {"2026Q2": "5250.00"}),
    "E9.7": ("2026-06-01", "2 3", "0 5000", {"2026Q2": "5000.00"}),
    "E9.8": ("2026-06-01", "1 1 1 1 1 2", "0 0 0 0 0 200", {"2026Q2": "200.00"}),
    "E9.9": (
        "2026-06-01",
        "1 1 2 1 1 1 2 3 1",
        "0 0 0 0 0 200 250 5000 200",
        {"2026Q2": "5650.00"},
    ),
    "E9.10": ("2026-06-23", "1 1 1 1 1 1 1", "0 0 0 0 0 200 0", {"2026Q2": "200.00"}),
    "E9.11": ("2026-06-26", "2 2 2", "0 0 250", {"2026Q3": "250.00"}),
    "E9.12": ("2026-06-23", "1 1 1 1 1 3", "0 0 0 0 0 5000", {"2026Q3": "5000.00"}),
    "E9.13": ("2026-12-29", "3 3", "5000 5000", {"2026Q4": "5000.00", "2027Q1": "5000.00"}),
}
FOR_BSCCO = {
    "E10.1": ("2026-06-01", "1 1 1 1 1 1", "0 0 0 0 0 0", {}),
    "E10.2": ("2026-06-01", "1 1 1 1 1 1 1 1", "0 0 0 0 0 0 125 125", {"2026Q2": "250.00"}),
    "E10.3": ("2026-06-01", "2 2", "0 125", {"2026Q2": "125.00"}),
    "E10.4": ("2026-06-01", "3", "125", {"2026Q2": "125.00"}),
    "E10.5": ("2026-06-01", "1 1 1 1 1 2 3", "0 0 0 0 0 0 125", {"2026Q2": "125.00"}),
    "E10.6": ("2026-06-29", "3 1", "125 0", {"2026Q3": "125.00"}),
}
# The cap; then for each Quarter, the amount before it and the amount payable.
CAPS = {
    "E11.1": (
        "1300000.00",
        {
            "2026Q2": ("600000.00", "600000.00"),
            "2026Q3": ("650000.00", "650000.00"),
            "2026Q4": ("80000.00", "50000.00"),
            "2027Q1": ("5000.00", "0.00"),
            "2027Q2": ("5000.00", "5000.00"),
        },
    ),
    "E11.2": ("12000.00", {"2026Q2": ("10250.00", "10250.00"), "2026Q3": ("5000.00", "1750.00")}),
}
WORST_YEARS = {"E12.1": (2026, 251, "1255000.00"), "E12.2": (2027, 256, "1280000.00")}
COUNT_DATES = {
    "E13.1": ("2026Q1", ["2025-12-15", "2026-01-15", "2026-02-15", "2026-03-15"]),
    "E13.2": ("2026Q3", ["2026-06-15", "2026-07-15", "2026-08-15", "2026-09-15"]),
}
# The Quarter's amount; then for each supplier, its counts, gains and share.
SHARES = {
    "E14.1": (
        "5000.00",
        {
            "AAAA": ((1000, 1100, 1200, 1300), 300, "3000.00"),
            "BBBB": ((5000, 4800, 4950, 4700), 150, "1500.00"),
            "CCCC": ((0, 0, 20, 50), 50, "500.00"),
            "DDDD": ((9000, 9000, 8900, 8800), 0, "0.00"),
        },
    ),
    "E14.2": (
        "200.00",
        {
            "CCCC": ((10, 11, 11, 11), 1, "66.66"),
            "AAAA": ((10, 10, 11, 11), 1, "66.67"),
            "BBBB": ((10, 10, 10, 11), 1, "66.67"),
        },
    ),
    "E14.3": (
        "5650.00",
        {
            "AAAA": ((120000, 120450, 120300, 121017), 1167, "3648.89"),
            "BBBB": ((80000, 79000, 79333, 79334), 334, "1044.33"),
            "CCCC": ((15, 22, 22, 0), 7, "21.89"),
            "DDDD": ((40000, 40100, 40200, 40299), 299, "934.89"),
        },
    ),
    "E14.4": (
        "250.00",
        {"AAAA": ((0, 1, 1, 1), 1, "15.62"), "BBBB": ((0, 5, 10, 15), 15, "234.38")},
    ),
    "E14.5": (
        "450.00",
        {"AAAA": ((100, 100, 90, 80), 0, "0.00"), "BBBB": ((50, 50, 50, 50), 0, "0.00")},
    ),
}


def paid(audience, first, levels, options_on=lambda day: Options()):
    days = {CALENDAR.add(first, n): level for n, level in enumerate(levels)}
    return amounts.payments(allowances.misses(audience, days, CALENDAR, options_on), options_on)


def by_day(payments, first, length):
    days = (CALENDAR.add(first, n) for n in range(length))
    return [sum(gbp for miss, gbp in payments.items() if miss.receipt_day == day) for day in days]


def by_quarter(payments):
    return {
        str(one.quarter): str(amounts.booked_gbp(payments, one.audience, one.quarter))
        for one in payments
    }


def check(audience, first, levels, pounds, totals):
    first, levels = date.fromisoformat(first), [int(one) for one in levels.split()]
    payments = paid(audience, first, levels)

    assert by_day(payments, first, len(levels)) == [int(one) for one in pounds.split()]
    assert by_quarter(payments) == totals


@pytest.mark.requirement("SLA-08", "SLA-10", "DMG-01", "DMG-02", "DMG-03", "DMG-04", "DMG-05")
@pytest.mark.parametrize("example", FOR_SUPPLIERS)
def test_damages_owed_to_suppliers(example):
    check(SUPPLIERS, *FOR_SUPPLIERS[example])


@pytest.mark.requirement("SLA-09", "DMG-07")
@pytest.mark.parametrize("example", FOR_BSCCO)
def test_damages_owed_to_bscco(example):
    check(AGGREGATORS, *FOR_BSCCO[example])


@pytest.mark.requirement("DMG-06")
@pytest.mark.parametrize(("limit", "quarters"), CAPS.values(), ids=CAPS)
def test_earlier_quarters_use_the_cap_first(limit, quarters):
    before = {Quarter.parse(name): Decimal(gbp) for name, (gbp, _) in quarters.items()}
    cap = amounts.Cap(before, {}, lambda day: Options(supplier_cap_gbp=Decimal(limit)))

    assert [str(cap.payable_gbp(one)) for one in before] == [gbp for _, gbp in quarters.values()]


@pytest.mark.parametrize(("year", "days", "owed"), WORST_YEARS.values(), ids=WORST_YEARS)
def test_the_worst_possible_year_stays_under_the_cap(year, days, owed):
    payments = paid(Audience.SUPPLIERS, date(year, 3, 2), [3] * 300)
    quarters = [Quarter(year, 2).plus(n) for n in range(4)]
    before = {one: amounts.booked_gbp(payments, SUPPLIERS, one) for one in quarters}
    cap = amounts.Cap(before, {}, lambda day: Options())

    assert sum(miss.quarter in quarters for miss in payments) == days
    assert str(sum(map(cap.payable_gbp, quarters))) == owed


@pytest.mark.requirement("DMG-08")
@pytest.mark.parametrize(("quarter", "days"), COUNT_DATES.values(), ids=COUNT_DATES)
def test_points_are_counted_on_four_fifteenths(quarter, days):
    assert list(map(str, amounts.count_dates(Quarter.parse(quarter)))) == days


@pytest.mark.requirement("DMG-08", "DMG-09", "DMG-10")
@pytest.mark.parametrize(("total", "suppliers"), SHARES.values(), ids=SHARES)
def test_shares_follow_gains(total, suppliers):
    gained = {mpid: amounts.gains(counts) for mpid, (counts, _, _) in suppliers.items()}
    shares = amounts.shares(Decimal(total), gained)

    assert {mpid: (gained[mpid], str(shares[mpid])) for mpid in shares} == {
        mpid: expected[1:] for mpid, expected in suppliers.items()
    }


class TestSettings:
    def test_a_first_miss_may_belong_to_the_quarter_of_its_deadline(self):
        """E9.10, in which 30 June is then the first of July's."""
        options = Options(first_miss_quarter="deadline")

        assert paid(SUPPLIERS, date(2026, 6, 23), [1] * 7, lambda day: options) == {}

    def test_bscco_may_be_paid_for_each_level(self):
        """E10.5, whose last day is over all three allowances."""
        options, levels = Options(bscco_paid_for="each-level"), [1, 1, 1, 1, 1, 2, 3]
        payments = paid(AGGREGATORS, date(2026, 6, 1), levels, lambda day: options)

        assert by_quarter(payments) == {"2026Q2": "375.00"}

    def test_the_financial_year_may_open_with_another_quarter(self):
        options = Options(supplier_cap_gbp=Decimal(100), financial_year_first_quarter=1)
        before = dict.fromkeys([Quarter(2026, 4), Quarter(2027, 1), Quarter(2027, 2)], Decimal(80))
        cap = amounts.Cap(before, {}, lambda day: options)

        assert [cap.payable_gbp(one) for one in before] == [80, 80, 20]


@pytest.mark.requirement("DMG-10")
@given(
    st.integers(0, 130_000_000),
    st.dictionaries(st.text("ABCD", min_size=4, max_size=4), st.integers(0, 4 * 10**6), min_size=1),
)
def test_shares_sum_to_the_total_and_each_is_within_a_penny_of_its_due(pence, gained):
    shares = amounts.shares(Decimal(pence) / 100, gained)

    assert 100 * sum(shares.values()) == (pence if any(gained.values()) else 0)
    for mpid, share in shares.items():
        due = Fraction(pence * gained[mpid], sum(gained.values()) or 1)
        assert share.as_tuple().exponent == -2
        assert abs(100 * Fraction(share) - due) < 1


@given(
    st.sampled_from(MEASURED),
    st.integers(-14, 2),
    st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), max_size=20),
    st.builds(
        Options,
        first_miss_quarter=st.sampled_from(["receipt-day", "deadline"]),
        bscco_paid_for=st.sampled_from(["each-day", "each-level"]),
    ),
)
def test_delivering_any_days_later_never_makes_a_day_cost_less(audience, offset, pairs, options):
    """So the total never falls either. One Quarter's can, as the next test shows."""
    first = CALENDAR.add(date(2026, 7, 1), offset)
    sooner, later = (
        by_day(paid(audience, first, map(pick, pairs), lambda day: options), first, len(pairs))
        for pick in (min, max)
    )

    assert all(was <= now for was, now in zip(sooner, later, strict=True))


def test_a_later_delivery_can_move_a_payment_into_the_next_quarter():
    """30 June of E9.10, and then of E9.12."""
    first = date(2026, 6, 23)

    assert by_quarter(paid(SUPPLIERS, first, [1, 1, 1, 1, 1, 1])) == {"2026Q2": "200.00"}
    assert by_quarter(paid(SUPPLIERS, first, [1, 1, 1, 1, 1, 3])) == {"2026Q3": "5000.00"}
