from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path

from django.core.management.base import CommandParser

from registration.transfer import columns, exporting, importing, staging
from smrs.core import clock, commands, db, tables
from smrs.core.errors import printable
from smrs.parties import queries
from smrs.parties.commands import add_distributor_argument
from smrs.register import feed, settling


class Command(commands.Command):
    help = "Import or export the register, or print its changes."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = self.add_actions(parser)
        meters = {"nargs": "?", "const": True, "type": Path, "metavar": "METERS"}
        load = actions.add_parser("import", help="load a register file, whole or not at all")
        load.add_argument("file", nargs="?", type=Path, metavar="FILE")
        load.add_argument("--meters", help="load this meter file too; alone, FILE is one", **meters)
        load.add_argument("--dry-run", action="store_true", help="check it, and change nothing")
        export = actions.add_parser("export", help="print the register file")
        when = export.add_mutually_exclusive_group()
        when.add_argument("--on", type=commands.DATE, metavar="DATE", help="default: today")
        when.add_argument("--history", action="store_true", help="a row for each era")
        export.add_argument("--known-at", type=commands.INSTANT, metavar="INSTANT")
        export.add_argument("--meters", help="write the meter file here; alone, print it", **meters)
        changes = actions.add_parser("changes", help="print the distributor's feed of changes")
        changes.add_argument(
            "--after", type=commands.whole_number(0, 2**62), default=0, metavar="N"
        )
        add_distributor_argument(parser, load, export, changes)

    def run_import(self, args: Namespace) -> None:
        paths = [(args.file, columns.METERS if args.meters is True else columns.REGISTER)]
        paths += [(args.meters, columns.METERS)] if isinstance(args.meters, Path) else []
        if not any(path for path, _ in paths):
            raise commands.WrongUsage("Name the file to import.")
        distributor = queries.distributor(args.distributor)
        with ExitStack() as stack, self.progress() as progress:
            files = [
                staging.File(
                    printable(path.name), stack.enter_context(commands.open_input(path)), layout
                )
                for path, layout in paths
                if path
            ]
            result = importing.import_register(
                distributor,
                files,
                actor=commands.operator(),
                now=clock.now(),
                dry_run=args.dry_run,
                progress=progress,
            )
        for warning in result.warnings:
            self.warn(warning)
        self.say("Dry run: nothing was saved." if args.dry_run else f"Imported for {distributor}.")
        for line in result.totals.lines():
            self.say(line)

    def run_export(self, args: Namespace) -> None:
        distributor = queries.distributor(args.distributor)
        when = {"on": None if args.history else args.on or clock.today(), "known_at": args.known_at}
        with db.snapshot():
            if isinstance(args.meters, Path):
                with args.meters.open("w", encoding="utf-8", newline="") as out:
                    exporting.write_meters(out, distributor, **when)
            write = exporting.write_meters if args.meters is True else exporting.write_register
            write(self.out, distributor, **when)
            if args.history and (count := exporting.left_out(distributor)):
                self.warn(f"Pending and withdrawn Registrations are not exported: {count:,}.")

    def run_changes(self, args: Namespace) -> None:
        distributor = queries.distributor(args.distributor)
        settling.settle()
        with db.snapshot():
            tables.write(self.out, feed.COLUMNS, feed.after(distributor, args.after))
