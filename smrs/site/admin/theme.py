"""A mend to the theme's own view."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin
from django.core.paginator import InvalidPage
from django.http import Http404, HttpRequest

from smrs.core import listing

_site: Any = admin.site
_search: Callable[[HttpRequest], Any] = _site.search


def search(request: HttpRequest) -> Any:
    """The theme's search of page names trusts its page number."""
    if not listing.number_in(request.GET.get("page", "1")):
        raise Http404
    try:
        return _search(request)
    except InvalidPage:
        raise Http404 from None


_site.search = search
