from argparse import Namespace

from django.core.management.base import CommandParser

from smrs.core import clock, commands, markup
from smrs.gateway import shadow
from smrs.parties import queries
from smrs.parties.commands import add_distributor_argument


class Command(commands.Command):
    help = "Enter or leave shadow mode, in which nothing is sent to anyone."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = self.add_actions(parser)
        status = actions.add_parser("status", help="say whether it is on, and list its runs")
        enter = actions.add_parser("enter", help="take the live files, and send nothing")
        enter.add_argument(
            "--stop-sending", action="store_true", help="even though parties hear from this service"
        )
        leave = actions.add_parser("leave", help="start sending. What was withheld never goes")
        leave.add_argument(
            "--answer-unfinished", action="store_true", help="the files not yet processed, for real"
        )
        for action in enter, leave:
            action.add_argument("--reason", required=True, metavar="TEXT")
        add_distributor_argument(parser, status, enter, leave)

    def run_status(self, args: Namespace) -> None:
        distributor = queries.distributor(args.distributor)
        state = "in" if queries.is_in_shadow(distributor) else "not in"
        self.say(f"{distributor} is {state} shadow mode.")
        for run in distributor.shadows.order_by("id"):
            self.say(
                f"Entered {markup.instant(run.entered_at)} by {run.entered_by}: {run.entry_reason}"
            )
            if run.left_at:
                self.say(
                    f"Left {markup.instant(run.left_at)} by {run.left_by}: {run.leaving_reason}"
                )

    def run_enter(self, args: Namespace) -> None:
        distributor, who = queries.distributor(args.distributor), commands.operator()
        done = shadow.enter(
            distributor, reason=args.reason, actor=who, now=clock.now(), has_sent=args.stop_sending
        )
        self.say("\n".join(done.lines()))

    def run_leave(self, args: Namespace) -> None:
        done = shadow.leave(
            queries.distributor(args.distributor),
            reason=args.reason,
            actor=commands.operator(),
            now=clock.now(),
            answer_unfinished=args.answer_unfinished,
        )
        self.say("\n".join(done.lines()))
