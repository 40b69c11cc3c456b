"""The JSON channels' shapes, as the OpenAPI document gives them. The channels do the checking."""

from typing import Any

from rest_framework import serializers

from registration.channels.as_json import shapes
from smrs.core.api import ProblemSerializer, Strict
from smrs.gateway.verdicts import InstructionVerdictSerializer, MessageSerializer, ReasonSerializer

_nested: dict[str, Any] = {}


def described(name: str, shape: shapes.Shape) -> Any:
    fields = {field: _field(field, slot) for field, slot in shape.items()}
    return type(name, (Strict,), fields | {"__doc__": "One instruction."})


def _field(name: str, slot: shapes.Slot) -> Any:
    usual: dict[str, Any] = {
        "help_text": slot.help,
        "required": slot.required,
        "allow_null": not slot.required,
    }
    if slot.kind is list:
        child = serializers.CharField()
        if slot.of:
            child = _nested.setdefault(name, described(f"{name.title()}Meter", slot.of))()
        least = 1 if slot.required else None
        return serializers.ListField(
            child=child, min_length=least, max_length=shapes.MOST_IN_A_LIST, **usual
        )
    if slot.kind is int:
        return serializers.IntegerField(min_value=0, max_value=shapes.LARGEST_NUMBER, **usual)
    if slot.choices:
        usual["help_text"] += f" One of {', '.join(slot.choices)}."
        return serializers.RegexField(f"^({'|'.join(slot.choices)})$", **usual)
    return serializers.DateField(**usual) if slot.is_date else serializers.CharField(**usual)


class DecidedSerializer(InstructionVerdictSerializer):
    file = serializers.IntegerField(
        allow_null=True, help_text="Where it is kept, unless a dry run."
    )
    dry_run = serializers.BooleanField()


class RejectedSerializer(ProblemSerializer):
    file = serializers.IntegerField(required=False, allow_null=True)
    reasons = ReasonSerializer(many=True, required=False)
    messages = MessageSerializer(many=True, required=False)
