"""The scheduled extracts, and the files that each has made."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Max, QuerySet
from django.http import HttpRequest

from reporting.feeds import making, schedule, usecases
from reporting.feeds.models import USUAL_TIME, Extract, ExtractFile
from reporting.register.columns import FIELDS
from smrs.core import clock, inputs, listing, markup
from smrs.core.actions import Action, ActionForm, Done, actor
from smrs.core.admin import Context, ReadOnlyAdmin
from smrs.gateway.admin.stored import StoredFileAdmin
from smrs.parties import queries as parties
from smrs.parties.forms import DistributorForm

DEFINE, SEND = "feeds.define_extract", "feeds.send_extract"
_SOON = "It goes within five minutes."


class TermsForm(ActionForm):
    purpose = forms.CharField(label="Who it is for", max_length=200, required=False)
    columns = forms.MultipleChoiceField(
        choices=[(name, name) for name in FIELDS if name != "mpan"],
        widget=forms.CheckboxSelectMultiple(attrs={"class": "many"}),
        help_text="The register file's. The MPAN always comes first.",
    )
    where = forms.CharField(
        label="Filters",
        max_length=2000,
        required=False,
        help_text="Such as metered=N; supplier=BGAS,OVOE",
    )
    at = inputs.ParsedField(
        schedule.parse_time, label="Time of day", initial=f"{USUAL_TIME:%H:%M}", max_length=10
    )
    full = forms.ChoiceField(
        label="Full files", choices=Extract.Full.choices, initial=Extract.Full.MONTHLY
    )
    has_changes = forms.BooleanField(label="Send each day's changes", required=False, initial=True)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._held = self.record.columns.split() if self.record else []
        if self.record:
            self.initial = {name: getattr(self.record, name) for name in usecases.TERMS}
            self.initial |= {"columns": self._held, "at": f"{self.record.at:%H:%M}"}

    def clean_columns(self) -> str:
        """Those that it has keep their order, which the command may have chosen."""
        ticked = self.cleaned_data["columns"]
        return " ".join(name for name in dict.fromkeys([*self._held, *FIELDS]) if name in ticked)


class DefiningForm(DistributorForm, TermsForm):
    name = inputs.ParsedField(
        usecases.parse_name, max_length=100, help_text="For its folder and files, such as billing."
    )
    field_order = ["distributor", "name"]


def _define(request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    extract = usecases.define(**values, actor=actor(request))
    return Done(f"Extract {extract} is defined.", markup.url_of(extract))


def _revise(request: HttpRequest, extract: Extract, values: dict[str, Any]) -> Done:
    is_new = usecases.revise(extract, **values, actor=actor(request)).edition != extract.edition
    return Done(f"It is saved.{' Its readers must start again from its next file.' * is_new}")


def _pause(request: HttpRequest, extract: Extract, values: dict[str, Any]) -> Done:
    usecases.set_paused(extract, True, actor=actor(request))
    return Done("It is paused.")


def _resume(request: HttpRequest, extract: Extract, values: dict[str, Any]) -> Done:
    usecases.set_paused(extract, False, actor=actor(request))
    return Done("It is running again.")


def _ask(request: HttpRequest, extract: Extract, values: dict[str, Any]) -> Done:
    usecases.ask_for_full(extract, actor=actor(request))
    return Done(f"A full file is asked for. {_SOON}")


def _again(request: HttpRequest, file: ExtractFile, values: dict[str, Any]) -> Done:
    usecases.send_again(file, actor=actor(request))
    return Done(f"{file} will be sent again. {_SOON}")


def _is_running(extract: Extract) -> bool:
    return not extract.is_paused


@admin.register(Extract)
class ExtractAdmin(ReadOnlyAdmin):
    list_display = ["name", "distributor", "state", "purpose", "when", "latest"]
    list_select_related = ["distributor"]
    ordering = ["name", "distributor"]
    when_empty = "No extract is defined. One keeps another system, such as billing, up to date."
    page_template = "office/feeds/extract.html"
    list_actions = [Action("define", "Define an extract", DEFINE, DefiningForm, _define)]
    record_actions = [
        Action(
            "full",
            "Send a full file now",
            SEND,
            ActionForm,
            _ask,
            "It takes the next number, after any changes that are waiting.",
            _is_running,
        ),
        Action(
            "revise",
            "Change it",
            DEFINE,
            TermsForm,
            _revise,
            "With other columns or filters, its readers must start again from a full file.",
        ),
        Action(
            "pause",
            "Pause it",
            DEFINE,
            ActionForm,
            _pause,
            "Nothing goes until it is resumed. Its next changes then cover the whole pause.",
            _is_running,
        ),
        Action("resume", "Resume it", DEFINE, ActionForm, _resume, suits=lambda one: one.is_paused),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        rows: QuerySet[Any] = super().get_queryset(request)
        rows = rows.annotate(last_made_at=Max("files__made_at"))
        return rows.select_related("distributor")

    def page_context(self, request: HttpRequest, extract: Extract) -> Context:
        now = clock.now()
        due_at = schedule.next_due(extract, making.last_file(extract), now)
        return {
            "state": self.state(extract),
            "when": self.when(extract),
            "next": "Now" if due_at == now else markup.instant(due_at),
            "is_in_shadow": parties.is_in_shadow(extract.distributor),
            "files": listing.section(request, "files", extract.files.order_by("-number")),
        }

    def state(self, extract: Extract) -> str:
        return markup.badge("Paused", "wary") if extract.is_paused else markup.badge("Active")

    @admin.display(description="Schedule")
    def when(self, extract: Extract) -> str:
        return schedule.described(extract)

    @admin.display(description="Last file")
    def latest(self, extract: Any) -> str:
        return markup.instant(extract.last_made_at) or "None yet"


@admin.register(ExtractFile)
class ExtractFileAdmin(StoredFileAdmin):
    distributor_path = "extract__distributor"
    list_display = ["name", "kind", "rows", "state"]
    when_empty = "No extract has made a file yet."
    page_template = "office/feeds/file.html"
    record_actions = [
        Action(
            "again",
            "Send it again",
            SEND,
            ActionForm,
            _again,
            "It is put in the folder again, with the same name and bytes.",
        )
    ]

    def page_context(self, request: HttpRequest, file: ExtractFile) -> Context:
        return {"state": self.state(file)}

    def state(self, file: ExtractFile) -> str:
        return markup.badge(file.status)
