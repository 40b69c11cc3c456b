"""A party reads its own proposed appointments at a point, and a supplier its SMDRs' answers."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from registration.discretion import NO_SUCH_POINT
from registration.mhhs.proposals import SCENARIOS
from registration.smdr.models import SmdrCheck
from smrs.core import api, clock, mpans
from smrs.parties import identity
from smrs.parties.api import caller
from smrs.parties.models import Party
from smrs.register import items, portfolio, proposed
from smrs.register.api import shapes
from smrs.register.timeline import Stage


def _one_of(*words: str) -> serializers.CharField:
    return serializers.CharField(help_text=f"One of: {', '.join(words)}.")


class ProposedAppointmentSerializer(serializers.Serializer):
    service = _one_of(*items.SERVICES)
    provider = serializers.CharField()
    provider_type = serializers.CharField(help_text="Its Market Role Code.")
    from_date = serializers.DateField()
    scenario = _one_of(*SCENARIOS)
    supplier = serializers.CharField()
    stage = _one_of(*Stage)
    answer = serializers.CharField(allow_null=True, help_text="The provider's, or why it lapsed.")
    lapses_on = serializers.DateField(allow_null=True, help_text="Null once it is closed.")
    smdr = serializers.CharField(allow_null=True)
    contract = serializers.CharField(allow_null=True)
    correlation = serializers.CharField(allow_null=True, help_text="Its id on the DIP.")
    asked_at = serializers.DateTimeField()
    changed_at = serializers.DateTimeField()


class SmdrCheckSerializer(serializers.Serializer):
    smdr = serializers.CharField()
    from_date = serializers.DateField()
    data_service = serializers.CharField(allow_null=True)
    verdict = _one_of(*SmdrCheck.Verdict.values, SmdrCheck.UNSENT)
    reason = serializers.CharField(allow_null=True)
    asked_at = serializers.DateTimeField()
    answered_at = serializers.DateTimeField(allow_null=True)
    waited_seconds = serializers.IntegerField(
        allow_null=True, help_text="Until its answer, or so far. Null if it was not sent."
    )


def _asker(request: Request, mpan: str) -> Party:
    api.Query.read(request)
    party = caller(request)
    if not (mpans.is_valid(mpan) and mpan.startswith(party.distributor.short_code)):
        raise exceptions.NotFound(NO_SUCH_POINT)
    return party


def _answer(party: Party, mpan: str, found: list[dict[str, Any]]) -> Response:
    """A party with a pending switch, or one only proposed, has no day of the point as yet."""
    if not (found or portfolio.views(party, [mpan], clock.today())):
        raise exceptions.NotFound(NO_SUCH_POINT)
    return Response({"results": found})


class Proposals(APIView):
    roles = proposed.ROLES

    @extend_schema(
        summary="List your proposed MHHS appointments at a point",
        responses={
            200: shapes.listed("ProposedAppointments", ProposedAppointmentSerializer()),
            **api.problems(403, 404),
        },
    )
    def get(self, request: Request, mpan: str) -> Response:
        """Those that you made as its supplier, or that name you as Metering Service. Newest
        first."""
        party = _asker(request, mpan)
        own = (one for one in proposed.at([mpan]).values() if one.concerns(party.party_id))
        return _answer(party, mpan, [_proposal(one) for one in own])


def _proposal(one: proposed.Proposed) -> dict[str, Any]:
    held = one._asdict() | one.proposal._asdict()
    held |= {"from_date": one.proposal.start, "answer": one.proposal.outcome}
    return {name: held[name] for name in ProposedAppointmentSerializer._declared_fields}


class SmdrChecks(APIView):
    roles = (identity.SUPPLIER,)

    @extend_schema(
        summary="List the smart meter service's answers about your SMDRs at a point",
        responses={
            200: shapes.listed("SmdrChecks", SmdrCheckSerializer()),
            **api.problems(403, 404),
        },
    )
    def get(self, request: Request, mpan: str) -> Response:
        """One for each time that an appointment of yours went to CSS. Newest first."""
        party = _asker(request, mpan)
        own = SmdrCheck.objects.filter(mpan=mpan, supplier=party.mpid).select_related("message")
        return _answer(party, mpan, [_check(one) for one in own.order_by("-id")])


def _check(one: SmdrCheck) -> dict[str, Any]:
    waited = one.waited(clock.now())
    return {
        "smdr": one.smdr,
        "from_date": one.from_date,
        "data_service": one.data_service,
        "verdict": one.standing,
        "reason": one.reason or None,
        "asked_at": one.asked_at,
        "answered_at": one.answered_at,
        "waited_seconds": None if waited is None else int(waited.total_seconds()),
    }


urlpatterns = [
    path("metering-points/<str:mpan>/proposals/", Proposals.as_view(), name="point-proposals"),
    path("metering-points/<str:mpan>/smdr-checks/", SmdrChecks.as_view(), name="point-smdr-checks"),
]
