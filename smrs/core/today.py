"""The panels that higher apps add to the back office's front page."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.http import HttpRequest
from django.template.loader import render_to_string


@dataclass(frozen=True)
class Panel:
    """Register it from an admin module. `context` is called only for those with the permission."""

    template: str
    permission: str
    context: Callable[[datetime], dict[str, Any]]
    order: int = 50


_panels: dict[str, Panel] = {}


def register(panel: Panel) -> None:
    _panels[panel.template] = panel


def drawn(request: HttpRequest, now: datetime) -> list[str]:
    return [
        render_to_string(panel.template, panel.context(now), request)
        for panel in sorted(_panels.values(), key=lambda panel: panel.order)
        if request.user.has_perm(panel.permission)
    ]
