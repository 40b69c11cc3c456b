"""Form fields that read what is typed as the commands do."""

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


class ParsedField(forms.CharField):
    """Text that a parser reads, such as an MPAN or a Quarter. Empty gives None."""

    def __init__(self, parse: Callable[[str], Any], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self._parse = parse

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        try:
            return self._parse(text) if text else None
        except BadValue as error:
            raise forms.ValidationError(f"{quoted(text)} {error}.") from None


def prose(label: str, **kwargs: Any) -> forms.CharField:
    """A few sentences, such as a reason."""
    return forms.CharField(label=label, widget=forms.Textarea, max_length=2000, **kwargs)
