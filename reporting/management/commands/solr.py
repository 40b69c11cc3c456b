from argparse import Namespace
from typing import Any

from django.core.management.base import CommandParser

from reporting.formats import cells
from reporting.models.solr import Direction
from reporting.solr import directions, takeover
from smrs.core import clock, commands, tables
from smrs.parties import queries
from smrs.parties.commands import add_distributor_argument

_COLUMNS = (
    "failed_supplier successor reference route received_at due_date delivered_at takeover_date"
    " taken_over_at withdrawal"
).split()


class Command(commands.Command):
    help = "Carry out a Last Resort Supply Direction."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = self.add_actions(parser)
        log = actions.add_parser("log", help="record a direction, and queue its extract")
        for name in "--failed", "--successor":
            log.add_argument(name, type=commands.MPID, required=True, metavar="MPID")
        log.add_argument("--reference", required=True, help="the Authority's")
        log.add_argument("--route", required=True, help="how the extract is to go, as agreed")
        log.add_argument("--received", type=commands.INSTANT, help="when it arrived. Default: now")
        listing = actions.add_parser("list", help="print the directions")
        extract = actions.add_parser("extract", help="queue a fresh extract")
        extract.add_argument("--format", choices=directions.WHOLE_FORMATS, default="zip")
        deliver = actions.add_parser("deliver", help="record that the latest extract has gone")
        deliver.add_argument("--how", default="", help="if not by the agreed route")
        deliver.add_argument("--at", type=commands.INSTANT, metavar="INSTANT", help="default: now")
        take = actions.add_parser("take-over", help="give the successor the failed supplier's id")
        take.add_argument("--from", dest="first", type=commands.DATE, required=True, metavar="DATE")
        withdraw = actions.add_parser("withdraw", help="withdraw one that was wrongly logged")
        withdraw.add_argument("--reason", required=True)
        for action in extract, deliver, take, withdraw:
            action.add_argument("number", type=commands.whole_number(1, 10**9), metavar="N")
        take.set_defaults(action="take_over")
        add_distributor_argument(parser, log, listing, extract, deliver, take, withdraw)

    def handle(self, *args: Any, **options: Any) -> None:
        import smrs.site.celery  # noqa: F401  (Lets a queued extract wake a worker.)

        super().handle(*args, **options)

    def run_log(self, args: Namespace) -> None:
        direction = directions.log(
            queries.distributor(args.distributor),
            failed_supplier=args.failed,
            successor=args.successor,
            reference=args.reference,
            route=args.route,
            received_at=args.received,
            actor=commands.operator(),
            now=clock.now(),
        )
        self.say(f"Logged {direction}. Its extract is queued, and due by {direction.due_date}.")

    def run_list(self, args: Namespace) -> None:
        found = Direction.objects.filter(distributor=queries.distributor(args.distributor))
        rows = [
            [
                one.pk,
                *(cells.plain(getattr(one, name)) for name in _COLUMNS),
                directions.extracts(one).values_list("pk", flat=True).first(),
            ]
            for one in found.order_by("id")
        ]
        tables.write(self.out, ["number", *_COLUMNS, "report"], rows)

    def run_extract(self, args: Namespace) -> None:
        direction = _named(args)
        directions.order_extract(
            direction, format=args.format, actor=commands.operator(), now=clock.now()
        )
        self.say(f"Queued an extract for {direction}.")

    def run_deliver(self, args: Namespace) -> None:
        direction = directions.record_delivery(
            _named(args), how=args.how, at=args.at, actor=commands.operator(), now=clock.now()
        )
        self.say(f"Recorded the delivery for {direction}.")

    def run_take_over(self, args: Namespace) -> None:
        self.say(takeover.record(_named(args), from_date=args.first, now=clock.now()))

    def run_withdraw(self, args: Namespace) -> None:
        direction = directions.withdraw(
            _named(args), reason=args.reason, actor=commands.operator(), now=clock.now()
        )
        self.say(f"Withdrew {direction}.")


def _named(args: Namespace) -> Direction:
    return directions.find(queries.distributor(args.distributor), args.number)
