"""The forms on which staff log a request that came by another route (BSCP501 2.7)."""

import re
from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.urls import reverse

from refreshes import intake, lists, resends
from refreshes.models import Request
from smrs.core import clock, formats, inputs, listing, markup, work
from smrs.core.actions import Action, Done, actor
from smrs.core.errors import BadValue, Refused, counted, quoted
from smrs.parties.forms import DistributorForm
from smrs.parties.identity import PartyId

PERMISSION = "refreshes.log_request"


class Several(forms.CharField):
    """Values with commas or spaces between them."""

    def __init__(self, parse: Callable[[str], Any], *, between: str = r"[\s,;]", **kwargs: Any):
        super().__init__(required=False, max_length=20_000, **kwargs)
        self._parse, self._between = parse, between

    def clean(self, value: Any) -> list[Any]:
        values, faults = [], []
        for text in filter(None, map(str.strip, re.split(self._between, super().clean(value)))):
            try:
                values.append(self._parse(text))
            except BadValue as error:
                faults.append(f"{quoted(text)} {error}.")
        if faults:
            raise forms.ValidationError(faults[:10])
        return values


def _sequence_number(text: str) -> int:
    if number := listing.number_in(text):
        return number
    raise BadValue("is not a sequence number")


def _from_date() -> forms.Field:
    return inputs.DayField(
        label="From", required=False, help_text="Its first day, if another period was agreed."
    )


class OriginForm(DistributorForm):
    party = inputs.ParsedField(PartyId.parse, help_text="Its id and role, such as BGAS:X.")
    received_at = inputs.InstantField(
        label="When it arrived", initial=clock.now, help_text="Its deadline and place go by this."
    )
    route = forms.CharField(
        label="How it came", max_length=200, help_text="Such as: email from their data team."
    )


class SelectiveRefreshForm(OriginForm):
    pasted = forms.CharField(
        label="MPANs",
        widget=forms.Textarea,
        required=False,
        help_text="Paste them as they came. Spaces, commas, blank lines and repeats do no harm.",
    )
    file = forms.FileField(
        label="Or a file of them", required=False, help_text="Text, CSV or XLSX."
    )
    from_date = _from_date()

    def clean_file(self) -> str:
        upload = self.cleaned_data["file"]
        try:
            return lists.read(upload.file, upload.name) if upload else ""
        except Refused as refusal:
            raise forms.ValidationError([refusal.summary, *refusal.details]) from None

    def clean(self) -> None:
        if not (self["pasted"].data or self["file"].data):
            self.add_error("pasted", "Paste the MPANs, or choose a file.")


class ResendForm(OriginForm):
    sequence_numbers = Several(_sequence_number, help_text="Such as: 41, 42.")
    file_ids = Several(str, help_text="For a flow that has no sequence numbers.")
    days = Several(
        formats.parse_date,
        between="[,;]",
        label="Days sent",
        help_text="Every file first sent on those days, such as: 03/06/2026, 04/06/2026.",
    )
    reason = inputs.prose("Their reason")
    leave = forms.CharField(
        label=f"Your reason to allow a file over {resends.DAYS_KEPT} days old",
        required=False,
        max_length=2000,
    )

    def clean(self) -> None:
        if not any(self[name].data for name in ("sequence_numbers", "file_ids", "days")):
            self.add_error("sequence_numbers", "Name the files, by number, id or day.")


class FullRefreshForm(OriginForm):
    from_date = _from_date()
    is_directed = forms.BooleanField(label="The PAB or BSCCo ordered it", required=False)
    by_hand = forms.BooleanField(label="We will send it by hand, not by gateway", required=False)
    reason = inputs.prose("Their reason", required=False)


def _origin(request: HttpRequest, values: dict[str, Any]) -> intake.Origin:
    """Takes its own fields out of `values`."""
    names = ("distributor", "party", "route", "received_at")
    return intake.Origin(**{name: values.pop(name) for name in names}, actor=actor(request))


def _selective_refresh(request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    pasted = f"{values.pop('pasted')}\n{values.pop('file')}"
    origin = _origin(request, values)
    logged = intake.request_selective_refreshes(origin, pasted, **values, now=clock.now())
    if len(logged) == 1:
        return _verdict(logged[0])
    rejected = sum(one.status == Request.Status.REJECTED for one in logged)
    page = reverse("admin:refreshes_request_verdicts", args=[logged[0].pk])
    return Done(
        f"Logged {counted(len(logged), 'request')}: {len(logged) - rejected:,} accepted,"
        f" {rejected:,} rejected.",
        f"{page}?last={logged[-1].pk}",
        messages.WARNING if rejected else messages.SUCCESS,
    )


def _resend(request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    named = resends.Naming(*map(values.pop, ("sequence_numbers", "days", "file_ids")))
    origin = _origin(request, values)
    return _verdict(intake.request_resend(origin, named, **values, now=clock.now()))


def _full_refresh(request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    origin = _origin(request, values)
    work.wake("full-refresh")
    return _verdict(intake.request_full_refresh(origin, **values, now=clock.now()))


def _last_sequence(request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    return _verdict(intake.request_last_sequence(_origin(request, values), now=clock.now()))


def _verdict(logged: Request) -> Done:
    page = markup.url_of(logged)
    if logged.status == Request.Status.REJECTED:
        return Done(f"{logged} is rejected. Give the party the reasons.", page, messages.WARNING)
    return Done(f"{logged} is accepted. Tell the party.", page)


ACTIONS = [
    Action(
        "selective-refresh",
        "Log Selective Refreshes",
        PERMISSION,
        SelectiveRefreshForm,
        _selective_refresh,
        "Each MPAN is a request of its own, and is accepted or rejected alone.",
    ),
    Action(
        "resend",
        "Log a Resend",
        PERMISSION,
        ResendForm,
        _resend,
        "It is one request, however many files it names. Name them in any of the three ways.",
    ),
    Action("full-refresh", "Log a Full Refresh", PERMISSION, FullRefreshForm, _full_refresh),
    Action(
        "last-sequence",
        "Find a last sequence number",
        PERMISSION,
        OriginForm,
        _last_sequence,
        "This logs a party's request to be told which file it was last sent. It is chargeable.",
    ),
]
