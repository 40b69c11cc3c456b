import json
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from refreshes import decisions, intake, lists, queues, resends, standing
from refreshes.models import Request
from smrs.core import clock, commands, db, tables
from smrs.core.errors import Refused
from smrs.parties import queries
from smrs.parties.commands import PARTY, add_distributor_argument

_NUMBER = commands.whole_number(1, 10**12)
_COLUMNS = (
    "id kind party asked received_at request_day status place expected_at delivered_at late"
    " chargeable sequence_number summary"
).split()


class Command(commands.Command):
    help = "Log and follow requests for refreshes and resends."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = self.add_actions(parser)
        logging = self._add_logging(actions)
        listing = actions.add_parser("list", help="print the requests, as CSV")
        listing.add_argument("--party", type=PARTY, metavar="PARTY")
        listing.add_argument("--kind", choices=Request.Kind.values)
        listing.add_argument("--status", choices=Request.Status.values)
        release = actions.add_parser("release", help="serve more than the day's places")
        release.add_argument("kind", choices=[kind.value for kind in queues.KINDS])
        release.add_argument("--count", type=_NUMBER, required=True, metavar="N")
        show = actions.add_parser("show", help="show one, and why it got its place or waited")
        withdraw = actions.add_parser("withdraw", help="withdraw one that is not yet served")
        withdraw.add_argument("--reason", required=True, metavar="TEXT")
        sooner = actions.add_parser("bring-forward", help="start a Full Refresh today")
        sooner.add_argument("--deliver-by", type=commands.DATE, metavar="DATE")
        delivered = actions.add_parser("delivered", help="record a Full Refresh sent by hand")
        delivered.add_argument("--how", required=True, metavar="TEXT")
        delivered.add_argument("--at", type=commands.INSTANT, metavar="INSTANT")
        finding = actions.add_parser("finding", help="record whether a Resend's files had arrived")
        for action in show, withdraw, sooner, delivered, finding:
            action.add_argument("number", type=_NUMBER, metavar="N")
        finding.add_argument("verdict", choices=["arrived", "not-arrived"])
        finding.add_argument("--reason", required=True, metavar="TEXT")
        for action in *logging, release, show, withdraw, sooner, delivered, finding:
            action.add_argument(
                "--json", action="store_true", help="an object for each, one a line"
            )
        add_distributor_argument(parser, *logging, listing, release)

    def _add_logging(self, actions: Any) -> Sequence[ArgumentParser]:
        add = actions.add_parser
        selective = add("selective-refresh", help="log a request for each point")
        selective.add_argument("mpans", nargs="*", metavar="MPAN")
        selective.add_argument("--file", type=Path, help="a list of MPANs: text, CSV or XLSX")
        resend = add("resend", help="log one request, for one file or several")
        several = {"nargs": "+", "action": "extend", "default": []}
        resend.add_argument("--sequence", type=_NUMBER, metavar="N", **several)
        resend.add_argument("--sent-on", type=commands.DATE, metavar="DATE", **several)
        resend.add_argument("--file-id", metavar="ID", **several)
        resend.add_argument("--reason", required=True, metavar="TEXT")
        resend.add_argument("--allow-older", default="", metavar="TEXT", help="your reason to")
        full = add("full-refresh", help="log a request, and give its delivery date")
        full.add_argument("--directed", action="store_true", help="the PAB or BSCCo ordered it")
        full.add_argument("--by-hand", action="store_true", help="keep it out of the gateway")
        full.add_argument("--reason", default="", metavar="TEXT")
        for action in selective, full:
            action.add_argument(
                "--from", dest="since", type=commands.DATE, metavar="DATE", help="its first day"
            )
        last = add("last-sequence", help="say which file was last sent to a party")
        for action in selective, resend, full, last:
            action.add_argument("--party", type=PARTY, required=True, metavar="PARTY")
            action.add_argument("--received", type=commands.INSTANT, metavar="INSTANT")
            action.add_argument("--route", default="command line", help="how it came")
        return selective, resend, full, last

    def run_selective_refresh(self, args: Namespace) -> None:
        if not (args.mpans or args.file):
            raise commands.WrongUsage("Name the MPANs, or give --file.")
        pasted = " ".join(args.mpans)
        if args.file:
            with commands.open_input(args.file) as stream:
                pasted += "\n" + lists.read(stream, args.file.name)
        logged = intake.request_selective_refreshes(
            _origin(args), pasted, from_date=args.since, now=clock.now()
        )
        self._tell(args, *logged)

    def run_resend(self, args: Namespace) -> None:
        if not (args.sequence or args.sent_on or args.file_id):
            raise commands.WrongUsage("Name the files with --sequence, --sent-on or --file-id.")
        named = resends.Naming(args.sequence, args.sent_on, args.file_id)
        request = intake.request_resend(
            _origin(args), named, reason=args.reason, leave=args.allow_older, now=clock.now()
        )
        self._tell(args, request)

    def run_full_refresh(self, args: Namespace) -> None:
        request = intake.request_full_refresh(
            _origin(args),
            from_date=args.since,
            is_directed=args.directed,
            by_hand=args.by_hand,
            reason=args.reason,
            now=clock.now(),
        )
        self._tell(args, request)

    def run_last_sequence(self, args: Namespace) -> None:
        self._tell(args, intake.request_last_sequence(_origin(args), now=clock.now()))

    def run_list(self, args: Namespace) -> None:
        wanted = {"kind": args.kind, "status": args.status}
        wanted |= args.party._asdict() if args.party else {}
        found = Request.objects.filter(
            distributor=queries.distributor(args.distributor),
            **{name: value for name, value in wanted.items() if value},
        )
        pages = db.chunks(standing.with_relations(found).order_by("id").iterator(), 5000)
        rows = (
            standing.as_json(one) for page in pages for one in standing.of(page, now=clock.now())
        )
        tables.write(self.out, _COLUMNS, (map(row.get, _COLUMNS) for row in rows))

    def run_show(self, args: Namespace) -> None:
        if not (request := Request.objects.filter(pk=args.number).first()):
            raise Refused(f"There is no request {args.number}.")
        self._tell(args, request)
        if not args.json:
            for place in request.places.select_related("allocation").order_by("allocation__day"):
                self.say(f"  {place.allocation.day}: {queues.explain(place)}")
            note = "" if request.kind == Request.Kind.LAST_SEQUENCE else request.note
            for line in *request.finding.splitlines(), *note.splitlines():
                self.say(f"  {line}")

    def run_release(self, args: Namespace) -> None:
        distributor = queries.distributor(args.distributor)
        self._tell(args, *queues.release(distributor, args.kind, args.count, **_acting()))

    def run_withdraw(self, args: Namespace) -> None:
        self._tell(args, decisions.withdraw(args.number, reason=args.reason, **_acting()))

    def run_bring_forward(self, args: Namespace) -> None:
        self._tell(
            args, decisions.bring_forward(args.number, deliver_by=args.deliver_by, **_acting())
        )

    def run_delivered(self, args: Namespace) -> None:
        request = decisions.record_delivery(
            args.number, how=args.how, delivered_at=args.at, **_acting()
        )
        self._tell(args, request)

    def run_finding(self, args: Namespace) -> None:
        request = resends.record_finding(
            args.number, had_arrived=args.verdict == "arrived", finding=args.reason, **_acting()
        )
        self._tell(args, request)

    def _tell(self, args: Namespace, *requests: Request) -> None:
        for request, one in zip(requests, standing.of(requests, now=clock.now()), strict=True):
            what = f"{request}, {one.asked}" if one.asked else request
            self.say(json.dumps(standing.as_json(one)) if args.json else f"{what}: {one.summary}")


def _origin(args: Namespace) -> intake.Origin:
    distributor = queries.distributor(args.distributor)
    return intake.Origin(distributor, args.party, args.route, commands.operator(), args.received)


def _acting() -> dict[str, Any]:
    return {"actor": commands.operator(), "now": clock.now()}
