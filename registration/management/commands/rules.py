import json
from argparse import Namespace

from django.core.management.base import CommandParser

from registration.rules import catalogue
from smrs.core import commands


class Command(commands.Command):
    help = "Print the validation rules and their reason codes."
    needs_installation = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--json", action="store_true")

    def run(self, args: Namespace) -> None:
        self.out.write(
            json.dumps(catalogue.entries()) + "\n" if args.json else catalogue.markdown()
        )
