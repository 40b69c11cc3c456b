"""An uploaded table of requests: its dry run, and then what it logged."""

from django.contrib import admin
from django.http import HttpRequest

from registration.point_requests import table
from registration.point_requests.admin import actions
from registration.point_requests.models import RequestFile
from smrs.core import clock, listing, markup
from smrs.core.actions import Action, ActionForm, Done
from smrs.core.admin import Context, ReadOnlyAdmin
from smrs.core.errors import Refused, counted


def _confirm(request: HttpRequest, file: RequestFile, values: actions.Values) -> Done:
    done = table.confirm(file, actions.acting(request))
    return Done(f"Logged {counted(len(done.new), 'request')}.")


@admin.register(RequestFile)
class RequestFileAdmin(ReadOnlyAdmin):
    list_display = ["name", "state", "uploaded", "uploaded_by", "distributor"]
    list_select_related = ["distributor"]
    ordering = ["-id"]
    when_empty = "No table of requests has been uploaded."
    page_template = "office/point_requests/file.html"
    record_actions = [
        Action(
            "confirm",
            "Log these requests",
            actions.LOG,
            ActionForm,
            _confirm,
            "Each one's 10 Working Days run from its time of receipt.",
            lambda file: not file.confirmed_at,
        )
    ]

    @admin.display(description="Status")
    def state(self, file: RequestFile) -> str:
        return markup.badge(*(("Logged", "good") if file.confirmed_at else ("Dry run", "wary")))

    def uploaded(self, file: RequestFile) -> str:
        return markup.instant(file.uploaded_at)

    def page_context(self, request: HttpRequest, record: RequestFile) -> Context:
        context: Context = {"state": self.state(record)}
        try:
            plan = table.plan_of(record, now=clock.now())
        except Refused as refusal:  # Things have changed since it was uploaded.
            return context | {"refusal": refusal, "offered": []}
        return context | {
            "plan": plan,
            "new": len(plan.new),
            "section": listing.section(request, "rows", plan.rows),
        }
