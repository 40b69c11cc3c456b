from argparse import Namespace

from django.core.management.base import CommandParser

from registration.bulk import applications
from registration.models import BulkApplication
from smrs.core import clock, commands, tables
from smrs.parties import queries
from smrs.parties.commands import add_distributor_argument

_COLUMNS = "id supplier points first_day last_day can_cope answer approved_at approval".split()
_NUMBER = commands.whole_number(1, 10**9)


class Command(commands.Command):
    help = "Record applications for a bulk change of agent."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = self.add_actions(parser)
        apply = actions.add_parser("apply", help="record a supplier's application")
        apply.add_argument("supplier", type=commands.MPID, metavar="MPID")
        apply.add_argument("--points", type=_NUMBER, required=True, metavar="N", help="on each day")
        apply.add_argument(
            "--from", dest="first", type=commands.DATE, required=True, metavar="DATE"
        )
        apply.add_argument("--to", dest="last", type=commands.DATE, required=True, metavar="DATE")
        answer = actions.add_parser("answer", help="record whether the service can cope")
        approve = actions.add_parser("approve", help="record the approval")
        for action in answer, approve:
            action.add_argument("number", type=_NUMBER, metavar="N")
        answer.add_argument("can_cope", choices=["yes", "no"])
        answer.add_argument("--note", default="")
        approve.add_argument("--reference", required=True)
        add_distributor_argument(parser, apply, actions.add_parser("list", help="print them"))

    def run_apply(self, args: Namespace) -> None:
        application = applications.record(
            queries.distributor(args.distributor),
            args.supplier,
            points=args.points,
            first_day=args.first,
            last_day=args.last,
            now=clock.now(),
        )
        self.say(f"Recorded {application}.")

    def run_answer(self, args: Namespace) -> None:
        application = applications.answer(
            args.number, can_cope=args.can_cope == "yes", note=args.note, actor=commands.operator()
        )
        self.say(f"Answered {application}.")

    def run_approve(self, args: Namespace) -> None:
        application = applications.approve(args.number, reference=args.reference, now=clock.now())
        self.say(f"Approved {application}.")

    def run_list(self, args: Namespace) -> None:
        found = BulkApplication.objects.filter(distributor=queries.distributor(args.distributor))
        tables.write(self.out, _COLUMNS, found.order_by("id").values_list(*_COLUMNS))
