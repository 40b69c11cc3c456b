"""Force Majeure and the Panel's extensions."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.http import Http404, HttpRequest, StreamingHttpResponse

from reporting.models import Relief
from reporting.service_levels import reliefs
from smrs.core import clock, inputs, markup
from smrs.core.actions import Action, ActionForm, Done, actor
from smrs.core.admin import Context
from smrs.core.errors import counted
from smrs.gateway.admin.stored import StoredFileAdmin
from smrs.parties.forms import DistributorForm


class ExcuseForm(DistributorForm):
    first_day = inputs.DayField(label="First receipt day")
    last_day = inputs.DayField(label="Last receipt day", required=False, help_text="If several.")
    reference = forms.CharField(
        max_length=reliefs.LONGEST_REFERENCE,
        help_text="Of the notice or decision. It appears in reports that suppliers are given.",
    )
    reason = inputs.prose("Reason", help_text="Only staff see this.")
    evidence = forms.FileField(
        required=False, help_text=f"One file of up to {reliefs.LARGEST_EVIDENCE_MB} MB."
    )


class ExtendForm(ExcuseForm):
    working_days = forms.IntegerField(
        label="Extra Working Days", min_value=1, max_value=reliefs.LONGEST_EXTENSION
    )
    field_order = ["distributor", "first_day", "last_day", "working_days"]


class RevokeForm(ActionForm):
    reason = inputs.prose("Reason")


def _record(kind: str, request: HttpRequest, _: None, values: dict[str, Any]) -> Done:
    upload = values.pop("evidence")
    values["last_day"] = values["last_day"] or values["first_day"]
    relief = reliefs.record(
        kind=kind,
        **values,
        evidence=reliefs.Evidence(upload.name, upload) if upload else None,
        actor=actor(request),
        now=clock.now(),
    )
    return Done(f"Recorded {relief}.", markup.url_of(relief))


def _revoke(request: HttpRequest, relief: Relief, values: dict[str, Any]) -> Done:
    reliefs.revoke(relief.distributor, relief.pk, **values, actor=actor(request), now=clock.now())
    return Done(f"Revoked {relief}.")


@admin.register(Relief)
class ReliefAdmin(StoredFileAdmin):
    list_display = ["days", "effect", "reference", "state", "recorded", "distributor"]
    list_select_related = ["distributor"]
    when_empty = "No day has been excused or extended."
    page_template = "office/service_levels/relief.html"
    list_actions = [
        Action(
            "excuse",
            "Record Force Majeure",
            "reporting.record_relief",
            ExcuseForm,
            partial(_record, Relief.Kind.FORCE_MAJEURE),
            "An excused day uses no allowance and costs nothing. An outage alone, planned or not,"
            " is no excuse (BSCP501 2.2).",
        ),
        Action(
            "extend",
            "Record an extension",
            "reporting.record_relief",
            ExtendForm,
            partial(_record, Relief.Kind.EXTENSION),
            "The Panel's decision moves all three deadlines of these days (BSCP501 2.3.5).",
        ),
    ]
    record_actions = [
        Action(
            "revoke",
            "Revoke",
            "reporting.revoke_relief",
            RevokeForm,
            _revoke,
            "Its days count again. An issued statement changes only if you then revise it.",
            suits=lambda relief: not relief.revoked_at,
        )
    ]

    @admin.display(description="Receipt days")
    def days(self, relief: Relief) -> str:
        return relief.span

    def effect(self, relief: Relief) -> str:
        if relief.working_days:
            return f"Extended by {counted(relief.working_days, 'Working Day')}"
        return "Excused for Force Majeure"

    def state(self, relief: Relief) -> str:
        return markup.badge("Revoked" if relief.revoked_at else "In force")

    def recorded(self, relief: Relief) -> str:
        return markup.instant(relief.recorded_at)

    def page_context(self, request: HttpRequest, record: Relief) -> Context:
        return {"state": self.state(record), "effect": self.effect(record)}

    def download(self, request: HttpRequest, object_id: str) -> StreamingHttpResponse:
        if not self.viewable(request, object_id).blob_id:
            raise Http404
        return super().download(request, object_id)
