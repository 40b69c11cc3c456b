"""Meter operators' rejections that nothing has put right (BSCP501 3.2A.4, 3.2B.4)."""

from collections.abc import Iterator
from datetime import date, time
from typing import Any

from django.db.models import Exists, OuterRef

from registration.models import Outcome
from registration.processes.meters import WORKING_DAYS_ALLOWED
from smrs.core import clock, queries
from smrs.core.working_days import DAY
from smrs.gateway.flows.agent_layouts import D0304, D0312
from smrs.parties.models import Distributor

COLUMNS = ("mpan", "sender", "flow", "rejected_on", "due_by", "reasons")


def uncorrected(distributor: Distributor, today: date) -> Iterator[dict[str, Any]]:
    """Each rejection with no later accepted instruction of its flow for its point, oldest first.

    Files that arrived after `today` are left out. A rejection whose MPAN could not be read can
    never be matched with its correction, so it is listed only until it is due.
    """
    calendar = queries.calendar()
    outcomes = Outcome.objects.filter(
        file__distributor=distributor,
        file__flow__in=(D0304.name, D0312.name),
        file__arrived_at__lt=clock.london_instant(today + DAY, time.min),
    )
    corrections = outcomes.filter(
        accepted=True,
        mpan=OuterRef("mpan"),
        file__flow=OuterRef("file__flow"),
        pk__gt=OuterRef("pk"),
    )
    rejections = outcomes.filter(~Exists(corrections), accepted=False).select_related("file")
    for outcome in rejections.order_by("pk").iterator(chunk_size=2000):
        file = outcome.file
        assert file
        rejected_on = clock.london_date(file.processed_at or file.arrived_at)
        due_by = calendar.add(rejected_on, WORKING_DAYS_ALLOWED)
        if outcome.mpan or today <= due_by:
            reasons = " ".join(reason["message"] for reason in outcome.reasons)
            row = (outcome.mpan, str(file.sender), file.flow, rejected_on, due_by, reasons)
            yield dict(zip(COLUMNS, row, strict=True))
