from argparse import Namespace

from django.core.management.base import CommandParser

from smrs.core import clock, commands, tables
from smrs.gateway import sequences
from smrs.gateway.models import Sequence
from smrs.parties import queries, usecases
from smrs.parties.commands import PARTY, add_distributor_argument

_NUMBER = commands.whole_number(0, 10**12 - 10**9)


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
        key = actions.add_parser("key", help="print a new API key")
        revoke = actions.add_parser("revoke", help="stop all of a party's API keys")
        for action in sequence, key, revoke:
            action.add_argument("party", type=PARTY, metavar="PARTY")
        add_distributor_argument(parser, listing, admit, sequence, key, revoke)

    def run_list(self, args: Namespace) -> None:
        distributor = queries.distributor(args.distributor)
        numbers = {
            one.recipient: (one.last_file, one.last_instruction)
            for one in Sequence.objects.filter(distributor=distributor)
        }
        admitted = sorted(queries.admitted(distributor))
        rows = ((str(party), *numbers.get(party, (None, None))) for party in admitted)
        tables.write(self.out, ["party", "last_file", "last_instruction"], rows)

    def run_admit(self, args: Namespace) -> None:
        new = usecases.admit(queries.distributor(args.distributor), args.parties, now=clock.now())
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

    def run_key(self, args: Namespace) -> None:
        distributor = queries.distributor(args.distributor)
        self.say(usecases.issue_key(distributor, args.party, now=clock.now()))

    def run_revoke(self, args: Namespace) -> None:
        distributor = queries.distributor(args.distributor)
        count = usecases.revoke_keys(distributor, args.party, now=clock.now())
        self.say(f"Revoked {count} of {args.party}'s keys.")
