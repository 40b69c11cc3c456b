"""What a point's page adds for MHHS. A legacy point gets none of it."""

from datetime import date, datetime

from django.http import HttpRequest

from registration.admin import mhhs_rows
from registration.mhhs import site
from registration.smdr.models import SmdrCheck
from smrs.core import clock, markup
from smrs.core.admin import Context
from smrs.register import items, proposed, wording
from smrs.register.timeline import Status, Timeline


def sections(
    request: HttpRequest, point: Timeline, day: date | None, known_at: datetime | None
) -> Context:
    may, now = request.user.has_perm, min(known_at or clock.now(), clock.now())
    context: Context = {}
    if point.mhhs:
        context["mhhs_periods"] = wording.periods(point, markup.day)
        context["mode"] = day and ("MHHS" if point.is_mhhs(day) else "Legacy")
        is_live = point.status(clock.today()) is not Status.DISCONNECTED
        if is_live and clock.today() < point.mhhs[-1][1]:
            context["site_lacks"] = [items.DATED[name].label for name in site.lacks(point)]
    if point.proposals and may("register.view_proposal"):
        found = proposed.at([point.mpan], known_at=known_at).values()
        context["proposals"] = [mhhs_rows.of_proposal(point.mpan, one, now) for one in found]
    # A cancelled migration leaves no mark on the point, though CSS may have heard of its SMDR.
    if may("registration.view_smdrcheck"):
        checks = SmdrCheck.objects.filter(mpan=point.mpan).select_related("message")
        known = checks.filter(asked_at__lte=known_at) if known_at else checks
        context["checks"] = [
            mhhs_rows.of_check(_as_known(one, known_at), now) for one in known.order_by("-id")
        ]
    return context


def _as_known(check: SmdrCheck, known_at: datetime | None) -> SmdrCheck:
    if known_at and check.answered_at and check.answered_at > known_at:
        check.verdict, check.reason, check.answered_at = SmdrCheck.Verdict.WAITING, "", None
    return check
