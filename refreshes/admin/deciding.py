"""What staff may do to requests that have been accepted."""

from typing import Any

from django import forms
from django.http import HttpRequest
from django.urls import reverse

from refreshes import decisions, queues, resends
from refreshes.models import Request
from smrs.core import clock, inputs, work
from smrs.core.actions import Action, ActionForm, Done, actor
from smrs.core.errors import counted
from smrs.parties.forms import DistributorForm

PERMISSION = "refreshes.manage_request"
Kind, Status = Request.Kind, Request.Status


class WithdrawalForm(ActionForm):
    reason = inputs.prose("Reason")


class SoonerForm(ActionForm):
    deliver_by = inputs.DayField(
        label="Promise it by", required=False, help_text="Leave this empty to keep its date."
    )


class DeliveryForm(ActionForm):
    how = inputs.prose("How it was delivered")
    delivered_at = inputs.InstantField(label="When", initial=clock.now)


class FindingForm(ActionForm):
    had_arrived = forms.TypedChoiceField(
        label="Had every file reached the party's gateway before the request?",
        choices=[("yes", "Yes, so it is chargeable"), ("no", "No, so it is free")],
        coerce=lambda answer: answer == "yes",
        widget=forms.RadioSelect,
    )
    finding = inputs.prose("Reasons", help_text="The party can read these.")


class ReleaseForm(DistributorForm):
    kind = forms.ChoiceField(label="Queue", choices=[(one, one.label) for one in queues.KINDS])
    count = forms.IntegerField(label="How many", min_value=1, max_value=100_000)


def _acting(request: HttpRequest) -> dict[str, Any]:
    return {"actor": actor(request), "now": clock.now()}


def _withdraw(request: HttpRequest, record: Request, values: dict[str, Any]) -> Done:
    decisions.withdraw(record.pk, **values, **_acting(request))
    return Done(f"Withdrew {record}.")


def _bring_forward(request: HttpRequest, record: Request, values: dict[str, Any]) -> Done:
    decisions.bring_forward(record.pk, **values, **_acting(request))
    work.wake("full-refresh")
    return Done(f"Brought {record} forward.")


def _record_delivery(request: HttpRequest, record: Request, values: dict[str, Any]) -> Done:
    decisions.record_delivery(record.pk, **values, **_acting(request))
    return Done(f"Recorded the delivery of {record}.")


def _record_finding(request: HttpRequest, record: Request, values: dict[str, Any]) -> Done:
    resends.record_finding(record.pk, **values, **_acting(request))
    return Done(f"Recorded the finding on {record}.")


def _release(request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    released = queues.release(**values, **_acting(request))
    work.wake("requests")
    return Done(f"Released {counted(len(released), 'request')}.", reverse("admin:queues"))


ACTIONS = [
    Action(
        "delivered",
        "Record its delivery",
        PERMISSION,
        DeliveryForm,
        _record_delivery,
        suits=lambda one: one.by_hand and one.status == Status.SERVED,
    ),
    Action(
        "finding",
        "Record whether it had arrived",
        PERMISSION,
        FindingForm,
        _record_finding,
        "Your finding stands, whatever delivery receipts come later.",
        lambda one: (
            one.kind == Kind.RESEND and one.status not in (Status.REJECTED, Status.WITHDRAWN)
        ),
    ),
    Action(
        "bring-forward",
        "Bring it forward",
        PERMISSION,
        SoonerForm,
        _bring_forward,
        "It may then be built today.",
        lambda one: one.kind == Kind.FULL_REFRESH and one.status == Status.WAITING,
    ),
    Action(
        "withdraw",
        "Withdraw it",
        PERMISSION,
        WithdrawalForm,
        _withdraw,
        "It gives up its place, and any charge is waived. This cannot be undone.",
        lambda one: one.status == Status.WAITING,
    ),
]
RELEASE = Action(
    "release",
    "Release more",
    PERMISSION,
    ReleaseForm,
    _release,
    "The first in the queue are served now, beyond the places owed. They use nobody's place.",
    lambda record: False,  # The page of the queues offers it.
)
