"""Generated points, into the database and out again."""

from smrs.register import reading, records
from tests import factories
from tests.properties import cases

PARTIES = [
    *(f"{mpid}:X" for mpid in cases.SUPPLIERS),
    *"NDAA:B NDAB:B BOTH:B HDAA:A HDAB:A BOTH:A".split(),
]


def load(service, points):
    rows = factories.table(*(row for point in points for row in records.history(point)))
    meters = factories.table(*(row for point in points for row in records.meters(point)))
    service.run("register", "import", service.file(rows), "--meters", service.file(meters))
    service.admit(*PARTIES)


def register(service, known_at=None):
    return list(reading.every_timeline(service.distributor, known_at=known_at))
