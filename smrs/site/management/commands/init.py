from argparse import Namespace

from django.conf import settings
from django.core.management.base import CommandParser

from smrs.core import clock, commands
from smrs.parties.models import Distributor
from smrs.site import setup


class Command(commands.Command):
    help = "Create or upgrade the installation, and add a distributor."
    needs_installation = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--mpid", type=commands.MPID, help="the distributor, such as SOUT")
        parser.add_argument(
            "--distributor-id",
            type=commands.whole_number(10, 99),
            metavar="NN",
            help="the two digits that start its MPANs",
        )
        parser.add_argument(
            "--sandbox", action="store_true", help="for testing, never for live use"
        )

    def run(self, args: Namespace) -> None:
        if bool(args.mpid) != bool(args.distributor_id):
            raise commands.WrongUsage("Give --mpid and --distributor-id together.")
        distributor = (args.mpid, str(args.distributor_id)) if args.mpid else None
        installation = setup.initialise(distributor, sandbox=args.sandbox, now=clock.now())
        served = ", ".join(f"{one.mpid} ({one.short_code})" for one in Distributor.objects.all())
        self.say(f"The {installation} in {settings.SMRS_HOME} serves {served}.")
