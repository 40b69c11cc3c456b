"""Form fields that read dates and instants as the commands do, behind the browser's pickers."""

from collections.abc import Callable
from datetime import date, datetime
from typing import Any

from django import forms

from smrs.core import clock, formats
from smrs.core.errors import BadValue, quoted


class _Picker(forms.Field):
    input_type: str
    parse: Callable[[str], Any]

    def __init__(self, *, widget: Any = None, **kwargs: Any) -> None:
        # The admin offers its own widget, which knows fewer forms of date.
        attributes = {"type": self.input_type, "step": 1, "class": "picker"}
        super().__init__(widget=forms.TextInput(attributes), **kwargs)

    def to_python(self, value: Any) -> Any:
        text = str(value or "").strip()
        try:
            return self.parse(text) if text else None
        except BadValue as error:
            raise forms.ValidationError(f"{quoted(text)} {error}.") from None

    def prepare_value(self, value: Any) -> Any:
        """A picker shows nothing unless its value is in the browser's own form."""
        try:
            parsed = self.to_python(value)
        except forms.ValidationError:
            return ""
        if isinstance(parsed, datetime):
            return f"{parsed.astimezone(clock.LONDON):%Y-%m-%dT%H:%M:%S}"
        return parsed.isoformat() if isinstance(parsed, date) else ""


class DayField(_Picker):
    input_type = "date"
    parse = staticmethod(formats.parse_date)


class InstantField(_Picker):
    input_type = "datetime-local"
    parse = staticmethod(clock.parse_instant)
