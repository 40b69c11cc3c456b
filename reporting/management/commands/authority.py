from argparse import Namespace

from django.core.management.base import CommandParser

from reporting.formats import cells
from reporting.models.extracts import AuthorityRequest
from reporting.register import authority
from smrs.core import clock, commands, tables
from smrs.parties import queries
from smrs.parties.commands import add_distributor_argument

_COLUMNS = "reference wanted logged_at agreed_date report sent_at".split()
_NUMBER = commands.whole_number(1, 10**18)


class Command(commands.Command):
    help = "Track the Authority's requests for data."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = self.add_actions(parser)
        log = actions.add_parser("log", help="record a request")
        log.add_argument("--reference", required=True, help="the Authority's")
        log.add_argument("--wanted", required=True, help="the data and the format")
        agree = actions.add_parser("agree", help="change the agreed date")
        sent = actions.add_parser("sent", help="record the report that answered it")
        for action in agree, sent:
            action.add_argument("number", type=_NUMBER, metavar="N")
        for action in log, agree:
            action.add_argument("--by", type=commands.DATE, required=True, metavar="DATE")
        sent.add_argument("--report", type=_NUMBER, metavar="N", help="default: its own extract")
        sent.add_argument("--at", type=commands.INSTANT, metavar="INSTANT", help="default: now")
        listing = actions.add_parser("list", help="print the requests")
        add_distributor_argument(parser, log, agree, sent, listing)

    def run_log(self, args: Namespace) -> None:
        request = authority.log(
            queries.distributor(args.distributor),
            reference=args.reference,
            wanted=args.wanted,
            agreed_date=args.by,
            actor=commands.operator(),
            now=clock.now(),
        )
        self.say(f"Logged {request}, due by {args.by}.")

    def run_agree(self, args: Namespace) -> None:
        authority.agree(_named(args), agreed_date=args.by, now=clock.now())
        self.say(f"Request {args.number} is due by {args.by}.")

    def run_sent(self, args: Namespace) -> None:
        request = authority.record_sent(
            _named(args),
            report_number=args.report,
            at=args.at,
            actor=commands.operator(),
            now=clock.now(),
        )
        self.say(f"Answered {request} with {request.report}.")

    def run_list(self, args: Namespace) -> None:
        found = AuthorityRequest.objects.filter(distributor=queries.distributor(args.distributor))
        rows = found.order_by("id").values_list("id", *_COLUMNS)
        tables.write(self.out, ["number", *_COLUMNS], (map(cells.plain, row) for row in rows))


def _named(args: Namespace) -> AuthorityRequest:
    return authority.find(queries.distributor(args.distributor), args.number)
