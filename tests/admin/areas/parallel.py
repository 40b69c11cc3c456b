from tests.admin.records import MARKUP
from tests.factories import NOW

RECORDS = {
    "parties.shadowrun": ("ODMA", {"enter leave": "M"}),
}


def fill(service):
    """The run has ended, so that the other pages are as they are in a live service."""
    when = {"entered_at": NOW.replace(year=2025), "left_at": NOW.replace(year=2025, day=16)}
    service.distributor.shadows.create(**when, entered_by=MARKUP, entry_reason=MARKUP)
