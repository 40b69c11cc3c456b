from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from moving.parallel import comparing, period
from moving.parallel.findings import Kind
from moving.parallel.models import Comparison
from registration.transfer import columns, staging
from smrs.core import clock, commands
from smrs.core.errors import Refused, counted, printable
from smrs.gateway import blobs
from smrs.parties import queries
from smrs.parties.commands import add_distributor_argument


class Command(commands.Command):
    help = "Compare our outbound files and register with the old system's."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "files", nargs="?", type=Path, metavar="FILES", help="a folder or zip of what it sent"
        )
        for name, which in ("from", "first"), ("to", "last"):
            parser.add_argument(
                f"--{name}",
                dest=which,
                type=commands.DATE,
                metavar="DATE",
                help=f"the {which} day of the files. Default: that of the parallel run",
            )
        for layout in columns.LAYOUTS:
            parser.add_argument(
                f"--{layout.name}", type=Path, metavar="FILE", help=f"its extract's {layout.name}"
            )
        parser.add_argument(
            "--ignore",
            action="extend",
            nargs="+",
            default=[],
            metavar="FIELD",
            help="a J reference, JSON name or register column that may differ",
        )
        parser.add_argument("--out", type=Path, metavar="FILE", help="write every difference here")
        add_distributor_argument(parser)

    def run(self, args: Namespace) -> None:
        tables = [(path, one) for one in columns.LAYOUTS if (path := getattr(args, one.name))]
        if not (args.files or tables):
            raise commands.WrongUsage(
                "Name the old system's files, its extract (--register), or both."
            )
        if not args.files and (args.first or args.last):
            raise commands.WrongUsage("--from and --to choose among files, and none is named.")
        distributor = queries.distributor(args.distributor)
        with ExitStack() as stack, self.progress() as progress:
            write = args.out and stack.enter_context(commands.whole_file(args.out))
            extract = [
                staging.File(
                    printable(path.name), stack.enter_context(commands.open_input(path)), layout
                )
                for path, layout in tables
            ]
            result = comparing.compare(
                distributor,
                files=args.files,
                extract=extract,
                period=period.of(distributor, args.first, args.last),
                ignored=args.ignore,
                actor=commands.operator(),
                now=clock.now(),
                progress=progress,
            )
            for chunk in blobs.chunks(result.blob_id) if write else ():
                write(chunk)
        self._show(result)
        if result.differences:
            raise Refused(
                f"{counted(result.differences, 'difference')}. See {str(result).lower()} under"
                " Comparisons, or write them all with --out."
            )
        if result.is_empty:
            raise Refused("There was nothing to compare, on either side.")
        self.say("No difference.")

    def _show(self, result: Comparison) -> None:
        files = f", of files made {result.period}" if result.period else ""
        self.say(f"{result} for {result.distributor}{files}.")
        self.say(f"{'Ours':>11}{'Theirs':>11}{'The same':>11}")
        for flow, *counts in result.totals:
            self.say(f"{''.join(f'{count:>11,}' for count in counts)}  {flow}")
        for group in result.groups:
            about = ", ".join(filter(None, [group["flow"], group["field"]]))
            self.say(f"{group['count']:>11,}  {group['kind'].capitalize()}{about and ': '}{about}")
            for line in _examples(group):
                self.say(f"{'':13}{line}")
        for note in result.notes:
            self.warn(note)


def _examples(group: dict[str, Any]) -> Iterator[str]:
    if group["kind"] == Kind.UNREADABLE.label:
        for one in group["examples"]:
            yield f"{one['their_place'] or one['our_place']}: {one['theirs'] or one['ours']}"
    else:
        first = group["examples"][0]
        yield f"such as {' to '.join(filter(None, [first['subject'], first['recipient']]))}"
