"""Applications for a bulk change of agent (BSCP501 2.4)."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest

from registration.bulk import applications
from registration.models import BulkApplication
from smrs.core import clock, formats, inputs, listing, markup, queries
from smrs.core.actions import Action, ActionForm, Done, actor
from smrs.core.admin import Context, ReadOnlyAdmin
from smrs.parties.forms import DistributorForm


class RecordForm(DistributorForm):
    supplier = inputs.ParsedField(formats.MPID.parse, help_text="Its participant id.")
    points = forms.IntegerField(label="Most points on any one day", min_value=1, max_value=10**9)
    first_day = inputs.DayField()
    last_day = inputs.DayField()


class AnswerForm(ActionForm):
    can_cope = forms.TypedChoiceField(
        label="Can the service cope?",
        choices=[("yes", "Yes"), ("no", "No")],
        coerce=lambda text: text == "yes",
        widget=forms.RadioSelect,
    )
    note = inputs.prose("Note", required=False)


class ApproveForm(ActionForm):
    reference = forms.CharField(label="Reference of the Panel's approval", max_length=200)


def _record(request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    application = applications.record(**values, now=clock.now())
    return Done(f"Recorded {application}.", markup.url_of(application))


def _answer(request: HttpRequest, one: BulkApplication, values: dict[str, Any]) -> Done:
    applications.answer(one.pk, **values, actor=actor(request))
    return Done("The answer is recorded. No flow carries it, so tell the supplier.")


def _approve(request: HttpRequest, one: BulkApplication, values: dict[str, Any]) -> Done:
    applications.approve(one.pk, **values, now=clock.now())
    return Done("The approval is recorded.")


class Stage(listing.Tabs):
    title = parameter_name = "stage"
    tabs = {
        "all": ("All", Q()),
        "unanswered": ("To answer", Q(can_cope=None)),
        "answered": ("Answered", Q(can_cope__isnull=False, approved_at=None)),
        "approved": ("Approved", Q(approved_at__isnull=False)),
    }


@admin.register(BulkApplication)
class BulkApplicationAdmin(ReadOnlyAdmin):
    list_display = ["application", "standing", "most_on_a_day", "days", "distributor"]
    list_select_related = ["distributor"]
    list_filter = [Stage]
    ordering = ["-id"]
    when_empty = "No supplier has applied for a bulk change."
    page_template = "office/bulk.html"
    list_actions = [
        Action(
            "record",
            "Record an application",
            "registration.record_bulkapplication",
            RecordForm,
            _record,
            "A supplier applies under BSCP513 to change the agents of many points.",
        )
    ]
    record_actions = [
        Action(
            "answer",
            "Give the answer",
            "registration.answer_bulkapplication",
            AnswerForm,
            _answer,
            suits=lambda one: not one.approved_at,
        ),
        Action(
            "approve",
            "Record the approval",
            "registration.approve_bulkapplication",
            ApproveForm,
            _approve,
            "The supplier is charged for a bulk change, if a price is set.",
            suits=lambda one: one.can_cope is not None and not one.approved_at,
        ),
    ]

    def application(self, one: BulkApplication) -> str:
        return f"Application {one.pk} from {one.supplier}"

    @admin.display(description="Status")
    def standing(self, one: BulkApplication) -> str:
        if one.approved_at:
            return markup.badge("Approved", "good")
        if one.can_cope is None:
            return markup.badge("To answer", "wary")
        return markup.badge(*(("Can cope", "info") if one.can_cope else ("Cannot cope", "bad")))

    def most_on_a_day(self, one: BulkApplication) -> str:
        return f"{one.points:,}"

    def days(self, one: BulkApplication) -> str:
        return f"{markup.day(one.first_day)} to {markup.day(one.last_day)}"

    def page_context(self, request: HttpRequest, record: BulkApplication) -> Context:
        overlapping = BulkApplication.objects.filter(
            distributor=record.distributor_id,
            first_day__lte=record.last_day,
            last_day__gte=record.first_day,
        ).exclude(pk=record.pk)
        return {
            "title": self.application(record),
            "status": self.standing(record),
            "days": self.days(record),
            "threshold": queries.options_on(record.first_day).bulk_change_threshold,
            "others": [
                (one, self.application(one), self.days(one), self.standing(one))
                for one in overlapping.order_by("id")[:50]
            ],
        }
