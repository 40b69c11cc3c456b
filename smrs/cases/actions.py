"""Taking a case, handing it on, and writing on it."""

from typing import Any

from django import forms
from django.http import HttpRequest
from django.urls import reverse

from smrs.cases import usecases
from smrs.cases.models import Case
from smrs.core import clock, inputs, markup
from smrs.core.actions import Action, ActionForm, Done


def notes_url(case: Case) -> str:
    """Its own page, even if it is usually dealt with on another."""
    return f"{markup.url_of(case)}?notes"


class TakeForm(ActionForm):
    from_today = forms.BooleanField(required=False, widget=forms.HiddenInput)


class AssignForm(ActionForm):
    owner: "forms.ModelChoiceField[Any]" = forms.ModelChoiceField(
        None, required=False, empty_label="Nobody"
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        owners = usecases.possible_owners(self.record)
        self.fields["owner"].queryset = owners  # type: ignore[attr-defined]
        self.fields["owner"].initial = self.record.owner_id


class NoteForm(ActionForm):
    text = inputs.prose("Note")


def _take(request: HttpRequest, case: Case, values: dict[str, Any]) -> Done:
    usecases.take(case, request.user)
    back = reverse("admin:index") if values["from_today"] else notes_url(case)
    return Done(f"It is yours: {case}", back)


def _assign(request: HttpRequest, case: Case, values: dict[str, Any]) -> Done:
    usecases.assign(case, values["owner"])
    return Done(f"It is now {values['owner'] or 'nobody'}'s.", notes_url(case))


def _note(request: HttpRequest, case: Case, values: dict[str, Any]) -> Done:
    usecases.add_note(case, values["text"], author=request.user, now=clock.now())
    return Done("Your note is added.", notes_url(case))


_MAY = usecases.MAY_WORK
ACTIONS = [
    Action("take", "Take it", _MAY, TakeForm, _take, suits=lambda case: False),
    Action("assign", "Assign", _MAY, AssignForm, _assign, suits=lambda case: not case.closed_at),
    Action("note", "Add the note", _MAY, NoteForm, _note, suits=lambda case: False),
]
