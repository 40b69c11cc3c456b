"""The kept reports, and those that are due or queued."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import Min, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path, reverse

from reporting import kinds, orders, production
from reporting.admin import making
from reporting.formats import cells
from reporting.models.reports import Report, ReportOrder
from smrs.core import clock, db, listing, markup
from smrs.core.actions import Action, ActionForm, Done, actor, respond
from smrs.core.admin import Context, ReadOnlyAdmin
from smrs.core.inputs import InstantField, ParsedField
from smrs.gateway.admin.stored import StoredFileAdmin
from smrs.parties.identity import PartyId

Status = ReportOrder.Status
# Still to be made, or still to be sent.
OUTSTANDING = (
    Q(status=Status.WAITING)
    | Q(due_date__isnull=False, sent_at=None)
    | Q(status=Status.FAILED, ready_date__isnull=False, sent_at=None)
)


def state_of(order: ReportOrder, today: date) -> str:
    if order.sent_at:
        return markup.badge("Sent", "good")
    if order.status == Status.FAILED:
        return markup.badge("Failed", "bad")
    if order.status == Status.WAITING:
        return markup.badge("Being made" if order.attempts else "Queued", "info")
    if not order.due_date:
        return markup.badge("Made", "good")
    return markup.badge("Overdue") if order.due_date < today else markup.badge("To send", "wary")


class SendingForm(ActionForm):
    sent_to = forms.CharField(max_length=200, help_text="The body or person, and how it went.")
    sent_at = InstantField(label="When", required=False, help_text="Empty means just now.")
    charge_to = ParsedField(
        PartyId.parse,
        label="Charge it to",
        required=False,
        help_text="Only for a report to the Panel or BSCCo (BSCP501 4.4), as MPID:ROLE.",
    )


def _record_sending(request: HttpRequest, report: Report, values: dict[str, Any]) -> Done:
    sending = orders.record_sending(report, **values, actor=actor(request), now=clock.now())
    return Done("Recorded as sent" + (f", with {sending.charge}." if sending.charge else "."))


@admin.register(Report)
class ReportAdmin(StoredFileAdmin):
    list_display = ["number", "title", "period", "file_format", "made", "sent", "distributor"]
    list_display_links = ["number", "title"]
    list_select_related = ["distributor"]
    search_fields = ["title", "period", "name", "=sha256"]
    search_help_text = "Title, period, file name or SHA-256"
    when_empty = "No report has been made yet."
    page_template = "office/reports/report.html"
    record_actions = [
        Action(
            "sent",
            "Record that it was sent",
            "reporting.send_report",
            SendingForm,
            _record_sending,
            "This sends nothing. It records that you did, and cannot be undone.",
        )
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Report]:
        reports: QuerySet[Report] = super().get_queryset(request)
        return reports.annotate(first_sent_at=Min("sendings__sent_at")).order_by("-id")

    def number(self, report: Report) -> int:
        return report.pk

    @admin.display(description="Format")
    def file_format(self, report: Report) -> str:
        return report.format.upper()

    def made(self, report: Report) -> str:
        return markup.instant(report.made_at)

    def sent(self, report: Any) -> str:
        return markup.instant(report.first_sent_at) or "No"

    def page_context(self, request: HttpRequest, record: Report) -> Context:
        return {
            "asked_for": cells.as_typed(record.kind, record.arguments),
            "order": ReportOrder.objects.filter(report=record).first(),
            "sendings": record.sendings.select_related("charge"),
        }

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.make)
        return [path("make/", view, name="reporting_report_make"), *super().get_urls()]

    def make(self, request: HttpRequest) -> HttpResponse:
        """Each kind has its own form, and the Reports page lists them."""
        if not (self.has_view_permission(request) and request.user.has_perm(making.PERMISSION)):
            raise PermissionDenied
        back = reverse("admin:reports")
        kind = kinds.KINDS.get(str(request.GET.get("kind")))
        if not kind:
            return redirect(f"{back}#others")
        # A second click waits outside the snapshot, so that its own will show the first.
        with db.claim(f"form {request.POST.get('token')!a}", wait=True), production.snapshot():
            return respond(request, making.action_for(kind), None, back)


class Outstanding(listing.Tabs):
    title = parameter_name = "state"
    tabs = {
        "outstanding": ("Outstanding", OUTSTANDING),
        "failed": ("Failed", Q(status=Status.FAILED)),
        "all": ("All", Q()),
    }


def _retry(request: HttpRequest, order: ReportOrder, values: dict[str, Any]) -> Done:
    orders.retry(order)
    return Done("The report is queued again.")


@admin.register(ReportOrder)
class ReportOrderAdmin(ReadOnlyAdmin):
    list_display = ["title", "state", "due", "asked", "asked_by", "distributor"]
    list_select_related = ["distributor"]
    list_filter = [Outstanding]
    ordering = ["-id"]
    when_empty = "No report is waiting to be made or sent."
    page_template = "office/reports/order.html"
    record_actions = [
        Action(
            "retry",
            "Try again",
            making.PERMISSION,
            ActionForm,
            _retry,
            "It will be made from what is held now.",
            suits=lambda order: order.status == Status.FAILED,
        )
    ]

    @admin.display(description="Report")
    def title(self, order: ReportOrder) -> str:
        return orders.title_of(order)

    def state(self, order: ReportOrder) -> str:
        return state_of(order, clock.today())

    def due(self, order: ReportOrder) -> str:
        return markup.day(order.due_date)

    def asked(self, order: ReportOrder) -> str:
        return markup.instant(order.asked_at)

    def page_context(self, request: HttpRequest, record: ReportOrder) -> Context:
        return {"name": self.title(record), "state": self.state(record)}
