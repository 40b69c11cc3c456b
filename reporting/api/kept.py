"""A party collects the kept reports that are addressed to it."""

from django.db.models import QuerySet
from django.http import HttpResponseBase, StreamingHttpResponse
from django.urls import path, reverse
from django.utils.http import content_disposition_header
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers
from rest_framework.request import Request

from reporting.models.reports import Report
from reporting.solr import extract
from smrs.core.api import AnyType
from smrs.gateway import blobs
from smrs.parties.models import Party

_BYTES = "application/octet-stream"


class ReportSerializer(serializers.ModelSerializer):
    url = serializers.SerializerMethodField(help_text="Where to download it.")

    class Meta:
        model = Report
        fields = read_only_fields = (
            "id kind title period standing made_at name format size sha256 url".split()
        )

    def get_url(self, report: Report) -> str:
        address = reverse("api:report-download", args=[report.pk])
        return str(self.context["request"].build_absolute_uri(address))


class _Own(generics.GenericAPIView):
    serializer_class = ReportSerializer

    def get_queryset(self) -> QuerySet[Report]:
        party = self.request.auth
        if not isinstance(party, Party):  # As when the schema is drawn up.
            return Report.objects.none()
        own = Report.objects.filter(distributor=party.distributor, recipient=str(party))
        # Its own route records its delivery, and closes if the direction is withdrawn.
        return own.exclude(kind=extract.KIND.name)


@extend_schema_view(get=extend_schema(summary="List the reports addressed to you"))
class Reports(_Own, generics.ListAPIView):
    pass


class Download(_Own):
    content_negotiation_class = AnyType

    @extend_schema(
        summary="Download one of your reports", responses={(200, _BYTES): OpenApiTypes.BINARY}
    )
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        report = self.get_object()
        headers = {
            "Content-Disposition": content_disposition_header(True, report.name),
            "Content-Length": report.size,
        }
        return StreamingHttpResponse(blobs.chunks(report.blob_id), _BYTES, headers=headers)


urlpatterns = [
    path("reports/", Reports.as_view(), name="reports"),
    path("reports/<int:pk>/download/", Download.as_view(), name="report-download"),
]
