from collections import Counter
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from refreshes import allocation
from refreshes.allocation import OWED, Basis, Limits, Waiting
from smrs.core.working_days import REQUEST_CUT_OFF, Calendar
from tests.refreshes.asking import june

CALENDAR, MONDAY = Calendar(), date(2026, 6, 1)


@st.composite
def queues(draw):
    """Bursts from up to 14 parties over a week, so that first shares alone can pass 50."""
    burst = st.tuples(
        st.integers(0, 7 * 24), st.sampled_from("ABCDEFGHIJKLMN"), st.sampled_from([1, 4, 6, 60])
    )
    waiting = []
    for hours, party, count in draw(st.lists(burst, max_size=30)):
        at = june(1, "00:00") + timedelta(hours=hours // draw(st.sampled_from([1, 12])))
        day = CALENDAR.receipt_day(at, REQUEST_CUT_OFF)
        waiting += [Waiting(at, len(waiting) + n, party, day) for n in range(count)]
    return waiting


def play(waiting, limits):
    """Each Working Day's placings, until nothing waits."""
    left, day = set(waiting), MONDAY
    while left:
        assert day < date(2027, 1, 1), "A request is starving."
        yield day, (placings := allocation.allocate(left, day, limits))
        left -= {one.request for one in placings if one.basis != Basis.CARRIED}
        day = CALENDAR.add(day, 1)


@pytest.mark.requirement("RFR-17")
@given(queues(), st.sampled_from([0, 7]))
def test_a_day_owes_fifty_or_all_that_wait_and_never_more(waiting, extra):
    for _, placings in play(waiting, Limits(extra_places=extra)):
        assert sum(one.basis in OWED for one in placings) == min(50, len(placings))
        assert sum(one.basis != Basis.CARRIED for one in placings) == min(50 + extra, len(placings))


@pytest.mark.requirement("RFR-18")
@given(queues())
def test_no_party_gets_a_sixth_place_while_another_waits_for_one_of_its_first_five(waiting):
    for _, placings in play(waiting, Limits()):
        served = Counter(one.request.party for one in placings if one.basis in OWED)
        if max(served.values(), default=0) > 5:
            assert all(served[one.request.party] >= 5 for one in placings if one.basis not in OWED)


@pytest.mark.requirement("RFR-20")
@given(queues())
def test_each_request_is_served_once_in_its_partys_order_and_never_before_its_day(waiting):
    served = [
        (one.request, day)
        for day, placings in play(waiting, Limits())
        for one in placings
        if one.basis in OWED
    ]

    assert sorted(request for request, _ in served) == sorted(waiting)
    assert all(day >= request.request_day for request, day in served)
    for party in {one.party for one in waiting}:
        own = [request for request, _ in served if request.party == party]
        assert own == sorted(own)


@given(queues(), st.integers(1, 40))
def test_no_flood_of_later_requests_starves_an_earlier_one(waiting, parties):
    """Each day it moves up its own party's line, or earlier first shares take every place."""
    left, day = set(waiting), date(2026, 6, 9)
    for turn in range(len(waiting)):
        if left.isdisjoint(waiting):
            break
        at = june(9) + timedelta(minutes=turn)
        flood = {Waiting(at, 10**6 + n, (turn, n % parties), day) for n in range(60)}
        served = allocation.allocate(left | flood, day, Limits())[:50]
        assert not left.isdisjoint(one.request for one in served)
        left -= {one.request for one in served}
    assert not left


@pytest.mark.requirement("RFR-20")
@given(queues(), st.sampled_from([Limits(), Limits(10, 2, 3)]))
def test_the_forecast_is_what_happens_if_no_more_come(waiting, limits):
    happens = [
        (one.request, day)
        for day, placings in play(waiting, limits)
        for one in placings
        if one.basis != Basis.CARRIED
    ]

    assert list(allocation.forecast(waiting, MONDAY, CALENDAR, lambda day: limits)) == happens
