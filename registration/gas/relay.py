"""Passing CSS's registrations on to the CDSP, as files in the gateway (REC Schedule 27 note 6)."""

import io
from typing import Any

from django.db.models import Max

from registration.gas import cdsp_format
from registration.gas.models import CdspFile, CdspNotice
from smrs.cases import usecases as cases
from smrs.core import clock, db, tables
from smrs.core.errors import counted
from smrs.core.work import Report
from smrs.gateway import folders

STEP = ROUTE = "cdsp"
ROWS_IN_A_FILE = 20_000
_CASE = "cdsp folder"


def deliver() -> Report:
    """A step of `smrs work`. After a crash the same name and bytes may appear again."""
    report = Report()
    with db.claim("deliver to the cdsp", wait=True):
        while file := CdspFile.objects.filter(delivered_at=None).first() or _next_file():
            try:
                count = _publish(file)
            except OSError as error:
                cause = f"{folders.outbound(ROUTE)} cannot be written: {error.strerror}."
                title, now = "Registrations are not reaching the CDSP", clock.now()
                cases.open_case(
                    _CASE, distributor=None, title=title, detail=cause, due_at=now, now=now
                )
                report.failures.append(cause)
                break
            cases.close_case(_CASE, now=clock.now())
            CdspFile.objects.filter(pk=file.pk).update(delivered_at=clock.now())
            report.done.append(f"Sent the CDSP {file}: {counted(count, 'notice')}.")
    return report


def described(notice: CdspNotice) -> dict[str, Any]:
    """As both the file and the API give it."""
    own = {
        "sequence": notice.pk,
        "mprn": notice.point_id,
        "recorded_at": notice.recorded_at.astimezone(clock.LONDON).isoformat(timespec="seconds"),
    }
    return {name: own.get(name) or getattr(notice, name) for name in cdsp_format.NOTICE_COLUMNS}


def _next_file() -> CdspFile | None:
    filed = CdspFile.objects.aggregate(last=Max("last"))["last"] or 0
    waiting = CdspNotice.objects.filter(pk__gt=filed).order_by("id")
    ids = list(waiting.values_list("id", flat=True)[:ROWS_IN_A_FILE])
    return CdspFile.objects.create(first=ids[0], last=ids[-1]) if ids else None


def _publish(file: CdspFile) -> int:
    notices = CdspNotice.objects.filter(pk__range=(file.first, file.last)).order_by("id")
    rows = (described(one).values() for one in notices.iterator())
    count = tables.write(out := io.StringIO(), cdsp_format.NOTICE_COLUMNS, rows)
    folders.make()
    folders.outbound(ROUTE).mkdir(exist_ok=True)
    folders.publish(str(file), [out.getvalue().encode()], route=ROUTE)
    return count
