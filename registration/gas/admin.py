"""Gas points in the back office. While gas is off, none of these addresses exists."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, StreamingHttpResponse
from django.urls import URLPattern, path

from registration.admin import layouts, upload_actions
from registration.css import requests
from registration.gas import cdsp_format, queries, relay
from registration.gas.models import CdspFile, GasPoint
from registration.gas.points import LABELS, MANAGER, Point, Status
from registration.models import CssEvent, Outcome
from registration.uploads import usecases as uploads
from registration.uploads.models import Upload
from smrs.core import clock, downloads, listing, markup, switches
from smrs.core.actions import Action, ActionForm, Done, actor
from smrs.core.admin import Context, ReadOnlyAdmin
from smrs.core.errors import Refused
from smrs.gateway import cdsp
from smrs.gateway.models import CssMessage
from smrs.parties import staff

_TONES = {"Operational": "good", "Dormant": "wary", "Terminated": "bad"}
_NAMES = LABELS | {"mprn": "MPRN", MANAGER: "Meter Equipment Manager"}
layouts.COLUMNS[cdsp.UPDATES] = {
    one: (_NAMES.get(one, one.replace("_", " ").capitalize()), "") for one in cdsp_format.COLUMNS
}


class UploadForm(ActionForm):
    submit = upload_actions.FileForm.submit
    file = forms.FileField(max_length=255)


def _upload(request: HttpRequest, record: None, values: dict[str, Any]) -> Done:
    keeper, given = cdsp.keeper(), values["file"]
    if keeper not in staff.distributors_of(request.user):
        raise Refused("Gas is kept under a distributor that you have not been given.")
    if not cdsp.is_one(given):
        raise Refused("This is not a table of the CDSP's updates: no column of it is headed mprn.")
    return upload_actions.begin(
        request, Upload.Kind.FLOW, [uploads.File(given.name, given)], keeper
    )


def _refresh(request: HttpRequest, record: GasPoint, values: dict[str, Any]) -> Done:
    requests.refresh([record.mprn], actor=actor(request))
    return Done("Queued a refresh request.")


class Kind(listing.Tabs):
    title = parameter_name = "status"
    tabs = {
        "all": ("All", Q()),
        **{one.lower(): (one.value, Q(status=one.value)) for one in Status},
        "excluded": ("Left out of CSS", Q(is_excluded=True)),
    }


@admin.register(GasPoint)
class GasPointAdmin(ReadOnlyAdmin):
    list_display = ["mprn", "status", "with_css", "address", "postcode_shown", "supplier"]
    list_filter = [Kind]
    ordering = ["mprn"]
    search_fields = ["mprn"]
    search_help_text = "MPRN, postcode or address"
    when_empty = "The CDSP has sent no gas point yet."
    change_list_template = "office/gas/list.html"
    page_template = "office/gas/point.html"
    list_actions = [
        Action(
            "upload",
            "Upload the CDSP's file",
            uploads.PERMISSIONS[Upload.Kind.FLOW],
            UploadForm,
            _upload,
            f"CSV or XLSX, with an action on each row. {upload_actions.DRY_RUN_FIRST}",
        )
    ]
    record_actions = [
        Action(
            "refresh",
            "Ask CSS for a refresh",
            "gateway.change_cssmessage",
            ActionForm,
            _refresh,
            "CSS answers with the Registrations that it holds. Any that we lack are applied.",
            suits=lambda record: not record.is_excluded,
        )
    ]

    def has_module_permission(self, request: HttpRequest) -> bool:
        return switches.of(request).has_gas and bool(super().has_module_permission(request))

    def get_urls(self) -> list[URLPattern]:
        export = self.admin_site.admin_view(self.export)
        patterns = [path("export/", export, name="gas_gaspoint_export"), *super().get_urls()]
        for pattern in patterns:
            pattern.callback = self.admin_site.admin_view(_only_with_gas(pattern.callback))
        return patterns

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[GasPoint], search_term: str
    ) -> tuple[QuerySet[GasPoint], bool]:
        return (queries.search(queryset, search_term) if search_term.strip() else queryset), False

    @admin.display(description="RMP Status")
    def with_css(self, record: GasPoint) -> str:
        return _badge(record.point)

    @admin.display(description="Postcode")
    def postcode_shown(self, record: GasPoint) -> str:
        return record.point.values["postcode"]

    def supplier(self, record: GasPoint) -> str:
        supply = record.point.supply_on(clock.today())
        return supply.supplier if supply else ""

    def export(self, request: HttpRequest) -> StreamingHttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        points, today = self.get_queryset(request).iterator(2000), clock.today()
        rows = (queries.described(one.point, today).values() for one in points)
        return downloads.table("gas-points.csv", queries.COLUMNS, rows)

    def page_context(self, request: HttpRequest, record: GasPoint) -> Context:
        point, may = record.point, request.user.has_perm
        lists: dict[str, Any] = {
            "history": record.changes.select_related("file").defer("state").order_by("-version"),
            "to_cdsp": record.notices.annotate(is_withheld=relay.is_withheld()).order_by("-id"),
        }
        if may("gateway.view_cssmessage"):
            lists["to_css"] = CssMessage.objects.filter(mpan=point.mprn).order_by("-id")
        if may("registration.view_cssevent"):
            lists["from_css"] = CssEvent.objects.filter(mpan=point.mprn).order_by("-id")
        if may("registration.view_outcome"):
            ours = Outcome.objects.filter(mpan=point.mprn, file__flow=cdsp.UPDATES, accepted=False)
            lists["rejected"] = ours.select_related("file").order_by("-id")
        delivered = CdspFile.objects.exclude(delivered_at=None).order_by("-last").first()
        return {
            "point": point,
            "badge": _badge(point),
            "supply": point.supply_on(clock.today()),
            "items": [
                (label, point.values[name], point.dates.get(name))
                for name, label in LABELS.items()
                if name in point.values and not name.startswith(("address", "postcode"))
            ],
            "last_delivered": delivered.last if delivered else 0,
        } | {name: listing.section(request, name, rows, 20) for name, rows in lists.items()}


def _badge(point: Point) -> str:
    return markup.badge(point.rmp_status or "Left out", _TONES.get(point.rmp_status or "", "plain"))


def _only_with_gas(view: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(view)
    def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if not switches.of(request).has_gas:
            raise Http404
        return view(request, *args, **kwargs)

    return guarded
