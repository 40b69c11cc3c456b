"""The whole of a Quarter, as one zip."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime
from functools import partial
from typing import IO, NamedTuple

from reporting import arguments, kinds, orders, production
from reporting.documents import Column, Document, Enclosure, Stamp, Table
from reporting.formats import cells
from reporting.kinds import Kind, Parameter
from reporting.models.reports import Report, ReportOrder
from smrs.core import markup
from smrs.core.errors import Refused
from smrs.core.periods import Quarter
from smrs.gateway import blobs
from smrs.parties.models import Distributor

_FORMATS = ("pdf", "xlsx", "csv")
_COLUMNS = [
    Column("file", "File"),
    Column("report", "Report", "text"),
    Column("standing", "Standing", "text"),
    Column("remark", "Remark", "text"),
]


class _Item(NamedTuple):
    """Something that belongs in the zip. If it has no enclosure, the remark says why."""

    enclosure: Enclosure | None
    title: str
    standing: str = ""
    remark: str = ""


def build(distributor: Distributor, now: datetime, quarter: Quarter) -> Document:
    arguments.require_quarter(quarter, now)
    items = [
        item
        for kind in kinds.KINDS.values()
        for typed in _copies(kind, distributor, quarter, now)
        for item in _afresh(kind, typed, distributor, now)
    ]
    items += _scheduled(distributor, quarter)
    rows = [(item.enclosure and item.enclosure.name, *item[1:]) for item in items]
    enclosures = [item.enclosure for item in items if item.enclosure]
    return Document(
        "The Quarter's reports",
        str(quarter),
        [Table("contents", "What is in this zip", _COLUMNS, rows)],
        facts=[("Files", str(len(enclosures)))],
        notes=[
            "This holds every party's figures. Send a supplier only its own folder in parties/.",
            *(f"Left out: {one.title}. {one.remark}" for one in items if not one.enclosure),
        ],
        enclosures=enclosures,
    )


def _copies(
    kind: Kind, distributor: Distributor, quarter: Quarter, now: datetime
) -> Iterable[Mapping[str, str]]:
    if kind.copies:
        return kind.copies(distributor, quarter, now)
    return [{"quarter": str(quarter)}] if kind.is_quarterly else []


def _afresh(
    kind: Kind, typed: Mapping[str, str], distributor: Distributor, now: datetime
) -> Iterator[_Item]:
    from reporting.formats import as_pdf  # Slow to import.

    try:
        document = kind.build(distributor, now=now, **kind.read(typed))
    except Refused as refusal:
        yield _Item(None, ", ".join([kind.title, *typed.values()]), remark=str(refusal))
        return
    tables = [replace(table, rows=list(cells.rows(table))) for table in document.tables]
    document = replace(document, tables=tables)  # Now it can be read once for each format.
    folder = f"parties/{document.recipient.replace(':', '-')}/" if document.recipient else ""
    for format in (one for one in _FORMATS if one in kind.formats):
        try:
            if format == "pdf":
                as_pdf.measure(document)
        except Refused as refusal:
            yield _Item(None, f"{document.title} as PDF", remark=str(refusal))
            continue
        name = folder + production.file_name(distributor.mpid, kind.name, typed, format)
        write = partial(_write, kind, typed, format, document)
        yield _Item(Enclosure(name, write), document.title, document.standing)


def _write(
    kind: Kind,
    typed: Mapping[str, str],
    format: str,
    document: Document,
    stamp: Stamp,
    out: IO[bytes],
) -> None:
    production.write(kind, format, document, stamp._replace(kind=kind.name, arguments=typed), out)


def _scheduled(distributor: Distributor, quarter: Quarter) -> Iterator[_Item]:
    """As they were kept, not made again."""
    owed = ReportOrder.objects.filter(
        distributor=distributor,
        ready_date__range=(quarter.first_day, quarter.plus(1).last_day),
    )
    for order in owed.select_related("report").order_by("ready_date", "pk"):
        if _quarter_of(order) != quarter:
            continue
        if report := order.report:
            enclosure = Enclosure(f"scheduled/{report.name}", partial(_copy, report))
            remark = f"Kept as {report} on {markup.instant(report.made_at)}."
            yield _Item(enclosure, report.title, report.standing, remark)
        else:
            yield _Item(None, orders.title_of(order), remark=order.failure or "Not yet made.")


def _quarter_of(order: ReportOrder) -> Quarter:
    """The Quarter that it is about, which may have ended before it was ready."""
    kind = kinds.KINDS.get(order.kind)
    for value in kind.read(order.arguments).values() if kind else ():
        if isinstance(value, Quarter | date):
            return Quarter.of(value) if isinstance(value, date) else value
    assert order.ready_date
    return Quarter.of(order.ready_date)


def _copy(report: Report, stamp: Stamp, out: IO[bytes]) -> None:
    out.writelines(blobs.chunks(report.blob_id))


KIND = Kind(
    "quarter",
    "The whole Quarter",
    "Every report of a Quarter, in each format, as one zip.",
    build,
    [Parameter("quarter", "Quarter", Quarter.parse, "2026Q2")],
    formats=("zip",),
    is_long=True,
)
