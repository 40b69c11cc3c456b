"""The one page that needs no login: contacts, staffed hours, planned outages and the rules."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.views.decorators.http import require_safe

from registration.rules import catalogue, reasons
from smrs.core import clock, queries
from smrs.desk import hours
from smrs.desk.models import Contact
from smrs.desk.queries import planned_outages


@require_safe
def service(request: HttpRequest) -> HttpResponse:
    context = {
        "is_sandbox": queries.is_sandbox(),
        "opens": hours.OPENS,
        "closes": hours.CLOSES,
        "contacts": Contact.objects.select_related("distributor").order_by("distributor"),
        "outages": planned_outages(clock.now()),
        "rules": catalogue.entries(),
        "reasons": list(reasons.BY_DATA_ITEM.items()),
    }
    return render(request, "service.html", context)


urlpatterns = [path("", service, name="service")]
