from argparse import Namespace

from django.core.management.base import CommandParser

from registration import watch
from smrs.core import clock, commands, db, tables
from smrs.parties import queries
from smrs.parties.commands import add_distributor_argument


class Command(commands.Command):
    help = "List the points that someone must chase."

    def add_arguments(self, parser: CommandParser) -> None:
        meanings = "; ".join(f"{name}: points {one.meaning}" for name, one in watch.LISTS.items())
        parser.add_argument("list", choices=list(watch.LISTS), metavar="LIST", help=meanings)
        add_distributor_argument(parser)

    def run(self, args: Namespace) -> None:
        chosen, distributor = watch.LISTS[args.list], queries.distributor(args.distributor)
        columns = chosen.columns.split()
        with db.snapshot():
            rows = chosen.rows(distributor, clock.today())
            tables.write(self.out, columns, (map(row.get, columns) for row in rows))
