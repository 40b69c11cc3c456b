"""What needs a person, soonest first."""

import re
from datetime import datetime

from django.contrib import admin, messages
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from smrs.cases import pages, usecases
from smrs.cases.models import Case
from smrs.core import clock, listing, markup
from smrs.core.admin import Context, ReadOnlyAdmin
from smrs.core.errors import counted

_ABOUT_A_FILE = re.compile(r"\w+ file (\d+)")


def state_of(case: Case, now: datetime) -> str:
    if case.closed_at:
        return "Closed"
    return "Overdue" if case.due_at < now else "Open"


class State(listing.Tabs):
    title = parameter_name = "state"
    tabs = {
        "open": ("Open", Q(closed_at=None)),
        "closed": ("Closed", Q(closed_at__isnull=False)),
        "all": ("All", Q()),
    }


@admin.register(Case)
class CaseAdmin(ReadOnlyAdmin):
    list_display = ["title", "state", "due", "opened", "distributor"]
    list_select_related = ["distributor"]
    list_filter = [State]
    search_fields = ["title"]
    search_help_text = "Words in the title"
    actions = ["close"]
    when_empty = "Nothing needs anyone."
    page_template = "office/case.html"

    def state(self, case: Case) -> str:
        return markup.badge(state_of(case, clock.now()))

    def due(self, case: Case) -> str:
        return markup.instant(case.due_at)

    def opened(self, case: Case) -> str:
        return markup.instant(case.opened_at)

    def get_ordering(self, request: HttpRequest) -> list[str]:
        # Closed cases pile up, and it is the latest that are looked for.
        is_past = request.GET.get(State.parameter_name) in ("closed", "all")
        return ["-due_at", "-id"] if is_past else ["due_at", "id"]

    @admin.action(description="Close the selected cases", permissions=["close"])
    def close(self, request: HttpRequest, queryset: QuerySet[Case]) -> None:
        # A closed case may share its key with a later one that is still open.
        keys = list(queryset.filter(closed_at=None).values_list("key", flat=True))
        elsewhere = [key for key in keys if pages.subject(key)]
        keys = [key for key in keys if key not in elsewhere]
        for key in keys:
            usecases.close_case(key, now=clock.now())
        if keys:
            messages.success(request, f"Closed {counted(len(keys), 'case')}.")
        elif not elsewhere:
            messages.info(request, "That was already closed.")
        if elsewhere:
            left = counted(len(elsewhere), "case")
            messages.warning(request, f"Left {left} open, to be closed from its own page.")

    def change_view(self, request: HttpRequest, object_id: str) -> HttpResponse:
        page = super().change_view(request, object_id)
        subject = pages.subject(page.context_data["original"].key)  # type: ignore[attr-defined]
        if subject and markup.may_view(request.user, subject):
            return redirect(markup.url_of(subject))
        return page

    def has_close_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("cases.change_case")

    def page_context(self, request: HttpRequest, record: Case) -> Context:
        about = _ABOUT_A_FILE.fullmatch(record.key)
        return {
            "state": self.state(record),
            "file_pk": about and about[1],
            "may_close": not (record.closed_at or pages.subject(record.key))
            and self.has_close_permission(request),
        }
