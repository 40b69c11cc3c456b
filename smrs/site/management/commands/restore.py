from argparse import Namespace
from pathlib import Path

from django.core.management.base import CommandParser

from smrs.core import clock, commands, markup
from smrs.desk import recovery
from smrs.site.backup import archive, restoring, taking


class Command(commands.Command):
    help = "Restore a backup into an empty installation."
    needs_installation = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--check", action="store_true", help="only check that it is whole")
        parser.add_argument(
            "--hold", action="store_true", help="hold a sandbox's sending, as a live one's is held"
        )

    def run(self, args: Namespace) -> None:
        with commands.open_input(args.file) as stream:
            backup = archive.Reader(stream, str(args.file))
            taken = markup.instant(backup.manifest.taken_at)
            what = f"the backup of {taken}, of {taking.described(backup.manifest)}"
            if args.check:
                restoring.require_known_version(backup.manifest)
                self.say(f"It is whole. It is {what}.")
                return
            restoring.restore(backup, hold=args.hold, actor=commands.operator(), now=clock.now())
        self.say(f"Restored {what}.")
        self.warn(
            recovery.hold()
            or "This sandbox carries on from the backup's sequence numbers. If it sent more after"
            " that, run `smrs recovery hold --restored-to INSTANT` before `smrs work`."
        )
