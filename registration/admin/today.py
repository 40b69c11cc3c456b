"""The front page: did the output make 06:00, what is at risk, and what needs me?"""

import uuid
from datetime import datetime
from typing import Any

from django.db.models import Count, Q
from django.http import HttpRequest

from mdd import queries as mdd
from mdd import tables
from registration.admin import dip, health
from smrs.cases import access
from smrs.cases.admin import rows_with_notes, state_of
from smrs.cases.models import Case
from smrs.core import clock, today
from smrs.core.admin import Context
from smrs.gateway.models import InboundFile, OutboundFile
from smrs.parties import staff

CASES_SHOWN, FILES_SHOWN = 8, 5

# What goes unchecked without each table of MDD.
_CHECKED_BY = {
    tables.ROLES.name: "suppliers and agents",
    tables.GSP_GROUPS.name: "GSP Groups",
    tables.LLFCS.name: "Line Loss Factor Classes",
    tables.PROFILE_CLASSES.name: "Profile Classes",
    tables.SSCS.name: "Standard Settlement Configurations",
    tables.CONSUMPTION_SETS.name: "a Profile Class with its SSC in a GSP Group",
    tables.AREA_MTCS.name: "Meter Timeswitch Codes",
    tables.MTC_LLFCS.name: "an MTC with its LLFC",
    tables.MTC_SSCS.name: "an MTC with its SSC",
    tables.DISTRIBUTOR_GROUPS.name: "the distributor's own GSP Groups",
}


def context(request: HttpRequest, given: Context) -> Context:
    user, now = request.user, clock.now()
    may = user.has_perm
    page: Context = {"title": "Today", "today": clock.london_date(now), "now": now}
    page["headlines"] = today.drawn(request, now, headline=True)
    page["panels"] = today.drawn(request, now)
    page["queues"], page["css"] = health.queues(user), health.css(user)
    page["stuck"] = [one for one in page["queues"] + page["css"] if one.is_trouble and one.count]
    page["stuck"] += dip.figures(user)
    if may("cases.view_case"):
        page |= _cases(user, now)
    if may("gateway.view_inboundfile"):
        page["inbound"] = staff.narrow(InboundFile.objects.order_by("-id"), user)[:FILES_SHOWN]
    if may("gateway.view_outboundfile"):
        page["outbound"] = staff.narrow(OutboundFile.objects.order_by("-id"), user)[:FILES_SHOWN]
    if page["queues"]:
        page["workers"] = workers = health.workers(now)
        page["quiet"] = [one for one in workers if one.is_quiet]
        page["worked_at"] = max((one.last_at for one in workers if one.last_at), default=None)
    if may("gateway.view_cssmessage"):
        page["css_link"] = health.css_link(user)
    if may("mdd.view_release"):
        page["release"] = release = mdd.current_release()
        missing = mdd.missing_tables(release.tables) if release else []
        page["unchecked"] = [(name, _CHECKED_BY.get(name, "its codes")) for name in missing]
    return given | page


def _cases(user: Any, now: datetime) -> Context:
    cases = access.visible(Case.objects.filter(closed_at=None), user)
    soonest = rows_with_notes(list(cases.select_related("owner")[:CASES_SHOWN]))
    return {
        "cases": [(case, state_of(case, now)) for case in soonest],
        "tally": cases.aggregate(
            open=Count("id"),
            overdue=Count("id", filter=Q(due_at__lt=now)),
            mine=Count("id", filter=Q(owner=user.pk)),
            unowned=Count("id", filter=Q(owner=None)),
        ),
        "new_token": uuid.uuid4,
    }
