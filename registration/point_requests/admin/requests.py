"""Requests for additional points: the list, and each one's page."""

from contextlib import suppress
from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import F, Q, QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.urls import URLPattern, path, reverse

from registration.point_requests import concerns, standing, table
from registration.point_requests.admin import actions
from registration.point_requests.models import OPEN, UNCREATED, PointRequest, Stage
from smrs.core import clock, downloads, formats, listing, markup, mpans
from smrs.core.admin import Context, ReadOnlyAdmin
from smrs.core.errors import BadValue

_TONES = dict.fromkeys(OPEN, "wary") | {
    Stage.QUERIED: "info",
    Stage.CREATED: "info",
    Stage.REGISTERED: "good",
    Stage.REJECTED: "bad",
    Stage.DISCONNECTED: "bad",
}


def badge(request: PointRequest) -> str:
    if request.is_overdue(clock.today()):
        return markup.badge(f"{request.get_stage_display()}: overdue", "bad")
    return markup.badge(request.get_stage_display(), _TONES.get(Stage(request.stage), "plain"))


class Stages(listing.Tabs):
    title = parameter_name = "stage"
    tabs = {
        "all": ("All", Q()),
        **{stage.value: (stage.label, Q(stage=stage)) for stage in OPEN},
        "overdue": ("Overdue", Q()),
        "ended": ("Ended", ~Q(stage__in=OPEN)),
    }

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        found = super().queryset(request, queryset)
        return found.filter(due_by__lt=clock.today()) if self.value() == "overdue" else found


@admin.register(PointRequest)
class PointRequestAdmin(ReadOnlyAdmin):
    list_display = ["name", "state", "due", "where", "its_mpan", "received", "distributor"]
    list_select_related = ["distributor"]
    list_filter = [Stages]
    ordering = [F("due_by").asc(nulls_last=True), "-id"]
    search_fields = ["reference"]
    search_help_text = "An MPAN, a supplier, a reference, a postcode or a request's number"
    when_empty = "No supplier has asked for an additional point."
    page_template = "office/point_requests/request.html"
    list_actions, record_actions = actions.LIST_ACTIONS, actions.RECORD_ACTIONS

    @admin.display(description="Request")
    def name(self, one: PointRequest) -> str:
        return f"{one} (bulk)" if one.bulk_id else str(one)

    @admin.display(description="Stage")
    def state(self, one: PointRequest) -> str:
        return badge(one)

    def due(self, one: PointRequest) -> str:
        return markup.day(one.due_by)

    def where(self, one: PointRequest) -> str:
        return one.place or f"Beside {one.import_mpan}"

    @admin.display(description="MPAN")
    def its_mpan(self, one: PointRequest) -> str:
        return one.mpan or ""

    def received(self, one: PointRequest) -> str:
        return markup.instant(one.received_at)

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet, search_term: str
    ) -> tuple[QuerySet, bool]:
        if not (text := search_term.replace("\0", "").strip()):
            return queryset, False
        found = Q(supplier=text.upper()) | Q(reference__iexact=text) | Q(pk=listing.number_in(text))
        with suppress(BadValue):
            found |= Q(address__postcode=formats.POSTCODE.parse(text))
        with suppress(BadValue):
            mpan = mpans.parse(text)
            found |= Q(import_mpan=mpan) | Q(point=mpan) | Q(existing_mpan=mpan)
        return queryset.filter(found), False

    def changelist_view(self, request: HttpRequest, extra_context: Context | None = None) -> Any:
        offered = self._offered(request, self.list_actions, None)
        offered.append(("Download", reverse(f"admin:{self._name_of('csv')}")))
        if request.user.has_perm("point_requests.view_requestfile"):
            offered.append(
                ("Uploaded tables", reverse("admin:point_requests_requestfile_changelist"))
            )
        return super().changelist_view(request, {"offered": offered})

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self._download)
        return [path("csv/", view, name=self._name_of("csv")), *super().get_urls()]

    def _download(self, request: HttpRequest) -> HttpResponseBase:
        if not self.has_view_permission(request):
            raise PermissionDenied
        if "template" in request.GET:
            return downloads.table("requests.csv", table.COLUMNS, [])
        found = self.get_queryset(request).order_by("id").iterator()
        return downloads.table("additional-points.csv", table.LISTED, table.listed(found))

    def page_context(self, request: HttpRequest, record: PointRequest) -> Context:
        today = clock.today()
        points = concerns.points(record.distributor, [record.import_mpan, record.point_id])
        beside = points.get(record.import_mpan or "")
        related = standing.is_related(record, points.get(record.point_id or ""), today)
        return {
            "state": badge(record),
            "summary": standing.summary(record, related, today),
            "is_overdue": record.is_overdue(today),
            "beside": beside,
            "concerns": record.stage in UNCREATED and concerns.for_staff(record, beside, today),
            "steps": record.steps.all(),
        }
