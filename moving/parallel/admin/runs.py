"""Entering and leaving shadow mode."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest

from smrs.core import clock, markup
from smrs.core.actions import Action, ActionForm, Done, actor
from smrs.core.admin import Context, ReadOnlyAdmin
from smrs.core.errors import Refused
from smrs.gateway import sequences, shadow
from smrs.parties.forms import DistributorForm
from smrs.parties.models import ShadowRun

_PERMISSION = "parties.switch_shadowrun"


class EnterForm(DistributorForm):
    reason = forms.CharField(max_length=500)
    has_sent = forms.BooleanField(
        label="Stop sending, even though parties hear from this service", required=False
    )


class LeaveForm(ActionForm):
    reason = forms.CharField(max_length=500)
    answer_unfinished = forms.BooleanField(
        label="Answer any unfinished inbound files: the old system has not", required=False
    )


def _enter(request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    done = shadow.enter(**values, actor=actor(request), now=clock.now())
    return Done(" ".join(done.lines()), markup.url_of(done.run))


def _leave(request: HttpRequest, run: ShadowRun, values: dict[str, Any]) -> Done:
    if run.left_at:  # Else an old page could end a later run.
        raise Refused("This parallel run has already ended.")
    done = shadow.leave(run.distributor, **values, actor=actor(request), now=clock.now())
    return Done(" ".join(done.lines()))


@admin.register(ShadowRun)
class ShadowRunAdmin(ReadOnlyAdmin):
    list_display = ["run", "state", "entered_by", "entry_reason"]
    list_select_related = ["distributor"]
    ordering = ["-id"]
    when_empty = "There has been no parallel run."
    page_template = "office/parallel/run.html"
    list_actions = [
        Action(
            "enter",
            "Enter shadow mode",
            _PERMISSION,
            EnterForm,
            _enter,
            "The service will take the live files and send nothing to anyone, CSS and the DIP"
            " included. All that it would send, and all that waits now, is withheld for ever.",
        )
    ]
    record_actions = [
        Action(
            "leave",
            "Leave shadow mode",
            _PERMISSION,
            LeaveForm,
            _leave,
            "From now on the service answers for real, so stop the old system first. What was"
            " withheld is never sent.",
            suits=lambda run: not run.left_at,
        )
    ]

    def run(self, run: ShadowRun) -> str:
        return str(run)

    def state(self, run: ShadowRun) -> str:
        return markup.badge("Ended") if run.left_at else markup.badge("In shadow mode", "wary")

    def page_context(self, request: HttpRequest, record: ShadowRun) -> Context:
        return {"state": self.state(record), "unnumbered": sequences.unknown(record.distributor)}
