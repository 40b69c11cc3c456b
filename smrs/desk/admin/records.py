"""What the SMRA records about itself: its contact details, its readiness and its restore tests."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, StreamingHttpResponse

from smrs.core import clock, inputs, markup
from smrs.core.actions import Action, ActionForm, Done, actor
from smrs.core.admin import Context, ReadOnlyAdmin
from smrs.desk import queries, usecases
from smrs.desk.models import Contact, Readiness, RestoreTest
from smrs.gateway import documents
from smrs.gateway.admin.stored import StoredFileAdmin
from smrs.parties import staff
from smrs.parties.forms import DistributorForm

_DETAILS = "name", "email", "telephone", "address", "out_of_hours"


def _either(label: str, yes: str, no: str) -> forms.Field:
    choices = [("yes", yes), ("no", no)]
    return forms.TypedChoiceField(label=label, choices=choices, coerce=lambda word: word == "yes")


def _document() -> forms.Field:
    return forms.FileField(required=False, help_text=f"Up to {documents.LARGEST_MB} MB.")


class ContactForm(DistributorForm):
    name = forms.CharField(label="Name of the service desk", max_length=200)
    email = forms.EmailField(max_length=254, widget=forms.TextInput)
    telephone = forms.CharField(max_length=50)
    address = inputs.prose("Postal address", required=False)
    out_of_hours = inputs.prose("What to do out of hours", required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.record:
            del self.fields["distributor"]
            self.initial = {name: getattr(self.record, name) for name in _DETAILS}


class ReadinessForm(DistributorForm):
    condition = forms.ChoiceField(choices=[("", "Choose one"), *Readiness.Condition.choices])
    is_met = _either("Standing", "Met", "Not met, or no longer")
    from_date = inputs.DayField(label="From", initial=clock.today)
    evidence = inputs.prose("Evidence", help_text="Such as the Panel's decision, or the id itself.")
    document = _document()


class RestoreTestForm(ActionForm):
    tested_on = inputs.DayField(initial=clock.today)
    backup_taken_at = inputs.InstantField(label="When the backup was taken")
    minutes = forms.IntegerField(label="Minutes taken", min_value=0, max_value=100_000)
    has_passed = _either("Result", "Passed", "Failed")
    findings = inputs.prose("What was checked and found")
    document = _document()


def _publish(request: HttpRequest, contact: Contact | None, values: dict[str, Any]) -> Done:
    distributor = contact.distributor if contact else values.pop("distributor")
    usecases.publish_contact(distributor, **values)
    return Done(f"{distributor}'s contact details are on the public page.")


def _record_readiness(request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    usecases.record_readiness(**values, actor=actor(request), now=clock.now())
    return Done("It is recorded.")


def _record_test(request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    test = usecases.record_restore_test(**values, actor=actor(request), now=clock.now())
    return Done(f"{test} is recorded.", markup.url_of(test))


@admin.register(Contact)
class ContactAdmin(ReadOnlyAdmin):
    list_display = ["distributor", "name", "email", "telephone"]
    ordering = ["distributor"]
    when_empty = "No contact details are published. BSCP501 2.5 requires them."
    page_template = "office/desk/contact.html"
    list_actions = [
        Action("publish", "Publish contact details", "desk.publish_contact", ContactForm, _publish)
    ]
    record_actions = [
        Action("revise", "Change the details", "desk.publish_contact", ContactForm, _publish)
    ]


class _EvidencedAdmin(StoredFileAdmin):
    def download(self, request: HttpRequest, object_id: str) -> StreamingHttpResponse:
        return documents.download(self.viewable(request, object_id))

    def page_context(self, request: HttpRequest, record: Any) -> Context:
        return {"state": self.state(record)}


@admin.register(Readiness)
class ReadinessAdmin(_EvidencedAdmin):
    list_display = ["condition", "distributor", "state", "opened", "reason"]
    when_empty = "Nothing is recorded yet."
    change_list_template = "office/desk/readiness_list.html"
    page_template = "office/desk/readiness.html"
    list_actions = [
        Action(
            "record",
            "Record readiness",
            "desk.record_readiness",
            ReadinessForm,
            _record_readiness,
            "It replaces the last record of that condition, which is kept.",
        )
    ]

    def changelist_view(self, request: HttpRequest, extra_context: Context | None = None) -> Any:
        checklists = []
        for distributor in staff.distributors_of(request.user):
            latest = queries.readiness(distributor)
            is_ready = all(one and one.is_met for one in latest.values())
            checklists.append((distributor, is_ready, latest.items()))
        return super().changelist_view(request, {"checklists": checklists})

    def state(self, record: Readiness) -> str:
        return markup.badge("Met", "good") if record.is_met else markup.badge("Not met", "bad")

    @admin.display(description="From")
    def opened(self, record: Readiness) -> str:
        return markup.day(record.from_date)

    @admin.display(description="Evidence")
    def reason(self, record: Readiness) -> str:
        return record.evidence


@admin.register(RestoreTest)
class RestoreTestAdmin(_EvidencedAdmin):
    list_display = ["number", "state", "made", "minutes", "result", "recorded_by"]
    when_empty = "No restore has been tested yet."
    page_template = "office/desk/restore_test.html"
    list_actions = [
        Action(
            "record",
            "Record a restore test",
            "desk.record_restoretest",
            RestoreTestForm,
            _record_test,
            "Auditors read this. It cannot be changed afterwards.",
        )
    ]

    def number(self, test: RestoreTest) -> str:
        return str(test)

    def state(self, test: RestoreTest) -> str:
        return markup.badge("Passed", "good") if test.has_passed else markup.badge("Failed", "bad")

    @admin.display(description="Tested")
    def made(self, test: RestoreTest) -> str:
        return markup.day(test.tested_on)

    @admin.display(description="Findings")
    def result(self, test: RestoreTest) -> str:
        return test.findings
