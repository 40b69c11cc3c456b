"""Copies of an extract's tables with their faults marked, to be corrected and loaded instead."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from registration.transfer.columns import Layout
from registration.transfer.staging import File
from smrs.core import tables
from smrs.core.errors import Refused, counted, printable
from smrs.core.faults import FaultLog


def paths(first: Path, loaded: Sequence[tuple[Path, Layout]]) -> dict[str, Path]:
    """Where each table's copy goes: the first at the path given, and the others beside it."""
    if first.is_dir() or not first.parent.is_dir():
        raise Refused(f"{printable(str(first))} is not a file in a folder that exists.")
    if first.suffix.lower().startswith(".xls"):
        raise Refused(f"{printable(first.name)} would be written as CSV: name it so.")
    found = {
        layout.name: first.with_stem(f"{first.stem}-{layout.name}") if index else first
        for index, (_, layout) in enumerate(loaded)
    }
    for copy in found.values():
        if copy.exists() and any(path.exists() and copy.samefile(path) for path, _ in loaded):
            raise Refused(f"{printable(copy.name)} is being loaded: write the faults elsewhere.")
    return found


def write(out: tables.Writable, faults: FaultLog, file: File) -> int:
    """Returns the number of rows marked."""
    return faults.write_copy(out, file.stream, file.name, file.layout.columns, file.layout.aliases)


def save(faults: FaultLog, files: Sequence[File], copies: Mapping[str, Path]) -> Iterator[str]:
    """Write a copy of each table that has a fault or a warning, and say what came of it."""
    marked = faults.sources() if copies else []
    for file in (one for one in files if one.name in marked):
        path = copies[file.layout.name]
        name = printable(str(path))
        try:
            with path.open("w", encoding="utf-8", newline="") as out:
                count = write(out, faults, file)
        except OSError as error:
            yield f"{name} could not be written: {error.strerror}."
        except Refused:  # As the load itself was. Part of a table must not pass for the whole.
            path.unlink()
        else:
            rows = counted(count, "row")
            yield f"{name} is {file.name} with {rows} marked. Correct it, and load it instead."
