from datetime import datetime

from django.db.models import QuerySet

from smrs.desk.models import Outage, Readiness
from smrs.parties.models import Distributor


def planned_outages(now: datetime) -> QuerySet[Outage]:
    """Those under way or to come, soonest first. They affect every distributor.

    `starts_at`, `ends_at`, `description` and `notice_given_at` are public. Nothing else is.
    """
    standing = Outage.objects.filter(is_planned=True, cancelled_at=None, ends_at__gt=now)
    return standing.order_by("starts_at", "id")


def readiness(distributor: Distributor) -> dict[Readiness.Condition, Readiness | None]:
    """Each condition's latest record."""
    latest = {one.condition: one for one in distributor.readiness_set.order_by("id")}
    return {condition: latest.get(condition) for condition in Readiness.Condition}
