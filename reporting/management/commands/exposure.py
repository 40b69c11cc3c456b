import json
from argparse import Namespace
from typing import Any

from django.core.management.base import CommandParser

from reporting.damages import deadlines, exposure
from reporting.damages.amounts import pounds
from smrs.core import clock, commands, markup
from smrs.parties import queries
from smrs.parties.commands import add_distributor_argument


class Command(commands.Command):
    help = "Show allowances left, damages so far, and what the next 06:00 would add."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--json", action="store_true")
        add_distributor_argument(parser)

    def run(self, args: Namespace) -> None:
        found = exposure.exposure(queries.distributor(args.distributor), now=clock.now())
        if args.json:
            self.say(json.dumps(_as_object(found), default=str))
            return
        self.say(f"{found.distributor}, {found.quarter}, at {markup.instant(found.found.now)}\n")
        self.say(f"{'Deadline':<22}{'Missed':>8}{'Allowed':>9}{'Left':>6}")
        for one in found.allowances:
            name = f"{one.audience.capitalize()}, {one.deadline}"
            self.say(f"{name:<22}{one.used:>8}{one.allowed:>9}{one.left:>6}")
        if found.aim.is_passed:
            self.say(f"The aim of at most {found.aim.allowed} late days for suppliers is passed.")
        self.say(f"\nOwed so far: {_both(found.owed)}.")
        self.say(f"{markup.instant(found.next_deadline_at)} would add {_both(found.adds)}.\n")
        self.say("Unfinished:" if found.unfinished else "Nothing is unfinished.")
        for waiting in found.unfinished:
            self.say(f"  {deadlines.describe(waiting)}")


def _both(owed: exposure.Owed) -> str:
    return f"{pounds(owed.suppliers_gbp)} for suppliers and {pounds(owed.bscco_gbp)} for BSCCo"


def _as_object(found: exposure.Exposure) -> dict[str, Any]:
    return {
        "quarter": found.quarter,
        "allowances": [one._asdict() | {"left": one.left} for one in found.allowances],
        "is_aim_passed": found.aim.is_passed,
        "suppliers_total": found.owed.suppliers_gbp,
        "bscco_total": found.owed.bscco_gbp,
        "next_deadline": found.next_deadline_at.astimezone(clock.LONDON).isoformat(),
        "next_adds": {"suppliers": found.adds.suppliers_gbp, "bscco": found.adds.bscco_gbp},
        "unfinished": [
            {
                "receipt_day": one.receipt_day,
                "audience": one.audience,
                "files": one.work.unprocessed,
                "notices": one.work.unsent,
                "level": one.level,
            }
            for one in found.unfinished
        ],
    }
