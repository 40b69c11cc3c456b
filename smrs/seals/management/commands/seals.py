from argparse import Namespace

from django.core.management.base import CommandParser

from smrs.core import commands, tables
from smrs.parties import queries
from smrs.parties.commands import add_distributor_argument
from smrs.seals import copies
from smrs.seals.models import Seal


class Command(commands.Command):
    help = "Print the daily seals on the audit trail, to be kept elsewhere."

    def add_arguments(self, parser: CommandParser) -> None:
        add_distributor_argument(parser)

    def run(self, options: Namespace) -> None:
        seals = Seal.objects.all()
        if options.distributor:
            seals = seals.filter(distributor=queries.distributor(options.distributor))
        tables.write(self.out, copies.COLUMNS, copies.rows(seals))
