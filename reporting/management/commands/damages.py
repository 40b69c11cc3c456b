from argparse import Namespace

from django.core.management.base import CommandParser

from reporting.damages import statements, usecases
from reporting.damages.amounts import pounds
from reporting.models import Statement
from smrs.core import clock, commands, tables
from smrs.core.periods import Quarter
from smrs.parties import queries
from smrs.parties.commands import add_distributor_argument

_COLUMNS = "quarter revision suppliers_gbp bscco_gbp issued_at issued_by reason".split()


class Command(commands.Command):
    help = "Issue, check, revise or settle a Quarter's damages statement."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = self.add_actions(parser)
        issue = actions.add_parser("issue", help="freeze the statement")
        check = actions.add_parser("check", help="print what a revision would change")
        revise = actions.add_parser("revise", help="issue it afresh")
        settle = actions.add_parser("settle", help="record what became of an unallocated amount")
        for action in issue, check, revise, settle:
            action.add_argument("quarter", type=commands.argument(Quarter.parse), metavar="QUARTER")
        for action in check, revise:
            action.add_argument("--recount", action="store_true", help="count the register again")
        for action in revise, settle:
            action.add_argument("--reason", required=True)
        listing = actions.add_parser("list", help="print the statements issued")
        add_distributor_argument(parser, issue, check, revise, settle, listing)

    def run_issue(self, args: Namespace) -> None:
        distributor = queries.distributor(args.distributor)
        self._announce(
            usecases.issue(distributor, args.quarter, actor=commands.operator(), now=clock.now())
        )

    def run_check(self, args: Namespace) -> None:
        distributor = queries.distributor(args.distributor)
        found = statements.drift(distributor, args.quarter, recount=args.recount, now=clock.now())
        self.say("\n".join(found) or f"Nothing differs from the statement for {args.quarter}.")

    def run_revise(self, args: Namespace) -> None:
        statement = usecases.revise(
            queries.distributor(args.distributor),
            args.quarter,
            reason=args.reason,
            recount=args.recount,
            actor=commands.operator(),
            now=clock.now(),
        )
        self._announce(statement)

    def run_settle(self, args: Namespace) -> None:
        settlement = usecases.settle(
            queries.distributor(args.distributor),
            args.quarter,
            reason=args.reason,
            actor=commands.operator(),
            now=clock.now(),
        )
        self.say(f"Recorded the {settlement}.")

    def run_list(self, args: Namespace) -> None:
        found = Statement.objects.filter(distributor=queries.distributor(args.distributor))
        tables.write(
            self.out, _COLUMNS, found.order_by("quarter", "revision").values_list(*_COLUMNS)
        )

    def _announce(self, statement: Statement) -> None:
        self.say(
            f"{statement}: {pounds(statement.suppliers_gbp)} for suppliers and"
            f" {pounds(statement.bscco_gbp)} for BSCCo."
        )
        for difference in statement.differences:
            self.say(f"  {difference}")
