"""A supplier or aggregator asks for refreshes and resends, and follows its requests."""

from collections.abc import Sequence
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.urls import path, reverse
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import exceptions, generics
from rest_framework.request import Request as Call
from rest_framework.response import Response
from rest_framework.views import APIView

from refreshes import decisions, intake, queries, resends, standing
from refreshes.api import shapes
from refreshes.models import Request
from smrs.core import clock, mpans, work
from smrs.core.api import PROBLEM, Body, ProblemSerializer, problem
from smrs.core.errors import BadValue, quoted
from smrs.parties.api import caller
from smrs.parties.models import Party
from smrs.parties.writing import is_dry_run, write_or_roll_back

_PROBLEMS = {(status, PROBLEM): ProblemSerializer for status in (400, 413)}
_ONE_REQUEST: dict[Any, Any] = {
    200: shapes.TrialRequestSerializer,
    201: shapes.RequestSerializer,
    **_PROBLEMS,
    (422, PROBLEM): shapes.Rejection,
}


def requests_of(call: Call) -> QuerySet[Request]:
    party = call.auth
    if not isinstance(party, Party):  # As when the schema is drawn up.
        return Request.objects.none()
    own = Request.objects.filter(distributor=party.distributor, **party.party_id._asdict())
    return standing.with_relations(own)


def _shown(requests: Sequence[Request]) -> Any:
    """Only a `Standing` leaves, since the record also holds staff's names and notes."""
    return shapes.RequestSerializer(standing.of(requests, now=clock.now()), many=True).data


def _new(call: Call, logged: Sequence[Request]) -> Any:
    """A dry run's requests are rolled back, so their ids would name nothing."""
    return [one | {"id": None} for one in _shown(logged)] if is_dry_run(call) else _shown(logged)


class Filters(django_filters.FilterSet):
    mpan = django_filters.CharFilter(method="naming")
    late = django_filters.ChoiceFilter(
        method="lateness", choices=[("true", "Late"), ("false", "Not late")]
    )

    class Meta:
        model = Request
        fields = ["kind", "status", "request_day"]

    def naming(self, found: QuerySet[Request], name: str, text: str) -> QuerySet[Request]:
        try:
            return found.filter(mpan=mpans.parse(text))
        except BadValue as error:
            raise exceptions.ValidationError({name: [f"{quoted(text)} {error}."]}) from None

    @extend_schema_field(str)
    def lateness(self, found: QuerySet[Request], name: str, wanted: str) -> QuerySet[Request]:
        late = queries.late(clock.now())
        return found.filter(late if wanted == "true" else ~late)


class Requests(generics.ListAPIView):
    serializer_class = shapes.RequestSerializer
    filterset_class = Filters

    def get_queryset(self) -> QuerySet[Request]:
        return requests_of(self.request)

    @extend_schema(summary="List your requests")
    def get(self, request: Call) -> Response:
        page = self.paginate_queryset(self.filter_queryset(self.get_queryset()))
        return self.get_paginated_response(_shown(page or []))


class Detail(APIView):
    @extend_schema(summary="Follow one of your requests", responses=shapes.RequestDetailSerializer)
    def get(self, request: Call, pk: int) -> Response:
        found = generics.get_object_or_404(requests_of(request), pk=pk)
        placings = shapes.PlacingSerializer(queries.placings(found), many=True)
        return Response({**_shown([found])[0], "placings": placings.data})


class SelectiveRefreshes(APIView):
    @extend_schema(
        summary="Ask for a Selective Refresh of each of some points",
        request=shapes.SelectiveRefreshSerializer,
        responses={
            200: shapes.TrialVerdictsSerializer,
            201: shapes.VerdictsSerializer,
            **_PROBLEMS,
            (422, PROBLEM): ProblemSerializer,
        },
    )
    @write_or_roll_back
    def post(self, request: Call) -> Response:
        """Each MPAN is a request of its own, and is accepted or rejected alone."""
        body = shapes.SelectiveRefreshSerializer.read(request)
        logged = intake.request_selective_refreshes(
            _origin(request), "\n".join(body.pop("mpans")), **body, now=clock.now()
        )
        return Response({"results": _new(request, logged)}, status=201)


class Resend(APIView):
    @extend_schema(
        summary="Ask for files to be sent again",
        request=shapes.ResendSerializer,
        responses=_ONE_REQUEST,
    )
    @write_or_roll_back
    def post(self, request: Call) -> HttpResponseBase:
        body = shapes.ResendSerializer.read(request)
        named = resends.Naming(body["sequence_numbers"], body["sent_on"], body["file_ids"])
        origin = _origin(request)
        logged = intake.request_resend(origin, named, reason=body["reason"], now=clock.now())
        return _answer(request, logged)


class FullRefresh(APIView):
    @extend_schema(
        summary="Ask for a Full Refresh",
        request=shapes.FullRefreshSerializer,
        responses=_ONE_REQUEST,
    )
    @write_or_roll_back
    def post(self, request: Call) -> HttpResponseBase:
        body = shapes.FullRefreshSerializer.read(request)
        logged = intake.request_full_refresh(
            _origin(request), is_directed=body.pop("directed"), **body, now=clock.now()
        )
        work.wake("full-refresh")
        return _answer(request, logged)


class LastSequence(APIView):
    @extend_schema(
        summary="Ask which file was last sent to you", request=None, responses=_ONE_REQUEST
    )
    @write_or_roll_back
    def post(self, request: Call) -> HttpResponseBase:
        """It is answered at once, and is chargeable."""
        Body.read(request)
        return _answer(request, intake.request_last_sequence(_origin(request), now=clock.now()))


class Withdrawal(APIView):
    refusal_status = 409

    @extend_schema(
        summary="Withdraw one of your requests that still waits",
        request=shapes.WithdrawalSerializer,
        responses={200: shapes.RequestSerializer, **_PROBLEMS, (409, PROBLEM): ProblemSerializer},
    )
    @write_or_roll_back
    def post(self, request: Call, pk: int) -> Response:
        found = generics.get_object_or_404(requests_of(request), pk=pk)
        body = shapes.WithdrawalSerializer.read(request)
        done = decisions.withdraw(found.pk, **body, actor=str(found.party), now=clock.now())
        return Response(_shown([done])[0])


def _origin(call: Call) -> intake.Origin:
    party = caller(call)
    return intake.Origin(party.distributor, party.party_id, "API", str(party.party_id))


def _answer(call: Call, logged: Request) -> HttpResponseBase:
    [shown] = _new(call, [logged])
    response: HttpResponseBase = Response(shown, status=201)
    if not shown["accepted"]:
        named = {"id": shown["id"]} if shown["id"] else {}
        response = problem(422, "rejected", shown["summary"], **named, reasons=logged.reasons)
    response["Location"] = reverse("api:request", args=[logged.pk])
    return response


urlpatterns = [
    path("requests/", Requests.as_view(), name="requests"),
    path("requests/selective-refresh/", SelectiveRefreshes.as_view(), name="selective-refresh"),
    path("requests/resend/", Resend.as_view(), name="resend"),
    path("requests/full-refresh/", FullRefresh.as_view(), name="full-refresh"),
    path("requests/last-sequence/", LastSequence.as_view(), name="last-sequence"),
    path("requests/<int:pk>/", Detail.as_view(), name="request"),
    path("requests/<int:pk>/withdraw/", Withdrawal.as_view(), name="request-withdraw"),
]
