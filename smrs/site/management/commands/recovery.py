from argparse import Namespace
from pathlib import Path

from django.core.management.base import CommandParser

from smrs.core import clock, commands, markup, tables
from smrs.core.errors import Refused
from smrs.desk import recovery
from smrs.desk.models import Backup, Recovery
from smrs.site.backup import drill, evidence, holding, replaying, squaring


class Command(commands.Command):
    help = "Square a restored database with what had been sent, or rehearse a restore."

    def add_arguments(self, parser: CommandParser) -> None:
        add = self.add_actions(parser).add_parser
        add("status", help="say whether sending is held, and when the last backup was taken")
        add("numbers", help="print each party's last numbers, as a table to correct")
        hold = add("hold", help="send nothing, after a recovery with PostgreSQL's own tools")
        hold.add_argument("--restored-to", type=commands.INSTANT, required=True, metavar="INSTANT")
        replay = add("replay", help="receive again, in order, what arrived after the backup")
        replay.add_argument("folder", type=Path, metavar="FOLDER")
        square = add("square", help="take in what really went, and start sending again")
        square.add_argument("--sent", type=Path, metavar="FOLDER", help="copies of those files")
        square.add_argument("--numbers", type=Path, metavar="FILE", help="their last numbers")
        square.add_argument(
            "--nothing-sent", action="store_true", help="no flow file went after the backup"
        )
        square.add_argument(
            "--accept-losses", action="store_true", help="even if some causes cannot be found"
        )
        square.add_argument("--dry-run", action="store_true", help="only say what it would do")
        rehearse = add("drill", help="restore a backup aside, verify it, and record the test")
        rehearse.add_argument("file", type=Path, metavar="FILE")
        rehearse.add_argument("--scratch", type=Path, metavar="FOLDER", help="with room for it")

    def run_status(self, args: Namespace) -> None:
        self.say(recovery.hold() or "Sending is not held.")
        if last := Recovery.objects.exclude(squared_at=None).order_by("id").last():
            when = markup.instant(last.squared_at)
            self.say(f"{last.squared_by} squared a restore at {when}.\n{last.findings}".strip())
        if backup := Backup.objects.order_by("id").last():
            self.say(f"The last backup is {backup.path}, of {markup.instant(backup.taken_at)}.")
        else:
            self.say("No backup is on record.")

    def run_numbers(self, args: Namespace) -> None:
        rows = ([str(one), str(party), *last] for (one, party), last in evidence.standing())
        tables.write(self.out, evidence.COLUMNS, rows)

    def run_hold(self, args: Namespace) -> None:
        holding.hold(args.restored_to, actor=commands.operator(), now=clock.now())
        self.say(recovery.hold())

    def run_replay(self, args: Namespace) -> None:
        for report in replaying.replay(args.folder, clock.now()):
            for line in report.done:
                self.say(line)
            for line in report.warnings:
                self.warn(line)
            if report.failures:
                raise Refused("The replay has stopped, and is safe to repeat:", report.failures)

    def run_square(self, args: Namespace) -> None:
        if bool(args.sent or args.numbers) == args.nothing_sent:
            raise commands.WrongUsage("Give --sent, --numbers or both, or else --nothing-sent.")
        now, numbers = clock.now(), None
        if args.numbers:
            with commands.open_input(args.numbers) as stream:
                numbers = evidence.read_numbers(stream, args.numbers.name)
        result = squaring.square(
            evidence.read_folder(args.sent, now) if args.sent else None,
            numbers,
            accept_losses=args.accept_losses,
            dry_run=args.dry_run,
            actor=commands.operator(),
            now=now,
        )
        for line in result.done:
            self.say(line)
        for line in (*result.losses, *result.to_do):
            self.warn(line)
        self.say("Dry run: sending is still held." if args.dry_run else "Sending is held no more.")

    def run_drill(self, args: Namespace) -> None:
        test = drill.run(args.file, args.scratch, actor=commands.operator(), now=clock.now())
        if not test.has_passed:
            raise Refused(f"{test} failed, and is recorded:", test.findings.splitlines())
        self.say(f"{test.findings}\n{test} passed, in {test.minutes} min, and is recorded.")
