"""The sets of MDD that came as flows, with their deadlines, and our requests for them."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.html import format_html

from mdd import receipts, requests
from mdd.models import Acknowledgement, Receipt, Request
from smrs.core import clock, markup
from smrs.core.actions import Action, ActionForm, Done, actor
from smrs.core.admin import Context, ReadOnlyAdmin
from smrs.parties import staff
from smrs.parties.forms import DistributorForm

_WAYS: dict[str, str] = {
    Acknowledgement.P0024: "A P0024 from us",
    Acknowledgement.GATEWAY: "The gateway's own receipt",
}
_OUTCOMES: dict[str, tuple[str, str]] = {
    Receipt.Outcome.WAITING: ("Waiting", "wary"),
    Receipt.Outcome.LOADED: ("Loaded", "good"),
    Receipt.Outcome.REPEAT: ("Already in force", "plain"),
    Receipt.Outcome.OLDER: ("Out of date", "plain"),
    Receipt.Outcome.FAILED: ("Failed", "bad"),
}


class RequestForm(DistributorForm):
    is_incremental = forms.TypedChoiceField(
        label="Which set",
        choices=[("complete", "Complete (D0269)"), ("incremental", "Incremental (D0270)")],
        coerce=lambda text: text == "incremental",
        initial="complete",
        widget=forms.RadioSelect,
    )


class AcknowledgementForm(ActionForm):
    method = forms.ChoiceField(
        label="A set that comes through the gateway is acknowledged by",
        choices=list(_WAYS.items()),
        initial=receipts.method,
        widget=forms.RadioSelect,
    )


def _request(request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    requests.make(**values, actor=actor(request), now=clock.now())
    return Done("Recorded, but not sent. No flow carries it, so send the text below yourself.")


def _choose(request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    receipts.choose_method(values["method"], actor=actor(request), now=clock.now())
    return Done("The choice applies to sets that arrive from now on.")


def _against(done_at: datetime | None, due: date, is_late: bool) -> str:
    text = f"{markup.instant(done_at) or 'Not yet'} (due {markup.day(due)})"
    return format_html("{} {}", text, markup.badge("Late", "bad") if is_late else "")


@admin.register(Receipt)
class ReceiptAdmin(ReadOnlyAdmin):
    distributor_path = "file__distributor"
    list_display = ["name", "standing", "number", "arrived", "acknowledged", "loaded"]
    list_select_related = ["file"]
    ordering = ["-id"]
    when_empty = "No set has come as a D0269 or D0270."
    change_list_template = "office/mdd/sets.html"
    page_template = "office/mdd/set.html"
    list_actions = [
        Action("request", "Ask for MDD", "mdd.request_set", RequestForm, _request),
        Action(
            "acknowledge",
            "Choose how to acknowledge",
            "mdd.choose_acknowledgement",
            AcknowledgementForm,
            _choose,
        ),
    ]

    def prepare_rows(self, rows: Sequence[Any]) -> None:
        found = receipts.history(now=clock.now(), files=[one.file_id for one in rows])
        lines = {line.file: line for line in found}
        for one in rows:
            one.line = lines[one.file_id]

    @admin.display(description="Set")
    def name(self, one: Receipt) -> str:
        return str(one.file)

    @admin.display(description="Outcome")
    def standing(self, one: Receipt) -> str:
        return markup.badge(*_OUTCOMES[one.outcome])

    def arrived(self, one: Receipt) -> str:
        return markup.instant(one.file.arrived_at)

    def acknowledged(self, one: Any) -> str:
        line = one.line
        return _against(line.acknowledged_at, line.acknowledge_by, line.acknowledged_late)

    def loaded(self, one: Any) -> str:
        if one.outcome in (Receipt.Outcome.FAILED, Receipt.Outcome.OLDER):
            return "Not loaded"
        return _against(one.loaded_at, one.load_by_date, one.line.loaded_late)

    def changelist_view(self, request: HttpRequest, extra_context: Context | None = None) -> Any:
        asked = staff.narrow(Request.objects.select_related("distributor"), request.user)
        latest = list(asked.order_by("-id")[:10])
        context = {"way": _WAYS[receipts.method()], "asked": latest}
        if latest and not latest[0].answered_at:
            context["letter"] = requests.text(latest[0])
        return super().changelist_view(request, context)

    def page_context(self, request: HttpRequest, record: Receipt) -> Context:
        self.prepare_rows([record])
        return {
            "title": self.name(record),
            "status": self.standing(record),
            "way": _WAYS[record.acknowledgement],
            "acknowledged": self.acknowledged(record),
            "loaded": self.loaded(record),
        }
