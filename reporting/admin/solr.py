"""Last Resort Supply Directions, and each step that follows one."""

from datetime import date, datetime
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest

from reporting.models.solr import Direction
from reporting.solr import directions, takeover
from smrs.core import clock, formats, inputs, markup
from smrs.core.actions import Action, ActionForm, Done, actor
from smrs.core.admin import Context, ReadOnlyAdmin
from smrs.parties.forms import DistributorForm

_FORMAT_NAMES = {"zip": "A zip of CSV files", "xlsx": "An Excel workbook", "json": "JSON"}


def timeliness(due_date: date, done_at: datetime | None, done: str) -> str:
    """A badge for a duty that has a last day."""
    is_late = clock.london_date(done_at or clock.now()) > due_date
    if done_at:
        return markup.badge(f"{done} late", "wary") if is_late else markup.badge(done, "good")
    return markup.badge("Overdue" if is_late else "Open")


class DirectionForm(DistributorForm):
    failed_supplier = inputs.ParsedField(formats.MPID.parse, help_text="Its id, such as BGAS.")
    successor = inputs.ParsedField(formats.MPID.parse, label="Supplier of Last Resort")
    reference = forms.CharField(label="The Authority's reference", max_length=200)
    received_at = inputs.InstantField(
        label="The copy arrived", required=False, help_text="In UK time. Empty means now."
    )
    route = inputs.prose(
        "Route agreed with the successor", help_text="Such as the API, or SFTP to a named contact."
    )


class ExtractForm(ActionForm):
    format = forms.ChoiceField(
        choices=[(name, _FORMAT_NAMES[name]) for name in directions.WHOLE_FORMATS]
    )


class DeliveryForm(ActionForm):
    at = inputs.InstantField(
        label="Delivered", required=False, help_text="In UK time. Empty means now."
    )
    how = forms.CharField(required=False, max_length=200, help_text="If not by the agreed route.")


class TakeoverForm(ActionForm):
    from_date = inputs.DayField(label="From")


class WithdrawalForm(ActionForm):
    reason = inputs.prose("Reason")


def _log(request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    direction = directions.log(**values, actor=actor(request), now=clock.now())
    return Done(f"Logged {direction}. Its extract is being made.", markup.url_of(direction))


def _extract(request: HttpRequest, direction: Direction, values: dict[str, Any]) -> Done:
    directions.order_extract(direction, **values, actor=actor(request), now=clock.now())
    return Done("A fresh extract is being made.")


def _deliver(request: HttpRequest, direction: Direction, values: dict[str, Any]) -> Done:
    directions.record_delivery(direction, **values, actor=actor(request), now=clock.now())
    return Done("The delivery is recorded.")


def _take_over(request: HttpRequest, direction: Direction, values: dict[str, Any]) -> Done:
    return Done(takeover.record(direction, **values, now=clock.now()).replace("`", ""))


def _withdraw(request: HttpRequest, direction: Direction, values: dict[str, Any]) -> Done:
    directions.withdraw(direction, **values, actor=actor(request), now=clock.now())
    return Done(f"Withdrew {direction}.")


def _awaits_delivery(direction: Direction) -> bool:
    latest = directions.extracts(direction).first()
    return bool(latest and not direction.withdrawal and not latest.sendings.exists())


def _is_open(direction: Direction) -> bool:
    return not (direction.withdrawal or direction.taken_over_at)


@admin.register(Direction)
class DirectionAdmin(ReadOnlyAdmin):
    list_display = ["name", "failed_supplier", "successor", "arrived", "due", "state"]
    ordering = ["-id"]
    when_empty = "No Last Resort Supply Direction has been logged."
    page_template = "office/solr/direction.html"
    list_actions = [
        Action(
            "log",
            "Log a direction",
            "reporting.log_direction",
            DirectionForm,
            _log,
            "This starts its four Working Days and makes the extract, which the successor's API"
            " key can then collect. Check both ids against the direction.",
        )
    ]
    record_actions = [
        Action(
            "deliver",
            "Record delivery",
            "reporting.deliver_direction",
            DeliveryForm,
            _deliver,
            "That the latest extract has gone to the successor.",
            suits=_awaits_delivery,
        ),
        Action(
            "extract",
            "Make a fresh extract",
            "reporting.extract_direction",
            ExtractForm,
            _extract,
            "It takes the register as it stands now. Earlier extracts are kept.",
            suits=lambda one: not one.withdrawal,
        ),
        Action(
            "take-over",
            "Record a takeover of the id",
            "reporting.take_over_direction",
            TakeoverForm,
            _take_over,
            "From this day the failed supplier's API keys stop, and you can issue new ones to the"
            " successor. Sequences, files and damages carry on under the same id, and no"
            " Registration moves.",
            suits=_is_open,
        ),
        Action(
            "withdraw",
            "Withdraw",
            "reporting.withdraw_direction",
            WithdrawalForm,
            _withdraw,
            "For a direction that was revoked or wrongly logged. The successor can no longer"
            " collect its extract.",
            suits=_is_open,
        ),
    ]

    @admin.display(description="Direction")
    def name(self, direction: Direction) -> str:
        return f"{direction.pk}: {direction.reference}"

    def arrived(self, direction: Direction) -> str:
        return markup.instant(direction.received_at)

    def due(self, direction: Direction) -> str:
        return markup.day(direction.due_date)

    def state(self, direction: Direction) -> str:
        if direction.withdrawal:
            return markup.badge("Withdrawn")
        return timeliness(direction.due_date, direction.delivered_at, "Delivered")

    def page_context(self, request: HttpRequest, record: Direction) -> Context:
        return {
            "state": self.state(record),
            "extracts": directions.extracts(record).prefetch_related("sendings"),
            "unmade": None if record.withdrawal else directions.unmade(record),
        }
