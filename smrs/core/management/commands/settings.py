from argparse import Namespace

from django.core.management.base import CommandParser

from smrs.core import clock, commands, options, queries, tables, usecases


class Command(commands.Command):
    help = "List or change the dated settings."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = self.add_actions(parser)
        listing = actions.add_parser("list", help="print each setting's value on a day")
        listing.add_argument("--on", type=commands.DATE, metavar="DATE")
        change = actions.add_parser("set", help="change a setting from a day")
        change.add_argument("name", choices=list(options.DECLARED), metavar="NAME")
        change.add_argument("value", metavar="VALUE")
        change.add_argument("--from", dest="from_date", type=commands.DATE, metavar="DATE")
        change.add_argument("--reason", required=True)

    def run_list(self, args: Namespace) -> None:
        values = queries.options_on(args.on or clock.today())
        rows = (
            (name, options.display(getattr(values, name)), option.metadata["meaning"])
            for name, option in options.DECLARED.items()
        )
        tables.write(self.out, ["name", "value", "meaning"], rows)

    def run_set(self, args: Namespace) -> None:
        setting = usecases.set_option(
            args.name, args.value, from_date=args.from_date or clock.today(), reason=args.reason
        )
        self.say(f"{setting.name} is {setting.value or 'empty'} from {setting.from_date}.")
