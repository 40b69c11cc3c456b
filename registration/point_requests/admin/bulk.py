"""Bulk requests for export points, and their agreements."""

from django.contrib import admin
from django.db.models import Count, F, QuerySet
from django.http import HttpRequest

from registration.point_requests import clocks, decisions
from registration.point_requests.admin import actions, forms, requests
from registration.point_requests.models import UNCREATED, BulkRequest, Stage
from smrs.core import listing, markup
from smrs.core.actions import Action, Done
from smrs.core.admin import Context, ReadOnlyAdmin
from smrs.core.errors import counted


def _agree(request: HttpRequest, bulk: BulkRequest, values: actions.Values) -> Done:
    dates = clocks.Timetable._make(values[name] for name in clocks.Timetable._fields)
    decisions.agree(bulk.pk, dates, values["agreement"], actions.acting(request))
    return Done("The agreed dates now apply.")


def _accept(request: HttpRequest, bulk: BulkRequest, values: actions.Values) -> Done:
    created, left = decisions.accept_bulk(bulk.pk, forms.skeleton(values), actions.acting(request))
    return Done(f"Created {counted(len(created), 'point')}. Requests still without one: {left:,}.")


@admin.register(BulkRequest)
class BulkRequestAdmin(ReadOnlyAdmin):
    list_display = ["name", "state", "asked_on", "points", "distributor"]
    list_select_related = ["distributor"]
    ordering = ["-id"]
    when_empty = "No supplier has asked for enough export points in one day."
    page_template = "office/point_requests/bulk.html"
    record_actions = [
        Action(
            "agree",
            "Record the agreement",
            "point_requests.agree_bulkrequest",
            forms.AgreeForm,
            _agree,
            "Its dates replace the standard ones, and any agreed before. The supplier sees them.",
        ),
        Action(
            "accept",
            "Accept and create all",
            actions.DECIDE,
            forms.CreateForm,
            _accept,
            f"Up to {decisions.MOST_AT_ONCE} points are created now, and CSS is told. A request is"
            " left for you if it awaits information, if its import point will not do, or if its"
            " export point may already exist or be asked for twice.",
            lambda bulk: bulk.requests.filter(stage__in=UNCREATED).exists(),
        ),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[BulkRequest]:
        sized: QuerySet[BulkRequest] = (
            super().get_queryset(request).annotate(size=Count("requests"))
        )
        return sized

    @admin.display(description="Request")
    def name(self, bulk: BulkRequest) -> str:
        return str(bulk)

    @admin.display(description="Agreement")
    def state(self, bulk: BulkRequest) -> str:
        return markup.badge(*(("Agreed", "good") if bulk.agreed_at else ("Not recorded", "wary")))

    def asked_on(self, bulk: BulkRequest) -> str:
        return markup.day(bulk.day)

    def points(self, bulk: BulkRequest) -> str:
        return f"{vars(bulk)['size']:,}"

    def page_context(self, request: HttpRequest, record: BulkRequest) -> Context:
        counts = dict(record.requests.values_list("stage").annotate(Count("id")))
        ordered = record.requests.order_by(F("due_by").asc(nulls_last=True), "id")
        section = listing.section(request, "requests", ordered)
        return {
            "state": self.state(record),
            "counts": [(stage.label, counts[stage]) for stage in Stage if stage in counts],
            "section": section,
            "rows": [(one, requests.badge(one)) for one in section.page],
        }
