from datetime import date

from smrs.core import options
from smrs.core.models import Holiday, Installation, Setting
from smrs.core.working_days import Calendar


def is_sandbox() -> bool:
    return Installation.objects.filter(is_sandbox=True).exists()


def calendar() -> Calendar:
    return Calendar(dict(Holiday.objects.values_list("date", "is_working_day")))


def options_on(day: date) -> options.Options:
    settings = Setting.objects.filter(from_date__lte=day).order_by("from_date")
    return options.Options(
        **{name: options.parse(name, text) for name, text in settings.values_list("name", "value")}
    )
