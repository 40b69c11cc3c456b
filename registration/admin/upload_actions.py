"""The forms that start an upload, and the actions that decide one."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest

from registration.uploads import usecases
from registration.uploads.models import Upload
from smrs.core import clock, markup
from smrs.core.actions import Action, ActionForm, Done
from smrs.parties.forms import DistributorForm
from smrs.parties.models import Distributor

Kind, State = Upload.Kind, Upload.State
DRY_RUN_FIRST = "You will see what it would do. Nothing changes until you confirm it."
_DECIDE = "registration.decide_upload"


class FileForm(DistributorForm):
    submit = "See the dry run"
    file = forms.FileField(max_length=255)


class MddForm(ActionForm):
    submit = FileForm.submit
    file = forms.FileField(max_length=255, help_text="A zip of the release, a D0269 or a D0270.")


class ImportForm(DistributorForm):
    submit = FileForm.submit
    file = forms.FileField(label="Register file", max_length=255, required=False)
    meters = forms.FileField(
        label="Meter file", max_length=255, required=False, help_text="Give either file, or both."
    )


def begin(
    request: HttpRequest,
    kind: str,
    files: Sequence[usecases.File],
    distributor: Distributor | None,
    title: str = "",
) -> Done:
    upload = usecases.begin(
        kind, files, distributor=distributor, user=request.user, now=clock.now(), title=title
    )
    return Done("Nothing has changed yet.", markup.url_of(upload), messages.INFO)


def _upload(kind: str, request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    given = (values["file"], False), (values.get("meters"), True)
    files = [usecases.File(one.name, one, is_meters) for one, is_meters in given if one]
    return begin(request, kind, files, values.get("distributor"))


def _starting(kind: str, title: str, form: type[ActionForm], about: str) -> Action:
    permission = usecases.PERMISSIONS[kind]
    perform = partial(_upload, str(kind))
    return Action(str(kind), title, permission, form, perform, f"{about} {DRY_RUN_FIRST}")


LOAD_MDD = _starting(Kind.MDD, "Load MDD", MddForm, "It replaces the release in force.")
IMPORT = _starting(
    Kind.REGISTER, "Import a register", ImportForm, "CSV or XLSX, loaded whole or not at all."
)
LIST_ACTIONS = [
    _starting(Kind.FLOW, "Upload a flow file", FileForm, "Its header says who sent it."),
    _starting(
        Kind.DISTRIBUTOR,
        "Upload the distributor's file",
        FileForm,
        "CSV or XLSX, with an action on each row, such as a postal update.",
    ),
    _starting(Kind.CSS, "Upload CSS messages", FileForm, "One JSON message to a line."),
    LOAD_MDD,
    IMPORT,
]


def _confirm(request: HttpRequest, upload: Upload, values: dict[str, Any]) -> Done:
    if usecases.confirm(upload, user=request.user, now=clock.now()):
        return Done("Confirmed.")
    return Done("It had already been confirmed, and was not applied again.", level=messages.INFO)


def _check(request: HttpRequest, upload: Upload, values: dict[str, Any]) -> Done:
    usecases.check_again(upload, user=request.user)
    return Done("This is a fresh dry run.", level=messages.INFO)


def _discard(request: HttpRequest, upload: Upload, values: dict[str, Any]) -> Done:
    usecases.discard(upload, user=request.user, now=clock.now())
    return Done("Discarded. Nothing was changed.")


RECORD_ACTIONS = [
    Action(
        "confirm",
        "Confirm",
        _DECIDE,
        ActionForm,
        _confirm,
        suits=lambda one: one.state == State.READY,
    ),
    Action(
        "check",
        "Check again",
        _DECIDE,
        ActionForm,
        _check,
        suits=lambda one: one.state in (State.READY, State.REFUSED),
    ),
    Action("discard", "Discard", _DECIDE, ActionForm, _discard, suits=usecases.can_be_discarded),
]
