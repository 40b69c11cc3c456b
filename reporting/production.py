"""Making a report, stamping it and keeping it (RPT-11)."""

import io
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from datetime import datetime
from typing import IO, Any, cast

from django.db import connection, transaction

from reporting import formats, kinds
from reporting.documents import Document, Stamp, Table
from reporting.formats import cells
from reporting.kinds import Kind
from reporting.models.reports import Report
from smrs.core import db
from smrs.core.errors import Refused, printable, quoted
from smrs.gateway import blobs
from smrs.parties.models import Distributor
from smrs.parties.queries import is_in_shadow

Arguments = Mapping[str, str]


def make(
    distributor: Distributor,
    kind_name: str,
    arguments: Arguments,
    *,
    format: str,
    actor: str,
    now: datetime,
    also: Callable[[bytes], object] | None = None,
    then: Callable[[Report], object] | None = None,
    tell: Callable[[str], None] = lambda progress: None,
    warn: Callable[[str], None] = lambda caution: None,
) -> Report:
    """Build a report in one snapshot, from arguments as typed, and keep it.

    `also` is given the bytes as they are made. `then` runs in the transaction that keeps it.
    `tell` hears how far it has come, and `warn` what a CSV cannot say.
    Raises `Refused`, and then nothing is kept.
    """
    kind = kinds.named(kind_name)
    require_format(kind, format)
    values = kind.read(arguments)
    with blobs.Spool() as spool:
        with snapshot():
            document = kind.build(distributor, now=now, **values)
            stamp = _stamp(distributor, kind, arguments, actor, now)
            for caution in document.cautions if format == "csv" else ():
                warn(caution)
            if format == "xlsx":  # None of it is written until all of it has been read.
                tables = [replace(one, rows=_counted(one, tell)) for one in document.tables]
                document = replace(document, tables=tables)
            write(kind, format, document, stamp, cast(IO[bytes], _Tee(spool, also, tell)))
        with transaction.atomic():
            report = _store(distributor, format, document, stamp, spool)
            if then:
                then(report)
    return report


def keep(
    distributor: Distributor,
    kind_name: str,
    arguments: Arguments,
    document: Document,
    *,
    format: str,
    actor: str,
    now: datetime,
) -> Report:
    """Keep a document that is already built."""
    kind = kinds.named(kind_name)
    require_format(kind, format)
    with blobs.Spool() as spool, transaction.atomic():
        stamp = _stamp(distributor, kind, arguments, actor, now)
        write(kind, format, document, stamp, cast(IO[bytes], spool))
        return _store(distributor, format, document, stamp, spool)


def write(kind: Kind, format: str, document: Document, stamp: Stamp, out: IO[bytes]) -> None:
    if format in kind.writers:
        kind.writers[format](document, out)
    else:
        formats.write(format, document, stamp, out)


def formats_of(kind: Kind) -> list[str]:
    return list(dict.fromkeys([*kind.formats, *kind.writers]))


def require_format(kind: Kind, format: str) -> None:
    if format not in formats_of(kind):
        offered = ", ".join(formats_of(kind))
        raise Refused(f"The {kind.name} report comes as {offered}, not as {quoted(format)}.")


def tidied(arguments: Arguments) -> dict[str, str]:
    """Arguments as they are kept."""
    return {name: printable(text.strip()) for name, text in arguments.items() if text.strip()}


def file_name(distributor: str, kind_name: str, arguments: Arguments, format: str) -> str:
    stem = re.sub(r"[^A-Za-z0-9]+", "-", " ".join([distributor, kind_name, *arguments.values()]))
    return f"{stem[:80].strip('-')}.{formats.suffix(format)}"


@contextmanager
def snapshot() -> Iterator[None]:
    """As `db.snapshot`, but a refusal does not spoil a transaction of the caller's."""
    with transaction.atomic() if connection.in_atomic_block else nullcontext(), db.snapshot():
        yield


class _Tee(io.RawIOBase):
    def __init__(
        self,
        spool: blobs.Spool,
        also: Callable[[bytes], object] | None,
        tell: Callable[[str], None],
    ) -> None:
        self._spool, self._also, self._tell = spool, also, tell

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        size = self._spool.write(data)
        if self._also:
            self._also(data)
        self._tell(f"{self._spool.size / 1e6:,.1f} MB written")
        return size


def _counted(table: Table, tell: Callable[[str], None]) -> Iterator[Any]:
    for number, row in enumerate(cells.rows(table), start=1):
        if not number % 1000:
            tell(f"{table.title}: {number:,} rows written")
        yield row


def _stamp(
    distributor: Distributor, kind: Kind, arguments: Arguments, actor: str, now: datetime
) -> Stamp:
    (number,) = db.reserve_ids(Report, 1)
    return Stamp(number, distributor.mpid, kind.name, tidied(arguments), now, printable(actor))


def _store(
    distributor: Distributor, format: str, document: Document, stamp: Stamp, spool: blobs.Spool
) -> Report:
    blob, digest = spool.save()
    return Report.objects.create(
        pk=stamp.number,
        distributor=distributor,
        kind=stamp.kind,
        arguments=stamp.arguments,
        format=format,
        title=document.title,
        period=document.period,
        standing=document.standing,
        recipient="" if is_in_shadow(distributor) else document.recipient,
        made_at=stamp.made_at,
        made_by=stamp.made_by,
        name=file_name(stamp.distributor, stamp.kind, stamp.arguments, format),
        blob=blob,
        size=spool.size,
        sha256=digest,
    )
