"""What every page of the back office is built on."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import wraps
from typing import Any

from django.contrib import admin
from django.contrib.admin.utils import unquote
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path
from simple_history.admin import SimpleHistoryAdmin
from simple_history.template_utils import HistoricalRecordContextHelper
from unfold.admin import ModelAdmin

from smrs.core import listing, markup
from smrs.core.models import Audited

Context = dict[str, Any]
Page = Callable[[HttpRequest], Context]

_PAGES: list[URLPattern] = []
admin.site.extra_urls = lambda: _PAGES  # type: ignore[attr-defined]


class BaseAdmin(ModelAdmin):
    """Its list never counts a whole table, and takes only the filters and orders it declares."""

    paginator = listing.CappedPaginator
    list_per_page = 50
    list_max_show_all = 0
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER
    sortable_by: Sequence[str] = ()
    actions: Sequence[str] | None = None
    change_list_template = "office/list.html"
    when_empty = "There is nothing here yet."

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type:
        return listing.List

    def prepare_rows(self, rows: Sequence[Any]) -> None:
        """Fetch, for a whole page at once, what its columns need."""

    def why_empty(self, query: str) -> str:
        return "Nothing matches that search." if query else self.when_empty

    def viewable(self, request: HttpRequest, object_id: str) -> Any:
        """Raises `PermissionDenied` before `Http404`, so that a refusal tells nothing."""
        if not self.has_view_permission(request):
            raise PermissionDenied
        found = self.get_object(request, unquote(object_id))
        if not found:
            raise Http404
        return found


class _Differences(HistoricalRecordContextHelper):
    def prepare_delta_change_value(self, change: Any, value: Any) -> Any:
        if isinstance(value, datetime):
            return markup.instant(value)
        return "none" if value is None else super().prepare_delta_change_value(change, value)


class HistoryAdmin(SimpleHistoryAdmin, BaseAdmin):
    """Shows a record's history, and never reverts to it."""

    object_history_template = "office/history.html"

    def get_historical_record_context_helper(self, request: HttpRequest, record: Any) -> Any:
        return _Differences(self.model, record)

    def history_view(
        self, request: HttpRequest, object_id: str, extra_context: Context | None = None
    ) -> Any:
        record = self.viewable(request, object_id)
        if not isinstance(record, Audited):  # Any history that it has is on its own page.
            return redirect(markup.url_of(record))
        return super().history_view(request, object_id, extra_context)

    def history_form_view(
        self, request: HttpRequest, object_id: str, version_id: str
    ) -> HttpResponse:
        # The library's view saves on POST for anyone who may view, whatever its settings say.
        _require_reading(request)
        return redirect(markup.url_of(self.viewable(request, object_id), "history"))


class ReadOnlyAdmin(HistoryAdmin):
    """Refuses add, change, delete and revert, even to a superuser. A change is a named action."""

    page_template: str

    def page_context(self, request: HttpRequest, record: Any) -> Context:
        return {}

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def change_view(self, request: HttpRequest, object_id: str) -> HttpResponse:
        _require_reading(request)
        record = self.viewable(request, object_id)
        context = {"title": str(record), "opts": self.opts, "original": record}
        return _render(request, self.page_template, context | self.page_context(request, record))


def page(name: str, *, template: str, permission: str) -> Callable[[Page], Page]:
    """Add a page that belongs to no model, at `admin:<name>`. The function gives its context."""

    def add(context_for: Page) -> Page:
        @wraps(context_for)
        def view(request: HttpRequest) -> HttpResponse:
            _require_reading(request)
            if not request.user.has_perm(permission):
                raise PermissionDenied
            return _render(request, template, context_for(request))

        _PAGES.append(path(f"{name}/", admin.site.admin_view(view), name=name))
        return context_for

    return add


def _require_reading(request: HttpRequest) -> None:
    if request.method not in ("GET", "HEAD"):
        raise PermissionDenied


def _render(request: HttpRequest, template: str, context: Context) -> HttpResponse:
    request.current_app = admin.site.name
    return TemplateResponse(request, template, admin.site.each_context(request) | context)
