"""The page that says whether a distributor may go live, and the confirmations of formats."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, StreamingHttpResponse
from django.urls import reverse
from django.utils.html import format_html_join

from moving.golive import checklist, usecases
from moving.golive.findings import State
from moving.golive.models import Confirmation
from moving.golive.provisional import FORMATS
from smrs.core import clock, inputs, listing, markup
from smrs.core.actions import Action, Done, actor
from smrs.core.admin import Context, page
from smrs.gateway import documents
from smrs.gateway.admin.stored import StoredFileAdmin
from smrs.parties import staff
from smrs.parties.forms import DistributorForm

RECORD = "golive.record_confirmation"
_BADGES = {
    State.PASS: ("Passed", "good"),
    State.WARN: ("Warning", "wary"),
    State.FAIL: ("Put right", "bad"),
}
# The kind of record on whose list each check is put right.
_LISTS = {
    "mdd": "mdd.release",
    "mdd-tables": "mdd.release",
    "parties": "parties.party",
    "entry-checks": "parties.party",
    "sequences": "parties.party",
    "holidays": "core.holiday",
    "restore-test": "desk.restoretest",
    "roles": "auth.user",
    "logins": "auth.user",
    "contact": "desk.contact",
    "readiness": "desk.readiness",
}


@page("go-live", template="office/golive/checklist.html", permission="golive.view_confirmation")
def go_live(request: HttpRequest) -> Context:
    context: Context = {"title": "Ready to go live?", "none_granted": staff.NONE_GRANTED}
    theirs = list(staff.distributors_of(request.user).order_by("mpid"))
    if not theirs:
        return context
    chosen = next((one for one in theirs if one.mpid == request.GET.get("distributor")), theirs[0])
    found = checklist.run(chosen, clock.now())
    rows = [
        one._asdict()
        | {"badge": markup.badge(*_BADGES[one.state]), "link": _link(request, found, one)}
        | {"remedy": _with_code(one.remedy)}
        for one in found.findings
    ]
    tabs = [listing.Tab(one.mpid, f"?distributor={one.mpid}", one == chosen) for one in theirs]
    return context | {"checklist": found, "rows": rows, "tabs": tabs}


def _link(
    request: HttpRequest, found: checklist.Checklist, one: checklist.Finding
) -> tuple[str, str] | None:
    kind, _, name = one.check.partition(":")
    if one.state == State.PASS:
        return None
    if kind == "format" and request.user.has_perm(RECORD):
        address = reverse("admin:golive_confirmation_record")
        return "Confirm", f"{address}?format={name}&distributor={found.distributor.pk}"
    app, _, model = _LISTS.get(kind, "").partition(".")
    if app and request.user.has_perm(f"{app}.view_{model}"):
        return "Open", reverse(f"admin:{app}_{model}_changelist")
    return None


def _with_code(text: str) -> str:
    """Commands are between backticks."""
    parts = text.split("`")
    pairs = zip(parts[::2], [*parts[1::2], ""], strict=False)
    return format_html_join("", "{}<code>{}</code>", pairs)


class ConfirmationForm(DistributorForm):
    format = forms.ChoiceField(
        choices=[("", "Choose one"), *((name, one.title) for name, one in FORMATS.items())]
    )
    is_confirmed = forms.TypedChoiceField(
        label="Standing",
        choices=[("yes", "Confirmed"), ("no", "No longer confirmed")],
        coerce=lambda word: word == "yes",
    )
    evidence = inputs.prose("Evidence", help_text="Who agreed it and when, or the test it passed.")
    document = forms.FileField(required=False, help_text=f"Up to {documents.LARGEST_MB} MB.")


def _record(request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    made = usecases.record_confirmation(**values, actor=actor(request), now=clock.now())
    return Done("It is recorded.", f"{reverse('admin:go-live')}?distributor={made.distributor}")


@admin.register(Confirmation)
class ConfirmationAdmin(StoredFileAdmin):
    list_display = ["what", "distributor", "state", "evidence", "recorded_by"]
    when_empty = "No format has been confirmed yet."
    page_template = "office/golive/confirmation.html"
    list_actions = [
        Action(
            "record",
            "Record a confirmation",
            RECORD,
            ConfirmationForm,
            _record,
            "Confirm a format once those who use it have agreed it, or if you will not use it."
            " This replaces its last record, which is kept.",
        )
    ]

    def download(self, request: HttpRequest, object_id: str) -> StreamingHttpResponse:
        return documents.download(self.viewable(request, object_id))

    def page_context(self, request: HttpRequest, record: Confirmation) -> Context:
        return {"state": self.state(record)}

    @admin.display(description="Format")
    def what(self, record: Confirmation) -> str:
        return str(record)

    def state(self, record: Confirmation) -> str:
        return markup.badge(*("Confirmed", "good") if record.is_confirmed else ("Withdrawn", "bad"))
