from argparse import Namespace
from pathlib import Path

from django.core.management.base import CommandParser

from smrs.core import clock, commands
from smrs.core.errors import printable
from smrs.site.backup import taking


class Command(commands.Command):
    help = "Write everything needed to carry on to one file, while the service runs."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def run(self, args: Namespace) -> None:
        manifest = taking.take(args.file, actor=commands.operator(), now=clock.now())
        self.say(f"Backed up {taking.described(manifest)}.")
        self.say(f"Wrote {printable(str(args.file))}: {args.file.stat().st_size / 1e6:,.1f} MB.")
