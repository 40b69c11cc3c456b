from datetime import date

import pytest
from django.core.management import CommandError

from smrs.core import queries
from smrs.core.models import Holiday
from tests import factories


def listed(service, *options):
    return [row["date"][5:] for row in service.run("holidays", "list", *options).rows]


def test_lists_this_years_weekday_holidays(bare):
    assert listed(bare) == "01-01 04-03 04-06 05-04 05-25 08-31 12-25 12-28".split()
    assert listed(bare, "--year", 2027)[-2:] == ["12-27", "12-28"]


@pytest.mark.requirement("SLA-01")
class TestCorrections:
    def test_an_added_holiday_is_not_worked(self, bare):
        bare.run("holidays", "add", "2026-06-16", "A proclaimed day")

        assert {"date": "2026-06-16", "name": "A proclaimed day"} in bare.run(
            "holidays", "list"
        ).rows
        assert queries.calendar().add(date(2026, 6, 15), 1) == date(2026, 6, 17)

    def test_a_cancelled_holiday_is_worked(self, bare):
        bare.run("holidays", "cancel", "2026-08-31", "Moved")

        assert "08-31" not in listed(bare)
        assert queries.calendar().add(date(2026, 8, 28), 1) == date(2026, 8, 31)

    def test_an_added_holiday_can_be_cancelled_and_both_are_on_record(self, bare):
        bare.run("holidays", "add", "2026-06-16", "A proclaimed day")
        bare.run("holidays", "cancel", "2026-06-16", "Wrong day")

        assert queries.calendar().is_working_day(date(2026, 6, 16))
        history = Holiday.history.order_by("history_id").values_list("name", "history_date")
        assert list(history) == [("A proclaimed day", factories.NOW), ("Wrong day", factories.NOW)]


@pytest.mark.parametrize(
    ("action", "day", "name", "cause"),
    [
        ("add", "2026-06-20", "A day", "is a Saturday"),
        ("cancel", "2026-12-26", "A day", "is a Saturday"),
        ("cancel", "2026-08-03", "A day", "is not a holiday"),
        ("add", "2026-06-31", "A day", "is not a real date"),
        ("add", "2026-06-16", "", "cannot be blank"),
        ("add", "2026-06-16", "x" * 101, "at most 100"),
    ],
)
def test_a_correction_that_could_do_nothing_is_refused(bare, action, day, name, cause):
    with pytest.raises(CommandError, match=cause):
        bare.run("holidays", action, day, name)

    assert not Holiday.objects.exists()
