"""A party reads the outcomes of its instructions, and the rules that decided them."""

from django.db.models import QuerySet
from django.urls import path
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from registration import outcomes
from registration.models import Outcome
from registration.rules import catalogue
from smrs.core.api import NewestFirst
from smrs.gateway.api import files_of


class OutcomeSerializer(serializers.ModelSerializer):
    mpan = serializers.CharField(allow_null=True)

    class Meta:
        model = Outcome
        fields = outcomes.FIELDS


class RuleSerializer(serializers.Serializer):
    rule = serializers.CharField()
    instruction = serializers.CharField()
    code_name = serializers.CharField(help_text="The data item that carries its reason codes.")
    text = serializers.CharField()
    effect = serializers.CharField()
    reason_codes = serializers.ListField(child=serializers.CharField())
    source = serializers.CharField()  # type: ignore[assignment]
    additional = serializers.BooleanField(help_text="It goes beyond BSCP501.")


class InFileOrder(NewestFirst):
    ordering = "line"
    page_size = 1000


@extend_schema_view(get=extend_schema(summary="List the outcomes of a file's instructions"))
class Instructions(generics.ListAPIView):
    serializer_class = OutcomeSerializer
    pagination_class = InFileOrder
    filterset_fields = ["accepted"]
    queryset = Outcome.objects.none()

    def get_queryset(self) -> QuerySet[Outcome]:
        file = generics.get_object_or_404(files_of(self.request), pk=self.kwargs["pk"])
        return Outcome.objects.filter(file=file)


class Rules(APIView):
    @extend_schema(summary="List the validation rules", responses=RuleSerializer(many=True))
    def get(self, request: Request) -> Response:
        return Response(catalogue.entries())


urlpatterns = [
    path("files/<int:pk>/instructions/", Instructions.as_view(), name="file-instructions"),
    path("rules/", Rules.as_view(), name="rules"),
]
