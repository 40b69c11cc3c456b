"""The calendar and the dated settings, read once for a whole span of days."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache

from smrs.core import options, queries
from smrs.core.models import Setting


class Terms:
    def __init__(self) -> None:
        self.calendar = queries.calendar()
        self._changes = list(
            Setting.objects.order_by("from_date").values_list("from_date", "name", "value")
        )
        self.options_on = cache(self._options_on)

    def _options_on(self, day: date) -> options.Options:
        texts = {name: text for since, name, text in self._changes if since <= day}
        return options.Options(**{name: options.parse(name, text) for name, text in texts.items()})

    def in_force(
        self, names: Sequence[str], first: date, last: date
    ) -> Iterator[tuple[str, date, str]]:
        """Each value that these settings had between two days, with the day from which."""
        for name in names:
            changed = [day for day, one, _ in self._changes if one == name and first < day <= last]
            for day in first, *changed:
                yield name, day, options.display(getattr(self.options_on(day), name))
