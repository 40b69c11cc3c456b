"""A party reads who it is, and what it has been charged."""

from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.urls import path
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from smrs.core import clock, queries
from smrs.core.api import Day, Query
from smrs.parties.api import caller, key_of
from smrs.parties.models import ApiKey, Charge, Party


class OwnKeySerializer(serializers.ModelSerializer):
    class Meta:
        model = ApiKey
        fields = read_only_fields = ["prefix", "label", "scope", "created_at", "expires_at"]


class CallerSerializer(serializers.Serializer):
    party = serializers.CharField(help_text="Such as BGAS:X.")
    mpid = serializers.CharField()
    role = serializers.CharField()
    distributor = serializers.CharField(help_text="The MPID of the register that the key opens.")
    distributor_id = serializers.CharField(help_text="How that register's MPANs start.")
    leaving_date = serializers.DateField(allow_null=True, help_text="Your first day unserved.")
    key = OwnKeySerializer()
    calls_a_minute = serializers.IntegerField(help_text="The key's rate limit.")
    sandbox = serializers.BooleanField()
    now = serializers.DateTimeField(help_text="By the service's clock.")


class Me(APIView):
    is_open_in_shadow = True  # So that a party can try its key before the cut-over.

    @extend_schema(summary="Check your key, and see whose it is", responses=CallerSerializer)
    def get(self, request: Request) -> Response:
        party = caller(request)
        found: dict[str, Any] = {
            "party": str(party),
            "mpid": party.mpid,
            "role": party.role,
            "distributor": party.distributor.mpid,
            "distributor_id": party.distributor.short_code,
            "leaving_date": party.leaving_date,
            "key": key_of(request),
            "calls_a_minute": settings.SMRS_API_CALLS_A_MINUTE,
            "sandbox": queries.is_sandbox(),
            "now": clock.now(),
        }
        return Response(CallerSerializer(found).data)


def _pounds(meaning: str) -> serializers.Field:
    return serializers.DecimalField(9, 2, allow_null=True, help_text=meaning)


class ChargeSerializer(serializers.ModelSerializer):
    state = serializers.ChoiceField(["payable", "unpriced", "waived"])
    price_gbp = _pounds("Null while the price list has no price for that day.")
    payable_gbp = _pounds("0.00 once waived.")

    class Meta:
        model = Charge
        fields = "id service reference charge_date state price_gbp payable_gbp waived_at".split()


class ChargeQuery(Query):
    from_date = Day(required=False, help_text="The first day wanted.")
    to_date = Day(required=False, help_text="The last day wanted.")


@extend_schema_view(get=extend_schema(summary="List your charges", parameters=[ChargeQuery]))
class Charges(generics.ListAPIView):
    """Each chargeable service that you were given (BSCP501 4.4), newest first."""

    serializer_class = ChargeSerializer

    def get_queryset(self) -> QuerySet[Charge]:
        party = self.request.auth
        if not isinstance(party, Party):  # As when the schema is drawn up.
            return Charge.objects.none()
        own = Charge.objects.priced().filter(
            distributor=party.distributor, **party.party_id._asdict()
        )
        days = ChargeQuery.read(self.request)
        lookups = {"from_date": "charge_date__gte", "to_date": "charge_date__lte"}
        return own.filter(**{lookups[name]: day for name, day in days.items()})


urlpatterns = [
    path("me/", Me.as_view(), name="me"),
    path("charges/", Charges.as_view(), name="charges"),
]
