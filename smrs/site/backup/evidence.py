"""What really went before a restore: a folder of the gateway's copies, or a table of numbers."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import IO, Any, NamedTuple

from smrs.core import queries, tables, text
from smrs.core.errors import BadValue, Faults, Refused, printable, quoted
from smrs.gateway import adoption, blobs, sequences
from smrs.gateway.flows import envelopes, reader
from smrs.gateway.models import OutboundFile
from smrs.gateway.sequences import Numbers
from smrs.parties.identity import PartyId
from smrs.parties.models import Distributor

COLUMNS = ("distributor", "party", "last_file", "last_instruction")
Recipient = tuple[Distributor, PartyId]
_OUR_FILE_ID = re.compile(r"S[0-9]{9}")


class Went(NamedTuple):
    path: Path
    file: OutboundFile  # Unsaved.
    digest: bytes


@dataclass
class Folder:
    names: list[str] = field(default_factory=list)  # Of every file, of whatever kind.
    flows: list[Went] = field(default_factory=list)  # Ours, each once.


def read_folder(folder: Path, now: datetime) -> Folder:
    """Raises `Refused` if any of our flow files is spoilt, or there is none."""
    if not folder.is_dir():
        raise Refused(f"{printable(str(folder))} is not a folder.")
    served = {one.service: one for one in Distributor.objects.all()}
    found, faults, is_sandbox = Folder(), [], queries.is_sandbox()
    seen: dict[tuple[object, ...], Went] = {}
    for path in sorted(one for one in folder.rglob("*") if one.is_file()):
        found.names.append(path.name)
        name = printable(str(path.relative_to(folder)))
        with path.open("rb") as stream:
            header = reader.glimpse(text.lines(stream))
            if not (header and header.sender in served and _OUR_FILE_ID.fullmatch(header.file_id)):
                continue
            if (header.test_flag == envelopes.LIVE) == is_sandbox:
                continue  # A test installation's, or the live one's.
            try:
                file = adoption.described(served[header.sender], stream, now)
            except Refused as refusal:
                faults.append(f"{name}: {(refusal.details or [refusal.summary])[0]}")
                continue
            stream.seek(0)
            went = Went(path, file, _digest(text.lines(stream)))
        key = file.distributor, file.recipient, file.sequence_number or file.file_id
        if seen.setdefault(key, went).digest != went.digest:
            faults.append(f"{name}: it is {file}, but so is {printable(seen[key].path.name)}.")
    if faults:
        raise Refused("Some of the files that went cannot be used:", faults[:50])
    if not seen:
        raise Refused(
            f"{printable(str(folder))} holds no flow file that this installation sent."
            " If none went after the backup, say so with --nothing-sent."
        )
    found.flows = list(seen.values())
    return found


def is_same(went: Went, kept: OutboundFile) -> bool:
    return went.digest == _digest(blobs.lines(kept.blob_id))


def read_numbers(stream: IO[bytes], name: str) -> dict[Recipient, Numbers]:
    """Raises `Refused` with every fault, by line."""
    served, faults = {one.mpid: one for one in Distributor.objects.all()}, Faults()
    table = tables.read(stream, name, required=COLUMNS[1:], optional=COLUMNS[:1], faults=faults)
    given: dict[Recipient, Numbers] = {}

    def distributor(mpid: str) -> Distributor:
        if not mpid and len(served) == 1:
            return next(iter(served.values()))
        if mpid.upper() not in served:
            raise BadValue(f"is not one of {', '.join(served)}")
        return served[mpid.upper()]

    for line, cells in table.rows:
        row, values = dict(zip(table.columns, cells, strict=True)), list[Any]()
        for column, parse in zip(
            COLUMNS, (distributor, PartyId.parse, _number, _number), strict=True
        ):
            try:
                values.append(parse(row.get(column, "")))
            except BadValue as error:
                faults.add(line, f"{column} {quoted(row.get(column, ''))} {error}", name)
        if len(values) == len(COLUMNS):
            numbers = Numbers(*values[2:])
            if given.setdefault((values[0], values[1]), numbers) != numbers:
                faults.add(line, f"{values[1]} is here twice, with other numbers", name)
    faults.refuse_if_any("The numbers were not taken")
    return given


def standing() -> Iterator[tuple[Recipient, Numbers]]:
    """The numbers as the database has them."""
    for distributor in Distributor.objects.all():
        for party, numbers in sorted(sequences.known(distributor).items()):
            yield (distributor, party), numbers


def _number(cell: str) -> int:
    found = re.fullmatch(r"(\d{1,12}|\d{1,3}(?:,\d{3}){1,3})(?:\.0{1,2})?", cell, re.ASCII)
    if not found:
        raise BadValue("is not a whole number")
    return int(found[1].replace(",", ""))


def _digest(lines: Iterable[str]) -> bytes:
    """Of the records, since a gateway's copy may have other line ends."""
    digest = hashlib.sha256()
    for _, record in reader.numbered(lines):
        digest.update(f"{record}\n".encode())
    return digest.digest()
