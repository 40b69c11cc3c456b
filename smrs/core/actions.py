"""A named action in the back office: a form, a permission and one use case."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse

from smrs.core.errors import Refused
from smrs.core.models import Submission


class Done(NamedTuple):
    message: str
    go_to: str = ""  # If not the page that offered the action.
    level: int = messages.SUCCESS


class ActionForm(forms.Form):
    """`record` is None for an action on a whole list. `user` is who is filling it in."""

    template = "office/action.html"
    token = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4)

    def __init__(self, *args: Any, record: Any = None, user: Any = None, **kwargs: Any) -> None:
        super().__init__(*args, **{"label_suffix": "", **kwargs})
        self.record, self.user = record, user


@dataclass(frozen=True)
class Action:
    """`perform` takes the request, the record and the form's values. It may raise `Refused`."""

    name: str
    title: str
    permission: str
    form: type[ActionForm]
    perform: Callable[[HttpRequest, Any, dict[str, Any]], Done]
    explanation: str = ""
    # Decides only whether its button shows. The use case is what refuses.
    suits: Callable[[Any], bool] = lambda record: True


def actor(request: HttpRequest) -> str:
    """Who is acting, for the audit trail."""
    return request.user.get_username()


def respond(request: HttpRequest, action: Action, record: Any, back: str) -> HttpResponse:
    """Show the action's form, or carry it out once however often that form is sent."""
    if not request.user.has_perm(action.permission):
        raise PermissionDenied
    if request.method == "POST":
        form = action.form(request.POST, request.FILES, record=record, user=request.user)
        if form.is_valid():
            try:
                return redirect(_perform_once(request, action, record, form, back))
            except Refused as refusal:
                form.add_error(None, [refusal.summary, *refusal.details])
    else:
        form = action.form(record=record, user=request.user, initial=_given(request, action))
    context = {"title": action.title, "action": action, "form": form, "back": back}
    request.current_app = admin.site.name
    return TemplateResponse(request, form.template, admin.site.each_context(request) | context)


def _given(request: HttpRequest, action: Action) -> dict[str, str]:
    """A link may fill in some of the form."""
    names = action.form.base_fields.keys() - {"token"}
    return {name: str(request.GET[name]) for name in names if name in request.GET}


@transaction.atomic
def _perform_once(
    request: HttpRequest, action: Action, record: Any, form: ActionForm, back: str
) -> str:
    values = dict(form.cleaned_data)
    # A second click waits here for the first, and then goes where that went.
    submission, is_first = Submission.objects.get_or_create(token=values.pop("token"))
    if is_first:
        done = action.perform(request, record, values)
        submission.went_to = done.go_to or back
        submission.save()
        messages.add_message(request, done.level, done.message)
    else:
        messages.info(request, "That form had already been sent, and was not acted on again.")
    return submission.went_to
