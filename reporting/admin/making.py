"""The form that makes a report of any kind."""

from functools import partial
from typing import Any

from django import forms
from django.http import HttpRequest

from reporting import orders, production
from reporting.kinds import Kind, Parameter
from reporting.models.reports import Report
from smrs.core import clock, formats, markup
from smrs.core.actions import Action, Done, actor
from smrs.core.inputs import DayField, ParsedField
from smrs.parties.forms import DistributorForm

PERMISSION = "reporting.make_report"


def action_for(kind: Kind) -> Action:
    fields = {one.name: _field(one) for one in kind.parameters}
    choices = [(name, name.upper()) for name in production.formats_of(kind)]
    fields["format"] = forms.ChoiceField(choices=choices)
    fields["download"] = forms.BooleanField(required=False, widget=forms.HiddenInput)
    form = type("MakingForm", (DistributorForm,), fields)
    slow = " It is made in the background, so you need not wait." if kind.is_long else ""
    explanation = f"{kind.title}. {kind.purpose}{slow}"
    return Action("make", "Make the report", PERMISSION, form, partial(_make, kind), explanation)


def _field(parameter: Parameter) -> forms.Field:
    """Its value is the text that was typed, once that is known to be readable."""
    options: dict[str, Any] = {"label": parameter.label, "required": parameter.is_required}
    if parameter.parse is formats.parse_date:
        return DayField(**options)

    def checked(text: str) -> str:
        parameter.parse(text)
        return text

    return ParsedField(
        checked, max_length=2000, help_text=f"Such as {parameter.example}", **options
    )


def _make(kind: Kind, request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    made = orders.ask(
        values["distributor"],
        kind.name,
        {one.name: str(values[one.name] or "") for one in kind.parameters},
        format=values["format"],
        actor=actor(request),
        now=clock.now(),
    )
    if not isinstance(made, Report):
        return Done("The report is queued.", markup.url_of(made))
    view = "download" if values["download"] else "change"
    return Done(f"{made.name} is kept as {made}.", markup.url_of(made, view))
