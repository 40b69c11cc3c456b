"""The parties: admitting them, and their leaving."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest

from smrs.core import clock, inputs, listing, markup
from smrs.core.actions import Action, ActionForm, Done
from smrs.core.admin import Context
from smrs.parties import charges_admin, identity, keys_admin, usecases  # noqa: F401  (Its pages.)
from smrs.parties.forms import DistributorForm
from smrs.parties.identity import CONDITIONS, PartyId
from smrs.parties.models import Party

_AGGREGATORS = Q(role__in=identity.AGGREGATORS)
_SUPPLIERS = Q(role=identity.SUPPLIER)

# What higher apps add to a party's page.
MORE_CONTEXT: list[Callable[[Party], Context]] = []


class ChecksForm(ActionForm):
    conditions = forms.MultipleChoiceField(
        label="I have checked that",
        choices=list(CONDITIONS.items()),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="A supplier needs all five, and an aggregator the first four (BSCP501 2.1).",
    )
    evidence = inputs.prose("Evidence seen")


class AdmissionForm(DistributorForm, ChecksForm):
    party = inputs.ParsedField(PartyId.parse, help_text="Its id and role, such as BGAS:X.")
    field_order = ["distributor", "party"]


class LeavingForm(ActionForm):
    from_date = inputs.DayField(label="First day on which it is not served", initial=clock.today)
    reason = inputs.prose("Reason")


def _admit(request: HttpRequest, known: Party | None, values: dict[str, Any]) -> Done:
    distributor = known.distributor if known else values.pop("distributor")
    party_id = known.party_id if known else values.pop("party")
    party = usecases.admit_checked(distributor, party_id, **values, now=clock.now())
    return Done(f"{party} is admitted.", markup.url_of(party))


def _leave(request: HttpRequest, party: Party, values: dict[str, Any]) -> Done:
    party = usecases.leave(party.distributor, party.party_id, **values, now=clock.now())
    return Done(f"{party} is not served from {markup.day(party.leaving_date)}.")


def _may_leave(party: Party) -> bool:
    is_needed = party.party_id in (identity.CSS, (party.distributor.mpid, identity.DISTRIBUTOR))
    return not (is_needed or party.has_left(clock.today()))


def _is_unchecked(party: Party) -> bool:
    return bool(identity.conditions_for(party.role) and not party.conditions)


class Kind(listing.Tabs):
    title = parameter_name = "kind"
    tabs = {
        "all": ("All", Q()),
        "suppliers": ("Suppliers", _SUPPLIERS),
        "aggregators": ("Data Aggregators", _AGGREGATORS),
        "others": ("Others", ~(_SUPPLIERS | _AGGREGATORS)),
        "unchecked": ("Checks not recorded", (_SUPPLIERS | _AGGREGATORS) & Q(conditions=[])),
        "left": ("Left or leaving", Q(leaving_date__isnull=False)),
    }


@admin.register(Party)
class PartyAdmin(keys_admin.ShowsNewKey):
    list_display = ["party", "role_name", "distributor", "admitted", "state"]
    list_select_related = ["distributor"]
    list_filter = [Kind]
    search_fields = ["mpid"]
    search_help_text = "Participant id"
    when_empty = "No party is admitted yet. Admit one, or import a register."
    page_template = "office/party.html"
    list_actions = [
        Action(
            "admit",
            "Admit a party",
            "parties.admit_party",
            AdmissionForm,
            _admit,
            "It can then send files and be given keys. Any notices that wait for it are sent.",
        )
    ]
    record_actions: list[Action] = [
        keys_admin.ISSUE,
        Action(
            "checks",
            "Record the checks",
            "parties.admit_party",
            ChecksForm,
            _admit,
            "For a party that was admitted by a command or an import.",
            suits=lambda party: _is_unchecked(party) and not party.leaving_date,
        ),
        Action(
            "rejoin",
            "Admit it again",
            "parties.admit_party",
            ChecksForm,
            _admit,
            "Notices that waited for it are sent, and its sequence numbers carry on. If it has"
            " already left, it needs new keys.",
            suits=lambda party: bool(party.leaving_date),
        ),
        Action(
            "leave",
            "Record its leaving",
            "parties.remove_party",
            LeavingForm,
            _leave,
            "From that day its keys stop, its instructions are rejected, its waiting requests are"
            " withdrawn and its notices are held. Its points and its history stay as they are.",
            suits=_may_leave,
        ),
    ]

    def party(self, party: Party) -> str:
        return str(party)

    @admin.display(description="Role")
    def role_name(self, party: Party) -> str:
        usual = f"role {party.role}" if party.role else "Central Switching Service"
        usual = "Central Data Service Provider" if party.party_id == identity.CDSP else usual
        name = identity.ROLE_NAMES.get(party.role, usual)
        return name[0].upper() + name[1:]

    def admitted(self, party: Party) -> str:
        return markup.instant(party.admitted_at)

    def state(self, party: Party) -> str:
        if party.has_left(clock.today()):
            return markup.badge("Left")
        return markup.badge("Leaving", "wary") if party.leaving_date else markup.badge("Active")

    def page_context(self, request: HttpRequest, record: Party) -> Context:
        keys = record.keys.select_related("use").order_by("-id")
        context = {
            "role": self.role_name(record),
            "state": self.state(record),
            "has_left": record.has_left(clock.today()),
            "keys": [(key, keys_admin.state_of(key)) for key in keys],
            "conditions": [CONDITIONS[name] for name in record.conditions],
            "is_unchecked": _is_unchecked(record),
        }
        for more in MORE_CONTEXT:
            context |= more(record)
        return context
