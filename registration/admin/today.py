"""The front page: what needs someone, and what has just come and gone."""

from django.http import HttpRequest

from mdd import queries as mdd
from smrs.cases.admin import state_of
from smrs.cases.models import Case
from smrs.core import clock, today
from smrs.core.admin import Context
from smrs.gateway.models import InboundFile, OutboundFile

SHOWN = 8


def context(request: HttpRequest, given: Context) -> Context:
    may, now = request.user.has_perm, clock.now()
    page: Context = {"title": "Today", "today": clock.london_date(now)}
    page["panels"] = today.drawn(request, now)
    if may("cases.view_case"):
        cases = Case.objects.filter(closed_at=None)
        page["cases"] = [(case, state_of(case, now)) for case in cases[:SHOWN]]
        page["open_cases"] = cases.count()
    if may("gateway.view_inboundfile"):
        page["inbound"] = InboundFile.objects.order_by("-id")[:SHOWN]
    if may("gateway.view_outboundfile"):
        page["outbound"] = OutboundFile.objects.order_by("-id")[:SHOWN]
    if may("mdd.view_release"):
        page["release"] = release = mdd.current_release()
        page["missing"] = mdd.missing_tables(release.tables) if release else []
    return given | page
