"""How the back office writes dates, MPANs, badges and links."""

from datetime import date, datetime
from typing import Any

from django.db.models import Model
from django.urls import reverse
from django.utils.html import format_html

from smrs.core import clock

_TONES = {
    "good": ("traded", "processed", "accepted", "delivered", "secured", "in force", "active"),
    "bad": ("refused", "rejected", "disconnected", "overdue", "missing", "revoked"),
    "wary": ("held", "waiting", "pending", "open"),
    "info": ("new", "registered"),
}
_TONE_OF = {word: tone for tone, words in _TONES.items() for word in words}


def day(value: date | str | None) -> str:
    if isinstance(value, str) and value:
        value = date.fromisoformat(value)
    return f"{value.day} {value:%b %Y}" if isinstance(value, date) else ""


def instant(value: datetime | None, clock_format: str = "%H:%M") -> str:
    """In UK clock time."""
    if not value:
        return ""
    local = value.astimezone(clock.LONDON)
    return f"{day(local)}, {local:{clock_format}}"


def spaced(mpan: str) -> str:
    """As on a bill, and as callers read it out."""
    return f"{mpan[:2]} {mpan[2:6]} {mpan[6:10]} {mpan[10:]}"


def badge(word: str, tone: str = "") -> str:
    tone = tone or _TONE_OF.get(word.lower(), "plain")
    return format_html('<span class="badge {}">{}</span>', tone, word)


def url_of(record: Model, view: str = "change") -> str:
    opts = record._meta
    return reverse(f"admin:{opts.app_label}_{opts.model_name}_{view}", args=[record.pk])


def may_view(user: Any, record: Model) -> bool:
    return bool(user.has_perm(f"{record._meta.app_label}.view_{record._meta.model_name}"))
