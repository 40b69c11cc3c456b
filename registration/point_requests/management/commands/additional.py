from argparse import Namespace
from pathlib import Path

from django.core.management.base import CommandParser
from django.db import transaction

from registration.point_requests import clocks, decisions, following, intake, standing, table
from registration.point_requests.models import OPEN, PointRequest
from registration.point_requests.progress import Acting
from smrs.core import clock, commands, formats, mpans, tables
from smrs.core.errors import counted
from smrs.parties import queries
from smrs.parties.commands import add_distributor_argument

_NUMBER = commands.whole_number(1, 10**15)
# The actions that take a request's number, some words and a time.
_WORDED = {
    "reject": ("reject a request", "--reason", decisions.reject),
    "query": ("call for information", "--missing", decisions.call_for_information),
    "evidence": ("record an application to CSS", "--evidence", following.record_evidence),
}


def _acting() -> Acting:
    return Acting(commands.operator(), clock.now())


def _skeleton(args: Namespace) -> decisions.Skeleton:
    return decisions.Skeleton(args.gsp_group, args.llfc, args.default_llfc, args.from_date)


class Command(commands.Command):
    help = "Log and decide suppliers' requests for additional points."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = self.add_actions(parser)
        upload = actions.add_parser("upload", help="log a table of requests that came by the SDES")
        upload.add_argument("file", type=Path, metavar="FILE")
        upload.add_argument("--dry-run", action="store_true", help="check it, and log nothing")
        listing = actions.add_parser("list", help="print the requests as CSV")
        listing.add_argument("--open", action="store_true", help="only those still under way")
        add_distributor_argument(parser, upload, listing)

        def on_one(
            name: str, about: str, text: str = "", *, is_timed: bool = True
        ) -> CommandParser:
            action: CommandParser = actions.add_parser(name, help=about)
            action.add_argument("number", type=_NUMBER, metavar="N")
            if text:
                action.add_argument(text, dest="text", required=True, metavar="TEXT")
            if is_timed:
                action.add_argument(
                    "--at", type=commands.INSTANT, metavar="INSTANT", help="when, if not now"
                )
            return action

        accept = on_one("accept", "accept a request, and create its point")
        accept.add_argument("--later", action="store_true", help="do not create the point yet")
        create = on_one("create", "create an accepted request's point", is_timed=False)
        bulk = on_one("accept-bulk", "accept and create a bulk request's points", is_timed=False)
        for action in accept, create, bulk:
            action.add_argument("--gsp-group", type=commands.argument(formats.GSP_GROUP.parse))
            action.add_argument("--llfc", type=commands.argument(formats.LLFC.parse))
            action.add_argument("--default-llfc", action="store_true", help="it is a default")
            action.add_argument("--from", dest="from_date", type=commands.DATE, metavar="DATE")
        exists = on_one("exists", "say that the point already exists")
        exists.add_argument("mpan", type=commands.argument(mpans.parse), metavar="MPAN")
        for name, (about, text, _) in _WORDED.items():
            on_one(name, about, text)
        on_one("answer", "record the supplier's answer", "--answer")
        on_one("withdraw", "record the supplier's withdrawal", "--reason", is_timed=False)
        on_one("disconnect", "disconnect a point never registered", "--reason", is_timed=False)
        agree = on_one("agree", "record a bulk request's dates", "--agreement", is_timed=False)
        for name in "--decide-by", "--create-by", "--register-by":
            agree.add_argument(name, type=commands.DATE, required=True, metavar="DATE")

    def run_upload(self, args: Namespace) -> None:
        distributor, acting = queries.distributor(args.distributor), _acting()
        with commands.open_input(args.file) as stream, transaction.atomic():
            planned = table.plan(distributor, stream, args.file.name, now=acting.now)
            if planned.new and not args.dry_run:
                file = table.keep(distributor, stream, args.file.name, acting)
                planned = table.confirm(file, acting)
        for note in planned.notes:
            self.warn(note)
        new, verb = len(planned.new), "Would log" if args.dry_run else "Logged"
        self.say(f"{verb} {counted(new, 'request')}. Already logged: {len(planned.rows) - new:,}.")
        for supplier, day in planned.bulk_days:
            self.say(f"{supplier}'s export requests of {day} are a bulk request.")

    def run_list(self, args: Namespace) -> None:
        found = PointRequest.objects.filter(distributor=queries.distributor(args.distributor))
        found = found.filter(stage__in=OPEN) if args.open else found
        tables.write(self.out, table.LISTED, table.listed(found.order_by("id").iterator()))

    def run_accept(self, args: Namespace) -> None:
        skeleton = _skeleton(args)
        if args.later and any(skeleton):
            raise commands.WrongUsage("With --later, give the point's details to `create`.")
        now_or_later = None if args.later else skeleton
        self._report(decisions.accept(args.number, now_or_later, _acting(), at=args.at))

    def run_create(self, args: Namespace) -> None:
        self._report(decisions.create(args.number, _skeleton(args), _acting()))

    def run_accept_bulk(self, args: Namespace) -> None:
        created, left = decisions.accept_bulk(args.number, _skeleton(args), _acting())
        self.say(f"Created {counted(len(created), 'point')}. Requests still without one: {left:,}.")

    def run_exists(self, args: Namespace) -> None:
        self._report(decisions.already_exists(args.number, args.mpan, _acting(), at=args.at))

    def _run_worded(self, args: Namespace) -> None:
        self._report(_WORDED[args.action][2](args.number, args.text, _acting(), at=args.at))

    run_reject = run_query = run_evidence = _run_worded

    def run_answer(self, args: Namespace) -> None:
        self._report(intake.answer(args.number, args.text, {}, _acting(), at=args.at))

    def run_withdraw(self, args: Namespace) -> None:
        self._report(intake.withdraw(args.number, args.text, _acting()))

    def run_disconnect(self, args: Namespace) -> None:
        self._report(following.disconnect(args.number, args.text, _acting()))

    def run_agree(self, args: Namespace) -> None:
        dates = clocks.Timetable(args.decide_by, args.create_by, args.register_by)
        self.say(f"{decisions.agree(args.number, dates, args.text, _acting())} has its dates.")

    def _report(self, request: PointRequest) -> None:
        self.say(f"{request}: {standing.summary(request, None, clock.today())}")
        if warnings := standing.warnings(request):
            self.warn(warnings)
