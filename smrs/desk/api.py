"""A party reads when the service will be down."""

from django.db.models import QuerySet
from django.urls import path
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers

from smrs.core import clock
from smrs.desk import queries
from smrs.desk.models import Outage


class PlannedOutageSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    starts_at = serializers.DateTimeField()
    ends_at = serializers.DateTimeField()
    description = serializers.CharField()
    notice_given_at = serializers.DateTimeField(allow_null=True)


@extend_schema_view(get=extend_schema(summary="List the planned outages"))
class Outages(generics.ListAPIView):
    """Those under way or to come, soonest first."""

    serializer_class = PlannedOutageSerializer
    pagination_class = None

    def get_queryset(self) -> QuerySet[Outage]:
        return queries.planned_outages(clock.now())


urlpatterns = [path("outages/", Outages.as_view(), name="outages")]
