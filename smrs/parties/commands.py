"""The arguments that name distributors and parties."""

from argparse import SUPPRESS, ArgumentParser

from smrs.core import commands
from smrs.parties.identity import PartyId

PARTY = commands.argument(PartyId.parse)


def add_distributor_argument(parser: ArgumentParser, *actions: ArgumentParser) -> None:
    """Offer --distributor on a command, before or after the name of each of its actions."""
    options = {"type": commands.MPID, "metavar": "MPID", "help": "which register, if several"}
    parser.add_argument("--distributor", **options)  # type: ignore[arg-type]
    for action in actions:
        action.add_argument("--distributor", default=SUPPRESS, **options)  # type: ignore[arg-type]
