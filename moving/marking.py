"""Copies of the tables with each row's faults beside it, to be corrected and loaded again."""

import io
import os
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from moving import totals
from moving.folders import Source
from moving.tables import catalogue
from smrs.core.errors import Refused, printable
from smrs.core.faults import FaultLog
from smrs.gateway import blobs
from smrs.gateway.models import Blob

LARGEST_KEPT = 50 << 20  # Bytes of tables. A load's record is kept for ever.


def check_folder(folder: Path, paths: Sequence[Path]) -> None:
    """Raises `Refused` if writing there could lose corrections that this load has not read."""
    name = printable(str(folder))
    if folder.exists() and not folder.is_dir():
        raise Refused(f"{name} is not a folder.")
    if folder.resolve() not in (path.resolve() for path in paths[1:]) and any(folder.glob("*")):
        raise Refused(
            f"{name} is not empty. Add it as the last PATH to load its corrections and mark"
            " them afresh, or choose another folder."
        )
    folder.mkdir(mode=0o750, parents=True, exist_ok=True)


def keep(source: Source, faults: FaultLog, folder: Path | None) -> Blob | None:
    """Write the copies to any folder. Returns a zip file of those with faults, if it is small."""
    faulty = {one.source for one in faults.kinds() if not one.is_warning}
    marked = [
        entry
        for entry in (totals.ENTRY, *catalogue.ENTRIES.values())
        if entry.name in source and source.file_name(entry.name) in faults.sources()
    ]
    kept = [entry for entry in marked if source.file_name(entry.name) in faulty]
    if sum(source.stream(entry.name).seek(0, os.SEEK_END) for entry in kept) > LARGEST_KEPT:
        kept = []
    with tempfile.TemporaryDirectory(dir=folder) as drafts:
        written = dict(_write(marked if folder else kept, source, faults, Path(drafts)))
        blob = _zipped([written[entry.name] for entry in kept if entry.name in written])
        for path in written.values() if folder else ():
            path.replace(Path(folder or "", path.name))
    return blob


def _write(
    entries: Sequence[catalogue.Entry], source: Source, faults: FaultLog, folder: Path
) -> Iterator[tuple[str, Path]]:
    for entry in entries:
        path = folder / f"{entry.name}.csv"
        try:
            with path.open("w", encoding="utf-8", newline="") as out:
                name = source.file_name(entry.name)
                faults.write_copy(out, source.stream(entry.name), name, entry.columns)
        except Refused:  # It is no table beyond some line, and half a copy would lose the rest.
            continue
        yield entry.name, path


def _zipped(paths: Sequence[Path]) -> Blob | None:
    if not paths:
        return None
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in paths:
            archive.write(path, path.name)
    packed.seek(0)
    return blobs.save(packed).blob
