from datetime import date

from django.core.exceptions import ValidationError

from smrs.core.errors import Refused, printable
from smrs.core.models import Holiday, Setting


def set_option(name: str, value: str, *, from_date: date, reason: str) -> Setting:
    setting = Setting.objects.filter(name=name, from_date=from_date).first()
    setting = setting or Setting(name=name, from_date=from_date)
    setting.value, setting.reason = printable(value), printable(reason)
    _save(setting, reason)
    return setting


def set_holiday(day: date, name: str, *, is_working_day: bool = False) -> Holiday:
    holiday = Holiday.objects.filter(date=day).first() or Holiday(date=day)
    holiday.name, holiday.is_working_day = printable(name), is_working_day
    _save(holiday, name)
    return holiday


def _save(record: Setting | Holiday, reason: str) -> None:
    try:
        record.full_clean()
    except ValidationError as error:
        causes = (f"{field}: {' '.join(texts)}" for field, texts in error.message_dict.items())
        raise Refused("Not saved.", causes) from None
    record._change_reason = printable(reason)  # type: ignore[union-attr]
    record.save()
