from moving.parallel import comparing, period
from smrs.gateway import folders
from tests.admin.records import MARKUP
from tests.factories import NOW

RECORDS = {
    "parallel.comparison": ("ODMA", {"download": "ODMA"}),
    "parties.shadowrun": ("ODMA", {"enter leave": "M"}),
}


def fill(service):
    """The run has ended, so that the other pages are as they are in a live service."""
    when = {"entered_at": NOW.replace(year=2025), "left_at": NOW.replace(year=2025, day=16)}
    service.distributor.shadows.create(**when, entered_by=MARKUP, entry_reason=MARKUP)
    (theirs := service.folder / "theirs").mkdir(exist_ok=True)
    (theirs / "notes.txt").write_text(MARKUP)
    for path in folders.outbound().glob("*D0209*"):
        (theirs / path.name).write_text(path.read_text().replace("NDAB", "NDAC"))
    comparing.compare(
        service.distributor,
        files=theirs,
        extract=[],
        period=period.Period(None, None),
        ignored=[MARKUP],
        actor=MARKUP,
        now=NOW,
    )
