"""Each table as CSV, with the document's enclosures and a page that says what they are."""

import zipfile
from typing import IO

from reporting.documents import Document, Stamp
from reporting.formats import as_csv, cells
from smrs.core import clock


def write(document: Document, stamp: Stamp, out: IO[bytes]) -> None:
    with zipfile.ZipFile(out, "w") as archive:

        def member(name: str) -> IO[bytes]:
            entry = zipfile.ZipInfo(name, stamp.made_at.astimezone(clock.LONDON).timetuple()[:6])
            entry.compress_type, entry.external_attr = zipfile.ZIP_DEFLATED, 0o100644 << 16
            entry._compresslevel = 1  # type: ignore[attr-defined]  # Public from Python 3.13.
            return archive.open(entry, "w", force_zip64=True)

        with member("README.txt") as file:
            file.write(_about(document, stamp).encode(errors="backslashreplace"))
        for table in document.tables:
            with member(f"{table.name}.csv") as file:
                as_csv.write_table(table, file)
        for enclosure in document.enclosures:
            with member(enclosure.name) as file:
                enclosure.write(stamp, file)


def _about(document: Document, stamp: Stamp) -> str:
    heading = filter(None, [stamp.distributor, document.period, document.standing])
    parts = [
        [document.title, ", ".join(heading)],
        [f"{label}: {value}" for label, value in document.facts],
        [f"{one.name}.csv: {one.title}. {one.note}".strip() for one in document.tables],
        *([note] for note in document.notes),
        [f"{label}: {value}" for label, value in cells.stamp_lines(stamp)],
    ]
    return "\n\n".join("\n".join(part) for part in parts if part) + "\n"
