"""Uploads that are loaded whole or not at all: MDD and register imports."""

import json
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path

from mdd import impact, loading
from registration.transfer import columns, importing, staging
from registration.uploads.inbound import LINE_COLUMNS
from registration.uploads.models import PreviewLine, Upload
from registration.uploads.summary import Summary, plain
from smrs.core import clock, db
from smrs.core.errors import Refused
from smrs.core.progress import Progress
from smrs.gateway import blobs


def mdd(upload: Upload, progress: Progress, *, dry_run: bool) -> Summary:
    [file] = upload.files
    with tempfile.TemporaryDirectory() as folder:
        # The release records its source's name, and a zip is read from disk.
        path = Path(
            folder,
            re.sub(r"[^\w. -]", "_", file["name"], flags=re.ASCII)[-100:].strip(".") or "mdd",
        )
        with path.open("wb") as copy:
            copy.writelines(blobs.chunks(file["blob"]))
        try:
            result = loading.load(
                path,
                actor=_actor(upload),
                now=clock.now(),
                dry_run=dry_run,
                progress=progress,
                on_invalid=_keeper(upload) if dry_run else None,
            )
        except Refused as refusal:
            raise Refused(refusal.summary.replace(f"{folder}/", ""), refusal.details) from None
    counts = [
        ("Tables", len(result.tables)),
        ("Rows added", result.added),
        ("Rows altered", result.altered),
        ("Rows removed", result.removed),
        ("Points made invalid", result.invalid.points),
    ]
    return Summary(counts, warnings=plain(result.warnings), notes=plain(_changes(result)))


def register(upload: Upload, progress: Progress, *, dry_run: bool) -> Summary:
    assert upload.distributor
    with ExitStack() as stack:
        files = [
            staging.File(
                one["name"],
                stack.enter_context(blobs.opened(one["blob"])),
                columns.METERS if one["is_meters"] else columns.REGISTER,
            )
            for one in upload.files
        ]
        result = importing.import_register(
            upload.distributor,
            files,
            actor=_actor(upload),
            now=clock.now(),
            dry_run=dry_run,
            progress=progress,
        )
    totals = result.totals
    counts = [
        ("New points", totals.points),
        ("Eras", totals.eras),
        ("Registrations", totals.registrations),
        ("Meter rows", totals.meters),
        ("Rows already held", totals.rows_already_held),
    ]
    return Summary(counts, warnings=plain(result.warnings), notes=plain(totals.lines()))


def _actor(upload: Upload) -> str:
    return (upload.decided_by or upload.uploaded_by).get_username()


def _changes(result: loading.Result) -> Iterator[str]:
    yield f"This is release {result.number}." + " It is already in force." * result.is_repeat
    for name, one in sorted(result.changes.items()):
        counts = f"{one.added:,} added, {one.removed:,} removed, {one.altered:,} altered"
        yield f"{name.replace('_', ' ')}: {counts}."


def _keeper(upload: Upload) -> Callable[[Iterator[impact.Invalid]], None]:
    def line(number: int, one: impact.Invalid) -> str:
        message = f"{one.item} {one.code} would be invalid from {one.invalid_from}."
        warnings = json.dumps([{"message": message, "rule": ""}])
        return db.line(upload.pk, number, one.mpan, "invalid", "[]", warnings, "[]", "[]", "[]")

    def keep(found: Iterator[impact.Invalid]) -> None:
        for chunk in db.chunks(enumerate(found, start=1), 5000):
            db.copy(PreviewLine._meta.db_table, LINE_COLUMNS, [line(*one) for one in chunk])

    return keep
