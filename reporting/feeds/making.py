"""Making the files that an extract owes, from one snapshot, and keeping them."""

import json
from datetime import datetime
from typing import IO, Any, cast

from reporting.documents import Table
from reporting.feeds import schedule
from reporting.feeds.models import Extract, ExtractFile
from reporting.feeds.rows import Rows
from reporting.formats import as_csv, cells
from reporting.production import snapshot
from smrs.core import clock, db
from smrs.gateway import blobs
from smrs.register import settling

FORMAT = "smrs-extract-1"
Kind = ExtractFile.Kind


def last_file(extract: Extract) -> ExtractFile | None:
    return extract.files.order_by("number").last()


def make_owed(extract: Extract, now: datetime) -> list[ExtractFile]:
    """Nothing is kept until the end, so one that is cut off has used no number."""
    with db.claim(f"extract {extract.pk}", wait=False) as is_ours:
        if not (is_ours and any(schedule.owed(extract, last_file(extract), now))):
            return []
        settling.settle()
        with snapshot():
            extract.refresh_from_db()
            return [] if extract.is_paused else _make(extract, now)


def manifest(file: ExtractFile) -> bytes:
    """What a reader needs to check a file, and to know that it has missed none."""
    about = {
        "format": FORMAT,
        "distributor": file.extract.distributor.mpid,
        "extract": file.extract.name,
        "number": file.number,
        "kind": file.kind,
        "fresh_start": file.is_fresh_start,
        "day": file.day.isoformat(),
        "made_at": cells.plain(file.made_at),
        "columns": file.columns.split(),
        "where": file.where,
        "file": file.name,
        "rows": file.rows,
        "bytes": file.size,
        "sha256": file.sha256,
    }
    return f"{json.dumps(about, indent=2)}\n".encode()


def _make(extract: Extract, now: datetime) -> list[ExtractFile]:
    last, day = last_file(extract), clock.london_date(now)
    owed, rows = schedule.owed(extract, last, now), Rows(extract, day)
    after = max(last.number if last else 0, extract.numbered_after)
    shared = {"day": day, "made_at": now, "watermark": settling.watermark()}
    made = []
    if last and owed.changes:
        with rows.changes(last.watermark) as changes:
            made.append(_keep(extract, after + 1, Kind.CHANGES, *changes, False, shared))
    if owed.full:
        number = after + 1 + len(made)
        made.append(_keep(extract, number, Kind.FULL, *rows.whole(), owed.is_fresh_start, shared))
    if owed.is_fresh_start:
        rows.hold_whole()
    return made


def _keep(
    extract: Extract,
    number: int,
    kind: str,
    table: Table,
    count: int,
    is_fresh_start: bool,
    shared: dict[str, Any],
) -> ExtractFile:
    with blobs.Spool() as spool:
        as_csv.write_table(table, cast(IO[bytes], spool))
        blob, digest = spool.save()
    return extract.files.create(
        number=number,
        kind=kind,
        is_fresh_start=is_fresh_start,
        columns=extract.columns,
        where=extract.where,
        edition=extract.edition,
        fulls_asked=extract.fulls_asked,
        rows=count,
        name=f"{extract.distributor}_{extract}_{number:09}_{shared['day']:%Y%m%d}_{kind}.csv",
        blob=blob,
        size=spool.size,
        sha256=digest,
        **shared,
    )
