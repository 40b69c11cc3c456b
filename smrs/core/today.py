"""The panels that higher apps add to the back office's front page."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.http import HttpRequest
from django.template.loader import render_to_string


@dataclass(frozen=True)
class Panel:
    """Register it from an admin module. `context` is called only for those with the permission.

    It is given the time and, if it has a parameter `user`, the user to narrow its figures to.
    """

    template: str
    permission: str
    context: Callable[..., dict[str, Any]]
    order: int = 50
    is_headline: bool = False  # It goes at the top, beside what is at risk.

    def context_for(self, user: Any, now: datetime) -> dict[str, Any]:
        if "user" in inspect.signature(self.context).parameters:
            return self.context(now, user=user)
        return self.context(now)


_panels: dict[str, Panel] = {}


def register(panel: Panel) -> None:
    _panels[panel.template] = panel


def drawn(request: HttpRequest, now: datetime, *, headline: bool = False) -> list[str]:
    return [
        render_to_string(panel.template, panel.context_for(request.user, now), request)
        for panel in sorted(_panels.values(), key=lambda panel: panel.order)
        if panel.is_headline == headline and request.user.has_perm(panel.permission)
    ]
