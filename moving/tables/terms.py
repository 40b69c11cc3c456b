"""The holidays, settings and prices, which are the whole installation's."""

from collections.abc import Callable, Iterable
from typing import Any

from moving.tables import cells
from moving.tables.base import Column, RecordTable, Row, Run, found_or_new, require
from smrs.core import formats, options
from smrs.core.errors import BadValue, Refused, quoted
from smrs.core.models import Holiday, Setting
from smrs.parties.models import Distributor, Price, Service

_REASON = {"reason": "As in the earlier system."}


class _Shared(RecordTable):
    def save(self, record: Any, run: Run) -> None:
        is_alone = not Distributor.objects.exclude(pk=run.distributor.pk).exists()
        cause = "it would apply to every distributor here: set it in the back office, or drop it"
        require((is_alone, cause))
        super().save(record, run)


class Holidays(_Shared):
    name = "holidays"
    holds = "Corrections to the bank holidays"
    columns = [
        Column("date", cells.day, True),
        Column("name", formats.text(100).parse, True),
        Column("working_day", cells.flag, field="is_working_day"),
    ]
    key = ["date"]

    def records(self, distributor: Distributor) -> Iterable[Holiday]:
        return Holiday.objects.order_by("date")

    def find(self, row: Row, run: Run) -> Any:
        return found_or_new(Holiday, date=row["date"])


def _setting(text: str) -> str:
    if text.lower() not in options.DECLARED:
        raise BadValue("is not a setting")
    return text.lower()


class Settings(_Shared):
    name = "settings"
    holds = "Each change to a setting, such as an allowance or a rate"
    columns = [
        Column("name", _setting, True),
        Column("from_date", cells.day, True),
        Column("value"),
        Column("reason"),
    ]
    key = ["name", "from_date"]

    def records(self, distributor: Distributor) -> Iterable[Setting]:
        return Setting.objects.order_by("name", "from_date")

    def find(self, row: Row, run: Run) -> Any:
        return found_or_new(Setting, _REASON, name=row["name"], from_date=row["from_date"])

    def complete(self, record: Setting, row: Row, run: Run, warn: Callable[[str], None]) -> None:
        try:
            options.parse(record.name, record.value)
        except BadValue as error:
            raise Refused(f"value {quoted(record.value)} {error}") from None


class Prices(_Shared):
    name = "prices"
    holds = "The price list"
    columns = [
        Column("service", cells.one_of(Service.choices), True),
        Column("from_date", cells.day, True),
        Column("amount_gbp", cells.pounds, True),
        Column("reason"),
    ]
    key = ["service", "from_date"]

    def records(self, distributor: Distributor) -> Iterable[Price]:
        return Price.objects.order_by("service", "from_date")

    def find(self, row: Row, run: Run) -> Any:
        return found_or_new(Price, _REASON, service=row["service"], from_date=row["from_date"])
