"""A supplier asks for an additional metering point, and follows its request."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.urls import path, reverse
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, generics
from rest_framework.request import Request
from rest_framework.response import Response

from registration.point_requests import concerns, details, intake, shapes, standing
from registration.point_requests.models import Kind, PointRequest, Route
from registration.point_requests.progress import Acting
from smrs.core import clock
from smrs.core.api import problems
from smrs.parties.api import caller
from smrs.parties.identity import SUPPLIER
from smrs.parties.models import Party
from smrs.parties.writing import is_dry_run, write_or_roll_back

_CHANGED = {200: shapes.PointRequestSerializer, **problems(409)}


def _shown(call: Request, requests: Sequence[PointRequest]) -> Any:
    today, related = clock.today(), (one.point_id for one in requests if one.kind == Kind.RELATED)
    points = concerns.points(caller(call).distributor, related)
    rows = []
    for one in requests:
        is_related = standing.is_related(one, points.get(one.point_id or ""), today)
        worked_out = {
            "address": one.address if one.supplier_sees_address else None,
            "overdue": one.is_overdue(today),
            "related": is_related,
            "summary": standing.summary(one, is_related, today),
        }
        names = shapes.FIELDS - worked_out.keys()
        rows.append({name: getattr(one, name) for name in names} | worked_out)
    return shapes.PointRequestSerializer(rows, many=True).data


def _acting(call: Request) -> Acting:
    return Acting(str(caller(call).party_id), clock.now())


@contextmanager
def _by_field() -> Iterator[None]:
    try:
        yield
    except details.Faulty as faulty:
        errors = {
            name: [f"{cause}." if cause[0] == "'" else f"It {cause}."]
            for name, cause in faulty.faults.items()
        }
        raise exceptions.ValidationError(errors) from None


class Filters(django_filters.FilterSet):
    class Meta:
        model = PointRequest
        fields = ["kind", "stage", "reference"]


class _Own(generics.GenericAPIView):
    serializer_class = shapes.PointRequestSerializer
    roles = [SUPPLIER]

    def get_queryset(self) -> QuerySet[PointRequest]:
        party = self.request.auth
        if not isinstance(party, Party):  # As when the schema is drawn up.
            return PointRequest.objects.none()
        own = PointRequest.objects.filter(distributor=party.distributor, supplier=party.mpid)
        return own.select_related("bulk").prefetch_related("steps")

    def one(self, number: int) -> Any:
        found = generics.get_object_or_404(self.get_queryset(), pk=number)
        return _shown(self.request, [found])[0]


class PointRequests(_Own):
    filterset_class = Filters

    @extend_schema(
        operation_id="point_requests_list",
        summary="List your requests for additional points",
        responses=shapes.PointRequestSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        page = self.paginate_queryset(self.filter_queryset(self.get_queryset()))
        return self.get_paginated_response(_shown(request, page or []))

    @extend_schema(
        summary="Ask for a related, import or export point",
        request=shapes.NewPointRequestSerializer,
        responses={**dict.fromkeys((200, 201), shapes.PointRequestSerializer), **problems(422)},
    )
    @write_or_roll_back
    def post(self, request: Request) -> Response:
        """The distributor has 10 Working Days to decide (REC Schedule 27 7.6.2)."""
        party, acting = caller(request), _acting(request)
        body = shapes.NewPointRequestSerializer.read(request)
        with _by_field():
            said = details.parse(body, {"reference": details.REFERENCE, **details.PARSERS})
            reference = said.pop("reference", "")
            asked = intake.Asked(party.mpid, body["kind"], acting.now, said, reference)
            made = intake.ask(party.distributor, asked, Route.API, acting)
        shown = self.one(made.pk) | ({"id": None} if is_dry_run(request) else {})
        location = {"Location": reverse("api:point-request", args=[made.pk])}
        return Response(shown, status=201, headers=location)


class Detail(_Own):
    @extend_schema(summary="Follow one of your requests for an additional point")
    def get(self, request: Request, pk: int) -> Response:
        return Response(self.one(pk))


class Answer(_Own):
    refusal_status = 409

    @extend_schema(
        summary="Answer a call for information",
        request=shapes.PointRequestAnswerSerializer,
        responses=_CHANGED,
    )
    @write_or_roll_back
    def post(self, request: Request, pk: int) -> Response:
        """Any other field corrects the request. The distributor then has a new 10 Working Days."""
        number, body = self.get_object().pk, shapes.PointRequestAnswerSerializer.read(request)
        with _by_field():
            corrections = details.parse(body, details.PARSERS)
            intake.answer(number, body["answer"], corrections, _acting(request), route=Route.API)
        return Response(self.one(number))


class Withdrawal(_Own):
    refusal_status = 409

    @extend_schema(
        summary="Withdraw a request whose point is not yet created",
        request=shapes.PointRequestWithdrawalSerializer,
        responses=_CHANGED,
    )
    @write_or_roll_back
    def post(self, request: Request, pk: int) -> Response:
        number, body = self.get_object().pk, shapes.PointRequestWithdrawalSerializer.read(request)
        intake.withdraw(number, body["reason"], _acting(request))
        return Response(self.one(number))


urlpatterns = [
    path("point-requests/", PointRequests.as_view(), name="point-requests"),
    path("point-requests/<int:pk>/", Detail.as_view(), name="point-request"),
    path("point-requests/<int:pk>/answer/", Answer.as_view(), name="point-request-answer"),
    path("point-requests/<int:pk>/withdraw/", Withdrawal.as_view(), name="point-request-withdraw"),
]
