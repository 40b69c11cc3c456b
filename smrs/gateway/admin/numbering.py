"""A party's sequence numbers, on its page."""

from typing import Any

from django import forms
from django.http import HttpRequest

from smrs.core.actions import Action, ActionForm, Done, actor
from smrs.core.admin import Context
from smrs.gateway import sequences
from smrs.gateway.models import Sequence
from smrs.parties import admin as parties
from smrs.parties.models import Party


def _number(label: str) -> forms.Field:
    return forms.IntegerField(label=label, min_value=0, max_value=sequences.HIGHEST_START)


class NumbersForm(ActionForm):
    last_file = _number("Last file sequence number sent")
    last_instruction = _number("Last instruction number sent")


def _set(request: HttpRequest, party: Party, values: dict[str, Any]) -> Done:
    sequences.carry_on_from(party.distributor, party.party_id, **values, actor=actor(request))
    file, instruction = values["last_file"] + 1, values["last_instruction"] + 1
    return Done(f"{party} next gets file {file}, instruction {instruction}.")


def _numbers(party: Party) -> Context:
    where = sequences.address(party.distributor, party.party_id)
    sequence, why = Sequence.objects.filter(**where).first(), ""
    if sequence and sequence.is_stale:
        why = "The old system has sent it more since these numbers were set. Set them again."
    elif not sequence and sequences.are_used_for(party.party_id):
        why = (
            "A live service sends it nothing until its last numbers are set, or are 0 if it is new."
        )
    return {"sequence": sequence, "why_unnumbered": why}


parties.MORE_CONTEXT.append(_numbers)
parties.PartyAdmin.record_actions.insert(
    -1,
    Action(
        "numbers",
        "Set sequence numbers",
        "parties.number_party",
        NumbersForm,
        _set,
        "Give the last numbers that an earlier system sent, or 0 for a new party. Once we have"
        " sent a file, they can only rise.",
        suits=lambda party: bool(party.role),
    ),
)
