from argparse import Namespace

from django.core.management.base import CommandParser
from django.db import transaction

from smrs.core import clock, commands, tables
from smrs.core.errors import Refused, quoted
from smrs.gateway import sequences
from smrs.parties import queries, usecases
from smrs.parties.commands import PARTY, add_distributor_argument
from smrs.parties.models import ApiKey

_NUMBER = commands.whole_number(0, sequences.HIGHEST_START)


class Command(commands.Command):
    """In the gateway, not the parties app, because sequence numbers belong here."""

    help = "Admit parties, issue their API keys and set their sequence numbers."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = self.add_actions(parser)
        listing = actions.add_parser("list", help="print the admitted parties and their numbers")
        admit = actions.add_parser("admit", help="let parties use the service")
        admit.add_argument("parties", nargs="+", type=PARTY, metavar="PARTY")
        sequence = actions.add_parser("sequence", help="set the last numbers already sent")
        sequence.add_argument("--file", type=_NUMBER, required=True, metavar="N")
        sequence.add_argument("--instruction", type=_NUMBER, required=True, metavar="N")
        new = actions.add_parser("new", help="say that parties have never been sent a file")
        new.add_argument("parties", nargs="+", type=PARTY, metavar="PARTY")
        key = actions.add_parser("key", help="print a new API key")
        key.add_argument("--label", default="", help="what it is for")
        key.add_argument("--read-only", action="store_true")
        keys = actions.add_parser("keys", help="list the API keys and their last use")
        rotate = actions.add_parser("rotate", help="print a key that replaces an old one")
        rotate.add_argument(
            "--overlap",
            type=commands.whole_number(0, 90),
            default=usecases.OVERLAP_DAYS,
            metavar="DAYS",
            help="for which the old key still works (default: %(default)s)",
        )
        revoke = actions.add_parser("revoke", help="stop one of a party's API keys, or all")
        leave = actions.add_parser("leave", help="stop serving a party")
        leave.add_argument(
            "--from", dest="first", type=commands.DATE, metavar="DATE", help="default: today"
        )
        leave.add_argument("--reason", required=True)
        for action in key, rotate:
            action.add_argument("--until", type=commands.DATE, metavar="DATE", help="its last day")
        for action in rotate, revoke:
            action.add_argument(
                "--key", required=action is rotate, metavar="START", help="its first 12 characters"
            )
        for action in sequence, key, rotate, revoke, leave:
            action.add_argument("party", type=PARTY, metavar="PARTY")
        add_distributor_argument(
            parser, listing, admit, sequence, new, key, keys, rotate, revoke, leave
        )

    def run_list(self, args: Namespace) -> None:
        distributor = queries.distributor(args.distributor)
        numbers = sequences.known(distributor)
        admitted = sorted(queries.admitted(distributor))
        rows = ((str(party), *numbers.get(party, (None, None))) for party in admitted)
        tables.write(self.out, ["party", "last_file", "last_instruction"], rows)

    def run_admit(self, args: Namespace) -> None:
        distributor = queries.distributor(args.distributor)
        new = usecases.admit(distributor, args.parties, rejoin=True, now=clock.now())
        for party in dict.fromkeys(args.parties):
            self.say(f"Admitted {party}." if party in new else f"{party} was already admitted.")

    def run_sequence(self, args: Namespace) -> None:
        sequences.carry_on_from(
            queries.distributor(args.distributor),
            args.party,
            last_file=args.file,
            last_instruction=args.instruction,
            actor=commands.operator(),
        )
        self.say(
            f"{args.party} next gets file {args.file + 1}, instruction {args.instruction + 1}."
        )

    @transaction.atomic
    def run_new(self, args: Namespace) -> None:
        distributor = queries.distributor(args.distributor)
        known = sequences.known(distributor)
        for party in args.parties:
            if any(known.get(party, ())):
                raise Refused(
                    f"{party} is not new: its last file is number {known[party].last_file}. To"
                    " correct that, use `smrs parties sequence`."
                )
            sequences.declare_new(distributor, party, actor=commands.operator())
        for party in dict.fromkeys(args.parties):
            self.say(f"{party} next gets file 1, instruction 1.")

    def run_leave(self, args: Namespace) -> None:
        party = usecases.leave(
            queries.distributor(args.distributor),
            args.party,
            from_date=args.first or clock.today(),
            reason=args.reason,
            now=clock.now(),
        )
        self.say(f"{party} is not served from {party.leaving_date}.")

    def run_key(self, args: Namespace) -> None:
        key = usecases.issue_key(
            queries.distributor(args.distributor),
            args.party,
            label=args.label,
            scope=ApiKey.Scope.READ if args.read_only else ApiKey.Scope.WRITE,
            last_day=args.until,
            now=clock.now(),
        )
        self.say(key)

    def run_keys(self, args: Namespace) -> None:
        keys = ApiKey.objects.filter(party__distributor=queries.distributor(args.distributor))
        rows = (
            (
                *(str(key.party), key.prefix, key.label, key.scope, key.state(clock.now())),
                *(key.expires_at, key.use.last_used_at if hasattr(key, "use") else None),
            )
            for key in keys.select_related("party", "use").order_by("party", "id")
        )
        tables.write(self.out, "party key label scope state expires_at last_used_at".split(), rows)

    def run_rotate(self, args: Namespace) -> None:
        terms = {"overlap_days": args.overlap, "last_day": args.until}
        self.say(usecases.rotate_key(_named_key(args).pk, **terms, now=clock.now()))

    def run_revoke(self, args: Namespace) -> None:
        if args.key is not None:
            key = _named_key(args)
            usecases.revoke_key(key.pk, now=clock.now())
            self.say(f"Key {key.prefix} is revoked.")
            return
        distributor = queries.distributor(args.distributor)
        count = usecases.revoke_keys(distributor, args.party, now=clock.now())
        self.say(f"Revoked {count} of {args.party}'s keys.")


def _named_key(args: Namespace) -> ApiKey:
    party, start = queries.party(queries.distributor(args.distributor), args.party), args.key[:12]
    for key in party.keys.order_by("-id"):
        if key.prefix == start:
            return key
    raise Refused(f"{party} has no key that starts {quoted(start)}. See `smrs parties keys`.")
