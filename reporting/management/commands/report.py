import codecs
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from reporting import formats, kinds, production
from reporting.formats import cells
from reporting.kinds import Kind, Parameter
from reporting.models.reports import Report
from smrs.core import clock, commands, tables
from smrs.core.errors import Refused, printable
from smrs.gateway import blobs
from smrs.parties import queries
from smrs.parties.commands import add_distributor_argument

Write = Callable[[bytes], object]
_LISTED = "number kind arguments format standing made_at made_by due_date sent_at size sha256"


class Command(commands.Command):
    help = "Make a report and keep it, or fetch one that was kept."

    def add_arguments(self, parser: CommandParser) -> None:
        choices = parser.add_subparsers(dest="report", required=True, metavar="REPORT")
        making = [_add_kind(choices, kind) for kind in kinds.KINDS.values()]
        listing = choices.add_parser("list", help="List the kept reports, as CSV.")
        getting = choices.add_parser("get", help="Fetch a kept report, exactly as it was made.")
        getting.add_argument("number", type=commands.whole_number(1, 10**18))
        for one in (*making, getting):
            one.add_argument("--out", type=Path, metavar="FILE", help="instead of printing it")
        add_distributor_argument(parser, *making, listing, getting)

    def run(self, args: Namespace) -> None:
        {"list": self._list, "get": self._get}.get(args.report, self._make)(args)

    def _make(self, args: Namespace) -> None:
        kind = kinds.named(args.report)
        format = args.format or _format_for(kind, args.out)
        typed = {one.name: getattr(args, _dest(one)) or "" for one in kind.parameters}
        distributor = queries.distributor(args.distributor)
        with self._output(args.out, format) as write:
            report = production.make(
                distributor,
                kind.name,
                typed,
                format=format,
                actor=commands.operator(),
                now=clock.now(),
                also=write,
                warn=self.warn,
            )
        if args.out:
            self.stderr.write(f"Wrote {printable(str(args.out))}, and kept it as {report}.", str)

    def _list(self, args: Namespace) -> None:
        reports = Report.objects.filter(distributor=queries.distributor(args.distributor))
        reports = reports.select_related("order").prefetch_related("sendings").order_by("pk")
        tables.write(self.out, _LISTED.split(), map(_listed, reports.iterator(1000)))

    def _get(self, args: Namespace) -> None:
        reports = Report.objects.filter(pk=args.number)
        if args.distributor:
            reports = reports.filter(distributor=queries.distributor(args.distributor))
        report = reports.first()
        if not report:
            raise Refused(f"There is no report {args.number}. See `smrs report list`.")
        with self._output(args.out, report.format) as write:
            for chunk in blobs.chunks(report.blob_id):
                write(chunk)

    @contextmanager
    def _output(self, path: Path | None, format: str) -> Iterator[Write]:
        raw = getattr(self.out, "buffer", None)
        if path:
            with commands.whole_file(path) as write:
                yield write
        elif format in formats.BINARY and (self.out.isatty() or not raw):
            raise commands.WrongUsage(f"{format.upper()} is not text. Name a file with --out.")
        elif raw:
            yield partial(commands.write_through, raw)
        else:
            decoder = codecs.getincrementaldecoder("utf-8")()
            yield lambda data: self.out.write(decoder.decode(data))


def _add_kind(choices: Any, kind: Kind) -> ArgumentParser:
    parser: ArgumentParser = choices.add_parser(
        kind.name, help=kind.purpose.replace("%", "%%"), description=kind.purpose
    )
    for one in kind.parameters:
        parser.add_argument(
            f"--{one.name.replace('_', '-')}",
            dest=_dest(one),
            metavar=one.name.upper(),
            type=commands.argument(partial(_checked, one)),
            required=one.is_required,
            help=f"{one.label}, such as {one.example}".replace("%", "%%"),
        )
    usual = f"by default as the file's name ends, or else {kind.formats[0]}"
    parser.add_argument("--format", type=str.lower, choices=production.formats_of(kind), help=usual)
    return parser


def _dest(parameter: Parameter) -> str:
    return f"typed_{parameter.name}"


def _checked(parameter: Parameter, text: str) -> str:
    parameter.parse(text.strip())
    return text


def _format_for(kind: Kind, path: Path | None) -> str:
    offered = production.formats_of(kind)
    ending = path.suffix[1:].lower() if path else ""
    for format in offered:
        if ending in (format, formats.suffix(format)):
            return format
    if ending == formats.suffix(ending) != "txt":  # The file would not be what its name says.
        raise commands.WrongUsage(
            f"The {kind.name} report comes as {', '.join(offered)}, not as {ending}."
        )
    return offered[0]


def _listed(report: Report) -> list[Any]:
    order = getattr(report, "order", None)
    sent_at = min((one.sent_at for one in report.sendings.all()), default=None)
    return [
        report.pk,
        report.kind,
        " ".join(f"{name}={text}" for name, text in report.arguments.items()),
        report.format,
        report.standing,
        cells.plain(report.made_at),
        report.made_by,
        order and order.due_date,
        cells.plain(sent_at),
        report.size,
        report.sha256,
    ]
