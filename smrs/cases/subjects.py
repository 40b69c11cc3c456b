"""Where to go to deal with a case, as its key tells."""

import re
from typing import Any, NamedTuple

from django.urls import NoReverseMatch, reverse

from smrs.cases.models import Case


class Place(NamedTuple):
    label: str
    page: str  # It takes the key's number, if the pattern has one.
    permission: str
    query: str = ""


def _record(label: str, model: str) -> Place:
    app, name = model.split(".")
    return Place(label, f"{app}_{name}_change", f"{app}.view_{name}")


def _list(label: str, model: str, query: str = "") -> Place:
    app, name = model.split(".")
    return Place(label, f"{app}_{name}_changelist", f"{app}.view_{name}", query)


_FILE = _record("See the file", "gateway.inboundfile")
_PLACES = {
    r"\w+ file (\d+)": _FILE,
    r"mdd (?:older|waiting) (\d+)": _FILE,
    r"reused event id (\d+) \d+": _FILE,
    r"amendment (\d+)": _record("See the amendment", "registration.amendment"),
    r"css message (\d+)": _record("See the message", "registration.cssevent"),
    r"rejected by css (\d+)": _record("See the message", "gateway.cssmessage"),
    r"gas point (\d+) \d+": _record("See the point", "gas.gaspoint"),
    r"smdr \w+ (\d+)": _record("See the message", "gateway.cssmessage"),
    r"mdd invalid (\d+)": _record("See the release", "mdd.release"),
    r"request (\d+)": _record("See the request", "refreshes.request"),
    r"failure (\d+)": _record("See the failure", "refreshes.failure"),
    r"late allocation (\d+)": _record("See the allocation", "refreshes.allocation"),
    r"report due (\d+)": _record("See the report", "reporting.reportorder"),
    r"authority request (\d+)": _record("See the request", "reporting.authorityrequest"),
    r"last resort direction (\d+)": _record("See the direction", "reporting.direction"),
    r"css link": _list("See the queue", "gateway.cssmessage", "?state=queued"),
    r"dip crash (\d+) \d+": _FILE,
    r"dip link": _list("See the queue", "dip.dipmessage", "?state=queued"),
    r"dip stoppage held .*": _list("See the messages", "dip.dipmessage", "?state=held"),
    r"dip stoppage refused .*": _list("See the messages", "dip.dipmessage", "?state=refused"),
    r"gateway folder": _list("See the files", "gateway.outboundfile", "?delivery=waiting"),
    r"bulk change .*": _list("See the files", "gateway.inboundfile", "?status=held"),
    r"watch .*": _list("See the points", "registration.survey"),
    r"notices .*": Place("See the outbox", "outbox", "gateway.view_notice"),
    r"missing switches .*": Place("See them", "missing-switches", "gateway.view_cssmessage"),
    r"unfinished output .*": Place("See what waits", "service-levels", "reporting.view_exposure"),
    r"\w+ damages .*": Place("See the damages", "damages", "reporting.view_statement"),
}


def links(case: Case, user: Any) -> list[tuple[str, str]]:
    """Each label and address that this user may follow."""
    for pattern, place in _PLACES.items():
        if (found := re.fullmatch(pattern, case.key)) and user.has_perm(place.permission):
            try:
                address = reverse(f"admin:{place.page}", args=found.groups())
            except NoReverseMatch:
                break
            return [(place.label, address + place.query)]
    return []
