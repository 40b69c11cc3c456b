"""The back office's template filters and tags."""

from datetime import datetime
from typing import Any

from django import template
from django.db.models import Model
from django.urls import reverse
from django.utils.html import format_html
from django.utils.http import urlencode

from smrs.core import markup, mprns, switches

register = template.Library()
register.filter("day", markup.day)
register.filter("instant", markup.instant)
register.filter("spaced", markup.spaced)
register.filter("is_mprn", mprns.is_one)
register.filter("badge", markup.badge)
register.filter("url_of", markup.url_of)


@register.filter
def to_the_second(value: datetime) -> str:
    return markup.instant(value, "%H:%M:%S")


@register.simple_tag(takes_context=True)
def link(context: template.Context, record: Model, text: str = "", **parameters: Any) -> str:
    """A link to a record's page, or plain text for someone who may not follow it."""
    text = text or str(record)
    if not markup.may_view(context["user"], record):
        return text
    query = urlencode({name: value for name, value in parameters.items() if value})
    return format_html('<a href="{}{}">{}</a>', markup.url_of(record), query and f"?{query}", text)


@register.simple_tag(takes_context=True)
def point_link(context: template.Context, mpan: str | None) -> str:
    if not mpan:
        return ""
    is_gas = mprns.is_one(mpan)
    app, model = ("gas", "gaspoint") if is_gas else ("register", "meteringpoint")
    is_hidden = is_gas and not switches.of(context["request"]).has_gas
    if is_hidden or not context["user"].has_perm(f"{app}.view_{model}"):
        return mpan
    url = reverse(f"admin:{app}_{model}_change", args=[mpan])
    return format_html('<a href="{}">{}</a>', url, mpan)
