from django.http import HttpRequest, StreamingHttpResponse

from smrs.core import downloads
from smrs.core.admin import Context, page
from smrs.parties import staff
from smrs.seals import copies
from smrs.seals.models import Seal

SHOWN = 50


@page("seals", template="office/audit/seals.html", permission="seals.view_seal")
def daily_seals(request: HttpRequest) -> Context | StreamingHttpResponse:
    seals = staff.narrow(Seal.objects.all(), request.user, "distributor")
    if "export" in request.GET:
        return downloads.table("seals.csv", copies.COLUMNS, copies.rows(seals))
    latest = seals.select_related("distributor").order_by("-day", "distributor__mpid")
    return {"title": "Daily seals", "seals": latest[:SHOWN]}
