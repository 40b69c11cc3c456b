"""The parameters that the reading routes take, and the shapes of their answers."""

from collections.abc import Iterable
from typing import Any

from drf_spectacular.utils import inline_serializer
from rest_framework import serializers

from smrs.core import api, formats
from smrs.parties.api import caller
from smrs.register import access, items, portfolio, records
from smrs.register.timeline import Status

_ITEMS = items.ITEMS | items.REGISTRATION | items.METER


class KnownAt(api.Query):
    known_at = api.Instant(required=False, help_text="As it was known then. Default: now.")


class On(api.Query):
    on = api.Day(required=False, help_text="Default: today, or your first day if that is to come.")


class When(On, KnownAt):
    pass


class Filters(On):
    agent = serializers.CharField(required=False, help_text="The id of a supplier or an agent.")
    role = serializers.ChoiceField(
        access.PLACES, required=False, help_text="The place that `agent` fills. Default: any."
    )
    status = serializers.ChoiceField([status.value for status in Status], required=False)
    mode = serializers.ChoiceField(
        portfolio.MODES, required=False, help_text="How the point is settled on the day."
    )
    postcode = serializers.CharField(required=False, help_text="The whole of it.")
    changed_since = api.Instant(
        required=False, help_text="What you see of the point has changed, at or after this."
    )

    def validate_agent(self, text: str) -> Any:
        return api.parsed(formats.MPID.parse, text, "an id")

    def validate_role(self, place: str) -> str:
        self._check_visible(place)
        if "agent" not in self.initial_data:
            raise serializers.ValidationError("Give `agent` too.")
        return place

    def validate_postcode(self, text: str) -> Any:
        self._check_visible("postcode")
        return api.parsed(formats.POSTCODE.parse, text, "a postcode")

    def _check_visible(self, column: str) -> None:
        if column not in portfolio.sight_of(caller(self.context["request"])).columns:
            raise serializers.ValidationError("Your role does not see this item.")


class Page(Filters, api.Limit):
    cursor = serializers.IntegerField(
        required=False, min_value=0, max_value=10**13, help_text="As given in `next`."
    )


def _fields(columns: Iterable[str]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for column in columns:
        item = _ITEMS.get(column)
        is_date = (
            item.format.kind == "date" if item else column.endswith(("_from", "_date", "_day"))
        )
        kind = serializers.DateField if is_date else serializers.CharField
        fields[column] = kind(
            required=False, allow_null=True, help_text=item.label if item else None
        )
    return fields


def listed(name: str, one: Any, **more: Any) -> Any:
    """The shape of an answer that has `results`."""
    return inline_serializer(name, {"results": type(one)(many=True), **more})


NEXT = serializers.URLField(allow_null=True, help_text="Null on the last page.")
POINT = inline_serializer("MeteringPoint", _fields(records.COLUMNS))
POINTS = listed("MeteringPoints", POINT, next=NEXT)
TIMELINE = listed("Timeline", inline_serializer("Era", _fields([*records.COLUMNS, "last_day"])))
METERS = listed("Meters", inline_serializer("Meter", _fields(records.METER_COLUMNS[1:])))
