"""A party reads one of its own points."""

import re
from collections.abc import Callable
from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from smrs.core import clock, formats, mpans
from smrs.core.api import PROBLEM, ProblemSerializer
from smrs.core.errors import BadValue, quoted
from smrs.parties.api import caller
from smrs.register import access, reading, records


def _parsed(parse: Callable[[str], Any], text: str) -> Any:
    try:
        return parse(text) if text else None
    except BadValue as error:
        raise serializers.ValidationError(f"{quoted(text)} {error}.") from None


class WhenSerializer(serializers.Serializer):
    on = serializers.CharField(
        required=False, allow_blank=True, help_text="A date. Default: today."
    )
    known_at = serializers.CharField(
        required=False, allow_blank=True, help_text="An ISO 8601 instant. Default: now."
    )

    def validate_on(self, text: str) -> Any:
        return _parsed(formats.parse_date, text)

    def validate_known_at(self, text: str) -> Any:
        # The + of an offset arrives as a space if the caller did not encode it.
        return _parsed(clock.parse_instant, re.sub(r"(?<=:\d\d) (?=\d\d:?\d\d$)", "+", text))

    def validate(self, attrs: Any) -> Any:
        if unknown := set(self.initial_data) - set(self.fields):
            raise serializers.ValidationError(dict.fromkeys(unknown, "There is no such parameter."))
        return attrs


_POINT = inline_serializer(
    "MeteringPoint",
    {column: serializers.CharField(required=False, allow_null=True) for column in records.COLUMNS},
)


class MeteringPoint(APIView):
    @extend_schema(
        summary="Read one of your points",
        parameters=[WhenSerializer],
        responses={200: _POINT, (404, PROBLEM): ProblemSerializer},
    )
    def get(self, request: Request, mpan: str) -> Response:
        """The point on one of your own days, with the items that your role may see."""
        party, when = caller(request), WhenSerializer(data=request.query_params)
        when.is_valid(raise_exception=True)
        on, known_at = when.validated_data.get("on"), when.validated_data.get("known_at")
        point = mpans.is_valid(mpan) and reading.timeline(
            party.distributor, mpan, known_at=known_at
        )
        record = point and access.view(
            point,
            party.party_id,
            distributor_mpid=party.distributor.mpid,
            on=on,
            today=clock.today(),
        )
        if not record:  # Someone else's point looks just like one that does not exist.
            raise exceptions.NotFound("You have no such point on that day.")
        return Response(record)


urlpatterns = [path("metering-points/<str:mpan>/", MeteringPoint.as_view(), name="point")]
