from argparse import Namespace
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path

from django.core.management.base import CommandParser

from mdd import impact, loading, receipts, requests, staging
from mdd.models import Acknowledgement, Release, Request
from smrs.core import clock, commands, tables
from smrs.core.errors import counted
from smrs.core.progress import no_progress
from smrs.parties import queries as parties
from smrs.parties.commands import add_distributor_argument

_FORMS = "a folder, a zip, or a D0269 or D0270 file"


class Command(commands.Command):
    help = "Ask for Market Domain Data, load it, and see what it changes."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = self.add_actions(parser)
        load = actions.add_parser("load", help="replace or update the release in force")
        load.add_argument("path", type=Path, metavar="PATH", help=_FORMS)
        load.add_argument("--dry-run", action="store_true", help="check it, and change nothing")
        actions.add_parser("list", help="print the releases loaded, oldest first")
        invalid = actions.add_parser("invalid", help="print the points whose codes have lapsed")
        which = invalid.add_mutually_exclusive_group()
        which.add_argument(
            "path", nargs="?", type=Path, metavar="PATH", help=f"if this were loaded: {_FORMS}"
        )
        which.add_argument("--last", action="store_true", help="only those due to the last load")
        request = actions.add_parser("request", help="record and print a request for a set")
        request.add_argument("--incremental", action="store_true", help="not a complete set")
        actions.add_parser("requests", help="print the requests made, and when each was answered")
        actions.add_parser("sets", help="print the sets that came as flows, with their deadlines")
        acknowledge = actions.add_parser(
            "acknowledge", help="show or choose how sets from the gateway are acknowledged"
        )
        acknowledge.add_argument("--by", choices=Acknowledgement.values)
        # One release serves every distributor, but a script may pass this to each command.
        add_distributor_argument(parser, load, invalid, request)

    def run_load(self, args: Namespace) -> None:
        with self.progress() as progress:
            result = loading.load(
                args.path,
                actor=commands.operator(),
                now=clock.now(),
                dry_run=args.dry_run,
                progress=progress,
            )
        for warning in result.warnings:
            self.warn(warning)
        self._show_tables(result)
        if result.is_repeat:
            self.say(f"Release {result.number} is already in force. Nothing changed.")
            return
        verb = "Dry run: would load" if args.dry_run else "Loaded"
        altered = f", {result.altered:,} altered" if result.altered else ""
        self.say(
            f"{verb} release {result.number}: {counted(len(result.tables), 'table')},"
            f" {counted(result.added, 'row')} added{altered} and {result.removed:,} removed."
        )
        self._show_invalid(result.invalid, dry_run=args.dry_run)

    def run_list(self, args: Namespace) -> None:
        rows = (
            (one.number, one.loaded_at, one.loaded_by, one.source, len(one.tables))
            for one in Release.objects.order_by("id")
        )
        self._write(["release", "loaded_at", "loaded_by", "source", "tables"], rows)

    def run_invalid(self, args: Namespace) -> None:
        only = parties.distributor(args.distributor).mpid if args.distributor else None
        with ExitStack() as stack:
            if args.path:
                candidate = stack.enter_context(staging.of_path(args.path, no_progress))
                comparison = impact.of_candidate(candidate, today=clock.today())
            else:
                comparison = impact.of_release_in_force(
                    today=clock.today(), last_load_only=args.last
                )
            stack.enter_context(comparison)
            rows = (one for one in impact.rows() if only in (None, one.distributor))
            tables.write(self.out, impact.Invalid._fields, rows)

    def run_request(self, args: Namespace) -> None:
        text = requests.make(
            parties.distributor(args.distributor),
            is_incremental=args.incremental,
            actor=commands.operator(),
            now=clock.now(),
        )
        self.say(text)
        self.stderr.write("Recorded, but not sent: no flow carries it, so send it yourself.", str)

    def run_requests(self, args: Namespace) -> None:
        columns = ["flow", "requested_at", "requested_by", "answered_at"]
        rows = Request.objects.order_by("id").values_list("id", "distributor__mpid", *columns)
        self._write(["request", "distributor", *columns], rows)

    def run_sets(self, args: Namespace) -> None:
        self._write(receipts.Line._fields, receipts.history(now=clock.now()))

    def run_acknowledge(self, args: Namespace) -> None:
        if args.by:
            receipts.choose_method(args.by, actor=commands.operator(), now=clock.now())
        way = "its own receipt" if receipts.method() == Acknowledgement.GATEWAY else "a P0024"
        self.say(f"A set that comes through the gateway is acknowledged by {way}.")

    def _show_tables(self, result: loading.Result) -> None:
        for name in sorted({*result.tables, *result.changes}):
            line = f"{result.tables.get(name, 0):>9,}  {name}"
            if one := result.changes.get(name):
                line += f": {one.added:,} added, {one.removed:,} removed, {one.altered:,} altered"
            self.say(line)
            for sample in one.sample if one else ():
                self.say(f"{'':13}{sample}")

    def _show_invalid(self, invalid: impact.Summary, *, dry_run: bool) -> None:
        verb = "would make" if dry_run else "makes"
        self.say(f"It {verb} {counted(invalid.points, 'point')} invalid.")
        for one in invalid.sample:
            self.say(f"    {impact.describe(one)}")
        if invalid.points:
            command = "smrs mdd invalid PATH" if dry_run else "smrs mdd invalid"
            self.say(f"`{command}` lists them all. A load alters no point.")

    def _write(self, columns: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
        def cell(value: object) -> object:
            if isinstance(value, bool):
                return "yes" if value else "no"
            return value.isoformat() if isinstance(value, datetime) else value

        tables.write(self.out, columns, (map(cell, row) for row in rows))
