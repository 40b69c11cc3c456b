from argparse import Namespace
from pathlib import Path

from django.core.management.base import CommandParser

from mdd import loading
from mdd.models import Release
from smrs.core import clock, commands, tables
from smrs.core.errors import counted
from smrs.parties.commands import add_distributor_argument


class Command(commands.Command):
    help = "Load Market Domain Data, or list the releases loaded."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = self.add_actions(parser)
        load = actions.add_parser("load", help="replace the release in force")
        load.add_argument("path", type=Path, metavar="PATH", help="a folder or a zip")
        load.add_argument("--dry-run", action="store_true", help="check it, and change nothing")
        actions.add_parser("list", help="print the releases loaded, oldest first")
        # One release serves every distributor, but a script may pass this to each command.
        add_distributor_argument(parser, load)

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
        for name, count in result.tables.items():
            self.say(f"{count:>9,}  {name}")
        if result.is_repeat:
            self.say(f"Release {result.number} is already in force. Nothing changed.")
            return
        verb = "Dry run: would load" if args.dry_run else "Loaded"
        self.say(
            f"{verb} release {result.number}: {counted(len(result.tables), 'table')},"
            f" {counted(result.added, 'row')} added and {result.removed:,} removed."
        )

    def run_list(self, args: Namespace) -> None:
        rows = (
            (one.number, one.loaded_at.isoformat(), one.loaded_by, one.source, len(one.tables))
            for one in Release.objects.order_by("id")
        )
        tables.write(self.out, ["release", "loaded_at", "loaded_by", "source", "tables"], rows)
