"""A party looks up the Market Domain Data against which its instructions are checked."""

from typing import Any

from django.db.models import Q, QuerySet
from django.urls import path
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import exceptions, generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from mdd import queries, tables
from mdd.models import Entry
from smrs.core.api import Day, NewestFirst, Query, parsed
from smrs.core.tables import fold


class MddTableSerializer(serializers.Serializer):
    name = serializers.CharField()
    key = serializers.ListField(child=serializers.CharField(), help_text="Its columns, in order.")
    rows = serializers.IntegerField()
    checked = serializers.BooleanField(help_text="Instructions are checked against it.")


class MddSerializer(serializers.Serializer):
    release = serializers.IntegerField(allow_null=True, help_text="Null until one is loaded.")
    loaded_at = serializers.DateTimeField(allow_null=True)
    tables = MddTableSerializer(many=True)


class InForce(APIView):
    @extend_schema(summary="See which MDD is in force, and its tables", responses=MddSerializer)
    def get(self, request: Request) -> Response:
        release = queries.current_release()
        rows = release.tables if release else {}
        loaded = [
            {"name": name, "key": list(one.key), "rows": rows[name], "checked": one.serves_checks}
            for name, one in tables.TABLES.items()
            if name in rows
        ]
        found = {
            "release": release and release.number,
            "loaded_at": release and release.loaded_at,
            "tables": loaded,
        }
        return Response(MddSerializer(found).data)


class MddEntrySerializer(serializers.ModelSerializer):
    other = serializers.DictField(help_text="Its further columns, by heading.")

    class Meta:
        model = Entry
        fields = read_only_fields = ["key", "from_date", "to_date", "description", "other"]


class EntryQuery(Query):
    key = serializers.CharField(
        required=False,
        max_length=100,
        help_text="The key's first columns or all of them, with spaces between, such as `BGAS X`.",
    )
    on = Day(required=False, help_text="Only the rows valid on this day.")


class AsLoaded(NewestFirst):
    ordering = "id"
    page_size = 1000


_TABLE = OpenApiParameter("table", str, OpenApiParameter.PATH, enum=list(tables.TABLES))


@extend_schema_view(
    get=extend_schema(
        summary="Look up codes in an MDD table",
        operation_id="mdd_entries_list",
        parameters=[_TABLE, EntryQuery],
    )
)
class Entries(generics.ListAPIView):
    serializer_class = MddEntrySerializer
    pagination_class = AsLoaded
    queryset = Entry.objects.none()

    def get_queryset(self) -> QuerySet[Entry]:
        table = tables.BY_FOLDED_NAME.get(fold(self.kwargs["table"]))
        release = queries.current_release()
        if not (table and release and table.name in release.tables):
            raise exceptions.NotFound("The MDD in force has no such table.")
        asked = EntryQuery.read(self.request)
        rows = Entry.objects.filter(table=table.name, removed_in=None)
        if key := _key(table, asked.get("key", "").split()):
            rows = rows.filter(Q(key=key) | Q(key__startswith=f"{key} "))
        if day := asked.get("on"):
            rows = rows.exclude(from_date__gt=day).exclude(to_date__lt=day)
        return rows


def _key(table: tables.Table, codes: list[str]) -> str:
    """As it is stored, so that `1` finds Profile Class 01."""
    fault: Any = [f"The key has only these columns: {', '.join(table.key)}."]
    if len(codes) <= len(table.key):
        try:
            pairs = zip(table.key.values(), codes, strict=False)
            return " ".join(parsed(column.parse, code, "a code") for column, code in pairs)
        except exceptions.ValidationError as error:
            fault = error.detail
    raise exceptions.ValidationError({"key": fault})


urlpatterns = [
    path("mdd/", InForce.as_view(), name="mdd"),
    path("mdd/<str:table>/", Entries.as_view(), name="mdd-entries"),
]
