"""The Authority's requests for data."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest

from reporting.admin.solr import timeliness
from reporting.models.extracts import AuthorityRequest
from reporting.register import authority, columns, extract
from smrs.core import clock, inputs, markup
from smrs.core.actions import Action, ActionForm, Done, actor
from smrs.core.admin import Context, ReadOnlyAdmin
from smrs.parties.forms import DistributorForm


class RequestForm(DistributorForm):
    reference = forms.CharField(label="The Authority's reference", max_length=200)
    wanted = inputs.prose("What it wants, and in what format")
    agreed_date = inputs.DayField()


class DateForm(ActionForm):
    agreed_date = inputs.DayField()


class ExtractForm(ActionForm):
    on = inputs.DayField(label="Settlement Day", initial=clock.today)
    where = inputs.ParsedField(
        extract.parse_filters,
        label="Filters",
        required=False,
        max_length=2000,
        help_text="Such as: supplier=BGAS,OVOE; metered=Y; supply_start_date>=2026-01-01",
    )
    format = forms.ChoiceField(choices=[(name, name.upper()) for name in extract.KIND.formats])
    chosen = forms.MultipleChoiceField(
        label="Columns",
        choices=[(name, name) for name in columns.FIELDS],
        widget=forms.CheckboxSelectMultiple({"class": "many"}),
        initial=["mpan"],
    )


class SentForm(ActionForm):
    report_number = forms.IntegerField(
        required=False,
        min_value=1,
        max_value=10**18,
        help_text="Leave it empty for the extract made for this request.",
    )
    at = inputs.InstantField(label="Sent", required=False, help_text="In UK time. Empty means now.")


def _log(request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    logged = authority.log(**values, actor=actor(request), now=clock.now())
    return Done(f"Logged {logged}.", markup.url_of(logged))


def _agree(request: HttpRequest, record: AuthorityRequest, values: dict[str, Any]) -> Done:
    authority.agree(record, **values, now=clock.now())
    return Done(f"It is now due by {markup.day(values['agreed_date'])}.")


def _extract(request: HttpRequest, record: AuthorityRequest, values: dict[str, Any]) -> Done:
    arguments = {
        "on": str(values["on"]),
        "columns": ",".join(values["chosen"]),
        "where": "; ".join(map(str, values["where"] or ())),
    }
    authority.order_extract(
        record, arguments, format=values["format"], actor=actor(request), now=clock.now()
    )
    return Done("The extract is being made.")


def _sent(request: HttpRequest, record: AuthorityRequest, values: dict[str, Any]) -> Done:
    answered = authority.record_sent(record, **values, actor=actor(request), now=clock.now())
    return Done(f"Answered {answered} with {answered.report}.")


def _is_open(record: AuthorityRequest) -> bool:
    return not record.sent_at


@admin.register(AuthorityRequest)
class AuthorityRequestAdmin(ReadOnlyAdmin):
    list_display = ["name", "logged", "due", "state"]
    ordering = ["-id"]
    when_empty = "The Authority has asked for nothing."
    page_template = "office/extracts/request.html"
    list_actions = [
        Action(
            "log",
            "Log a request",
            "reporting.log_authorityrequest",
            RequestForm,
            _log,
            "It stays an open case until its answer is recorded as sent (BSCP501 2.6.4).",
        )
    ]
    record_actions = [
        Action(name, title, f"reporting.{verb}_authorityrequest", form, perform, suits=_is_open)
        for name, title, verb, form, perform in (
            ("extract", "Make an extract", "extract", ExtractForm, _extract),
            ("sent", "Record as sent", "answer", SentForm, _sent),
            ("agree", "Change the agreed date", "agree", DateForm, _agree),
        )
    ]

    @admin.display(description="Request")
    def name(self, record: AuthorityRequest) -> str:
        return f"{record.pk}: {record.reference}"

    def logged(self, record: AuthorityRequest) -> str:
        return markup.instant(record.logged_at)

    @admin.display(description="Agreed date")
    def due(self, record: AuthorityRequest) -> str:
        return markup.day(record.agreed_date)

    def state(self, record: AuthorityRequest) -> str:
        return timeliness(record.agreed_date, record.sent_at, "Sent")

    def page_context(self, request: HttpRequest, record: AuthorityRequest) -> Context:
        order = None if record.report else record.order
        report = record.report or (order and order.report)
        return {"state": self.state(record), "report": report, "unmade": None if report else order}
