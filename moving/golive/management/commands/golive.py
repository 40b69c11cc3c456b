import json
from argparse import SUPPRESS, Namespace
from itertools import groupby

from django.core.management.base import CommandParser

from moving.golive import checklist, usecases
from moving.golive.provisional import FORMATS
from smrs.core import clock, commands
from smrs.core.errors import printable
from smrs.parties import queries
from smrs.parties.commands import add_distributor_argument


class Command(commands.Command):
    help = "Say whether a distributor is ready to go live, and what to put right."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--json", action="store_true", help="print one object")
        add = parser.add_subparsers(dest="action").add_parser
        check = add("check", help="run the checks, as with no action")
        check.add_argument("--json", action="store_true", default=SUPPRESS, help="print one object")
        confirm = add("confirm", help="record that a provisional format is agreed")
        withdraw = add("withdraw", help="record that it is agreed no longer")
        for action in confirm, withdraw:
            action.add_argument("format", type=str.lower, choices=FORMATS)
            action.add_argument("--evidence", required=True, metavar="TEXT")
        add_distributor_argument(parser, check, confirm, withdraw)

    def run(self, args: Namespace) -> None:
        found = checklist.run(queries.distributor(args.distributor), clock.now())
        if args.json:
            about = {"distributor": found.distributor.mpid, "ready": found.is_ready}
            self.say(json.dumps(about | {"checks": [one._asdict() for one in found.findings]}))
        else:
            self._print(found)
        if not found.is_ready:
            raise commands.Refusal(found.summary)

    run_check = run

    def run_confirm(self, args: Namespace) -> None:
        made = usecases.record_confirmation(
            queries.distributor(args.distributor),
            args.format,
            is_confirmed=args.action == "confirm",
            evidence=args.evidence,
            actor=commands.operator(),
            now=clock.now(),
        )
        self.say(f"{made}: {'confirmed' if made.is_confirmed else 'no longer confirmed'}.")

    run_withdraw = run_confirm

    def _print(self, found: checklist.Checklist) -> None:
        for area, findings in groupby(found.findings, lambda one: one.area):
            self.say(area)
            for one in findings:
                self.say(f"  {one.state.upper()}  {one.title}: {printable(one.found)}")
                if one.remedy:
                    self.say(f"        {one.remedy}")
        if found.is_ready:
            self.say(found.summary)
