from argparse import Namespace
from datetime import datetime
from itertools import groupby

from django.core.management.base import CommandParser

from registration.sandbox import demo, opening, play
from smrs.core import clock, commands, installation
from smrs.core.errors import FAULTS_SHOWN, Refused, counted
from smrs.parties import queries
from smrs.parties.commands import add_distributor_argument
from smrs.site import setup


class Command(commands.Command):
    help = "Play an invented market against a sandbox, and check the outcome."
    needs_installation = False

    def add_arguments(self, parser: CommandParser) -> None:
        run = self.add_actions(parser).add_parser("run", help="play some days of the market")
        run.add_argument("--days", type=commands.whole_number(1, 3660), required=True, metavar="N")
        run.add_argument(
            "--seed",
            type=commands.whole_number(0, 2**63),
            default=1,
            metavar="N",
            help="the same seed gives the same traffic. Default: 1",
        )
        run.add_argument(
            "--points",
            type=commands.whole_number(10, 100_000),
            default=play.POINTS,
            metavar="N",
            help=f"how many to invent, or the most to play with. Default: {play.POINTS}",
        )
        run.add_argument(
            "--css",
            choices=["folder", "http"],
            default="folder",
            help="how messages reach the market's CSS. Default: folder",
        )
        add_distributor_argument(parser, run)

    def run_run(self, args: Namespace) -> None:
        if not installation.find():
            setup.initialise(demo.DISTRIBUTOR, sandbox=True, now=clock.now())
        installation.require()
        opening.require_sandbox()
        with self.progress() as progress:
            result = play.run(
                queries.distributor(args.distributor),
                days=args.days,
                now=clock.now(),
                seed=args.seed,
                points=args.points,
                transport=args.css,
                progress=progress,
            )
        period = f"from {_shown(result.start)} to {_shown(result.end)}"
        self.say(f"Played {counted(args.days, 'day')}, {period}, with seed {args.seed}.")
        for heading, counts in groupby(sorted((+result.tally).items()), lambda one: one[0][0]):
            self.say(heading)
            for (_, label), count in counts:
                self.say(f"{count:>9,}  {label}")
        if result.end > clock.now():
            self.warn(
                "The sandbox's history is now ahead of the clock. To see it all, set"
                f" SMRS_NOW={result.end.isoformat()}"
            )
        if faults := result.faults:
            more = [f"... and {len(faults) - FAULTS_SHOWN:,} more"] * (len(faults) > FAULTS_SHOWN)
            raise Refused(
                f"The market's expectations were not met ({counted(len(faults), 'fault')}):",
                faults[:FAULTS_SHOWN] + more,
            )
        self.say(f"Every expectation was met. CSS agrees on all {result.points:,} points.")


def _shown(instant: datetime) -> str:
    return f"{instant.astimezone(clock.LONDON):%Y-%m-%d %H:%M}"
