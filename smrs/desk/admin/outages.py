"""Outages, planned or not, and their panel on the front page."""

from datetime import datetime, timedelta
from typing import Any

from django.contrib import admin, messages
from django.db.models import Q
from django.http import HttpRequest

from smrs.core import clock, inputs, listing, markup, today
from smrs.core.actions import Action, ActionForm, Done, actor
from smrs.core.admin import Context, ReadOnlyAdmin
from smrs.desk import outages
from smrs.desk.models import Outage

RECORD = "desk.record_outage"
NEAR = timedelta(days=7)


class PlanForm(ActionForm):
    starts_at = inputs.InstantField(label="Start")
    ends_at = inputs.InstantField(label="End")
    description = inputs.prose("What users need to know", help_text="Anyone can read this.")
    notice = inputs.prose("How else users were told", required=False)
    notice_given_at = inputs.InstantField(
        label="When they were first told", required=False, help_text="If that was before now."
    )


class ReportForm(ActionForm):
    starts_at = inputs.InstantField(label="Start", initial=clock.now)
    description = inputs.prose("What is wrong")


class StepForm(ActionForm):
    at = inputs.InstantField(label="When", initial=clock.now)
    note = inputs.prose("What was done")


class CancelForm(ActionForm):
    reason = inputs.prose("Reason")


def _plan(request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    outage = outages.plan(**values, actor=actor(request), now=clock.now())
    warnings = outages.warnings(outage)
    level = messages.WARNING if warnings else messages.SUCCESS
    return Done(" ".join([f"{outage} is published.", *warnings]), markup.url_of(outage), level)


def _report(request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    outage = outages.report(**values, actor=actor(request), now=clock.now())
    return Done(f"{outage} is recorded.", markup.url_of(outage))


def _cancel(request: HttpRequest, outage: Outage, values: dict[str, Any]) -> Done:
    outages.cancel(outage.pk, **values, now=clock.now())
    return Done(f"{outage} is cancelled, and no longer published.")


def _recover(request: HttpRequest, outage: Outage, values: dict[str, Any]) -> Done:
    outages.begin_recovery(outage.pk, **values, now=clock.now())
    return Done("Disaster recovery is recorded as under way.")


def _end(request: HttpRequest, outage: Outage, values: dict[str, Any]) -> Done:
    outages.end(outage.pk, **values, now=clock.now())
    return Done(f"{outage} has ended.")


class Kind(listing.Tabs):
    title = parameter_name = "kind"
    tabs = {
        "all": ("All", Q()),
        "planned": ("Planned", Q(is_planned=True)),
        "unplanned": ("Unplanned", Q(is_planned=False)),
    }


@admin.register(Outage)
class OutageAdmin(ReadOnlyAdmin):
    list_display = ["number", "state", "opened", "due", "reason"]
    list_filter = [Kind]
    ordering = ["-starts_at", "-id"]
    when_empty = "No outage is recorded."
    page_template = "office/desk/outage.html"
    list_actions = [
        Action(
            "plan",
            "Plan an outage",
            RECORD,
            PlanForm,
            _plan,
            "It goes on the public page and into the API at once. Give as much notice as you can"
            " (BSCP501 2.2). Times are UK clock times.",
        ),
        Action(
            "report",
            "Record an unplanned outage",
            RECORD,
            ReportForm,
            _report,
            "It is an emergency. Unless it ends first, disaster recovery must be under way within"
            " 48 hours of its start (BSCP501 2.2).",
        ),
    ]
    record_actions = [
        Action("end", "Record its end", RECORD, StepForm, _end, suits=lambda one: not one.ends_at),
        Action(
            "recover",
            "Record that recovery began",
            RECORD,
            StepForm,
            _recover,
            suits=lambda one: not (one.ends_at or one.recovery_began_at),
        ),
        Action(
            "cancel",
            "Cancel the outage",
            RECORD,
            CancelForm,
            _cancel,
            "To move an outage, cancel it and plan another.",
            suits=lambda one: outages.may_cancel(one, clock.now()),
        ),
    ]

    def number(self, outage: Outage) -> str:
        return str(outage)

    def state(self, outage: Outage) -> str:
        return _state(outage, clock.now())

    @admin.display(description="Start")
    def opened(self, outage: Outage) -> str:
        return markup.instant(outage.starts_at)

    @admin.display(description="End")
    def due(self, outage: Outage) -> str:
        return markup.instant(outage.ends_at)

    @admin.display(description="Description")
    def reason(self, outage: Outage) -> str:
        return outage.description

    def page_context(self, request: HttpRequest, record: Outage) -> Context:
        return _described(record, clock.now())


def _state(outage: Outage, now: datetime) -> str:
    if outage.cancelled_at:
        return markup.badge("Cancelled")
    if not outage.ends_at:
        return markup.badge("Recovering" if outage.recovery_began_at else "Emergency", "bad")
    if outage.ends_at <= now:
        return markup.badge("Planned, over" if outage.is_planned else "Unplanned, over")
    if outage.starts_at <= now:
        return markup.badge("Planned, under way", "wary")
    return markup.badge("Planned", "info")


def _described(outage: Outage, now: datetime) -> Context:
    return {
        "outage": outage,
        "state": _state(outage, now),
        "warnings": outages.warnings(outage),
        "is_late": outage.is_recovery_late(now),
        "now": now,
    }


def _panel(now: datetime) -> Context:
    unfinished = Outage.objects.filter(Q(ends_at=None) | Q(ends_at__gt=now), cancelled_at=None)
    near = unfinished.filter(starts_at__lte=now + NEAR).order_by("is_planned", "starts_at")
    return {"outages": [_described(one, now) for one in near]}


today.register(
    today.Panel("office/desk/today.html", "desk.view_outage", _panel, 1, is_headline=True)
)
