from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path

from django.core.management.base import CommandParser

from reporting.models import Relief
from reporting.service_levels import reliefs
from smrs.core import clock, commands, tables
from smrs.parties import queries
from smrs.parties.commands import add_distributor_argument

_COLUMNS = (
    "id kind first_day last_day working_days reference reason recorded_at recorded_by revoked_at"
    " revoked_by revocation_reason"
).split()


class Command(commands.Command):
    help = "Record Force Majeure, or an extension from the Panel."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = self.add_actions(parser)
        excuse = actions.add_parser("excuse", help="excuse receipt days for Force Majeure")
        extend = actions.add_parser("extend", help="move the deadlines of receipt days")
        days = commands.whole_number(1, reliefs.LONGEST_EXTENSION)
        extend.add_argument("--days", type=days, required=True, metavar="N", help="Working Days")
        for action in excuse, extend:
            action.add_argument("first", type=commands.DATE, metavar="DATE")
            action.add_argument("--to", type=commands.DATE, metavar="DATE", help="if several")
            action.add_argument("--reference", required=True, help="of the notice or decision")
            action.add_argument("--evidence", type=Path, metavar="FILE")
        revoke = actions.add_parser("revoke", help="make its days count again")
        revoke.add_argument("number", type=commands.whole_number(1, 10**9), metavar="N")
        for action in excuse, extend, revoke:
            action.add_argument("--reason", required=True)
        listing = actions.add_parser("list", help="print them")
        add_distributor_argument(parser, excuse, extend, revoke, listing)

    def run_excuse(self, args: Namespace) -> None:
        self._record(args, Relief.Kind.FORCE_MAJEURE, 0)

    def run_extend(self, args: Namespace) -> None:
        self._record(args, Relief.Kind.EXTENSION, args.days)

    def run_revoke(self, args: Namespace) -> None:
        relief = reliefs.revoke(
            queries.distributor(args.distributor),
            args.number,
            reason=args.reason,
            actor=commands.operator(),
            now=clock.now(),
        )
        self.say(f"Revoked {relief}.")

    def run_list(self, args: Namespace) -> None:
        found = Relief.objects.filter(distributor=queries.distributor(args.distributor))
        tables.write(self.out, _COLUMNS, found.order_by("id").values_list(*_COLUMNS))

    def _record(self, args: Namespace, kind: str, working_days: int) -> None:
        with ExitStack() as stack:
            evidence = None
            if args.evidence:
                stream = stack.enter_context(commands.open_input(args.evidence))
                evidence = reliefs.Evidence(args.evidence.name, stream)
            relief = reliefs.record(
                queries.distributor(args.distributor),
                kind,
                first_day=args.first,
                last_day=args.to or args.first,
                working_days=working_days,
                reference=args.reference,
                reason=args.reason,
                evidence=evidence,
                actor=commands.operator(),
                now=clock.now(),
            )
        self.say(f"Recorded {relief}, as number {relief.pk}.")
