"""The distributor's feed of changes, with those for unmetered points marked (BSCP501 1.3)."""

from django.db.models import Max
from django.http import HttpRequest, HttpResponseBase
from django.utils.http import urlencode

from registration.admin import findings
from smrs.core import downloads, listing
from smrs.core.admin import Context, page
from smrs.parties import staff
from smrs.register import feed
from smrs.register.models import SettledChange

PAGE_SIZE = 50
# The most numbers that one page looks through. An import takes one for each point, and shows none.
WINDOW = 20_000
_UNMETERED = feed.COLUMNS.index("unmetered")


@page("feed", template="office/feed.html", permission="register.view_change")
def changes(request: HttpRequest) -> Context | HttpResponseBase:
    context: Context = {"title": "The distributor's feed", "none_granted": staff.NONE_GRANTED}
    theirs = list(staff.distributors_of(request.user).order_by("mpid"))
    if not theirs:
        return context
    distributor = next((d for d in theirs if d.mpid == request.GET.get("distributor")), theirs[0])
    only_unmetered = request.GET.get("show") == "unmetered"
    if "download" in request.GET:
        after = listing.number_in(request.GET.get("after")) or 0
        rows = (
            one for one in feed.after(distributor, after) if one[_UNMETERED] or not only_unmetered
        )
        return downloads.table(f"changes-{distributor.mpid}-after-{after}.csv", feed.COLUMNS, rows)

    def link(**others: str | int) -> str:
        chosen = {"distributor": distributor.mpid, "show": "unmetered" if only_unmetered else "all"}
        return f"?{urlencode(chosen | others)}"

    latest = SettledChange.objects.aggregate(last=Max("number"))["last"] or 0
    top = min(listing.number_in(request.GET.get("upto")) or latest, latest)
    found = SettledChange.objects.filter(
        number__lte=top, number__gt=top - WINDOW, change__distributor=distributor
    ).exclude(change__summary=[])
    if only_unmetered:
        found = found.filter(change__summary__contains=[{"unmetered": "Y"}])
    shown = list(found.select_related("change__user").order_by("-number")[: PAGE_SIZE + 1])
    rest = shown.pop().number if len(shown) > PAGE_SIZE else top - WINDOW
    return context | {
        "distributor": distributor,
        "only_unmetered": only_unmetered,
        "distributors": [
            listing.Tab(one.mpid, link(distributor=one.mpid), one == distributor) for one in theirs
        ],
        "tabs": [
            listing.Tab("All", link(show="all"), not only_unmetered),
            listing.Tab("Unmetered", link(show="unmetered"), only_unmetered),
        ],
        "rows": [(one.number, one.change, findings.edits(one.change)) for one in shown],
        "newest": link() if top < latest else "",
        "earlier": link(upto=rest) if rest > 0 else "",
    }
