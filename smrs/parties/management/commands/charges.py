from argparse import Namespace

from django.core.management.base import CommandParser

from smrs.core import clock, commands, tables
from smrs.core.periods import Quarter
from smrs.parties import charges, queries
from smrs.parties.commands import PARTY, add_distributor_argument
from smrs.parties.models import Charge, Price, Service

_PRICE_COLUMNS = ("service", "from_date", "amount_gbp", "reason")
_COLUMNS = (
    "id party_id service charge_date reference state price_gbp payable_gbp waived_by waiver_reason"
).split()


class Command(commands.Command):
    help = "Keep the price list, and the log of chargeable services."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = self.add_actions(parser)
        listing = actions.add_parser("list", help="print the charges")
        listing.add_argument("--party", type=PARTY, metavar="PARTY")
        listing.add_argument("--quarter", type=commands.argument(Quarter.parse), metavar="2026Q2")
        actions.add_parser("prices", help="print the price list")
        price = actions.add_parser("price", help="set a service's price from a date")
        add = actions.add_parser("add", help="log a charge by hand")
        add.add_argument("party", type=PARTY, metavar="PARTY")
        for action in price, add:
            action.add_argument("service", choices=Service.values)
        price.add_argument("amount", type=commands.argument(charges.parse_pounds), metavar="POUNDS")
        price.add_argument(
            "--from", dest="first", type=commands.DATE, metavar="DATE", help="default: today"
        )
        add.add_argument("--reference", required=True, help="what it was for")
        add.add_argument("--on", type=commands.DATE, metavar="DATE", help="default: today")
        waive = actions.add_parser("waive", help="waive a charge")
        waive.add_argument("number", type=commands.whole_number(1, 10**9), metavar="N")
        for action in price, waive:
            action.add_argument("--reason", required=True)
        add_distributor_argument(parser, listing, add)

    def run_list(self, args: Namespace) -> None:
        found = Charge.objects.priced().filter(distributor=queries.distributor(args.distributor))
        if args.party:
            found = found.filter(**args.party._asdict())
        if quarter := args.quarter:
            found = found.filter(charge_date__range=(quarter.first_day, quarter.last_day))
        rows = (
            [one.pk, str(one.party_id), *(getattr(one, name) for name in _COLUMNS[2:])]
            for one in found.order_by("id")
        )
        tables.write(self.out, ["number", "party", *_COLUMNS[2:]], rows)

    def run_prices(self, args: Namespace) -> None:
        tables.write(self.out, _PRICE_COLUMNS, Price.objects.values_list(*_PRICE_COLUMNS))

    def run_price(self, args: Namespace) -> None:
        service, first = Service(args.service), args.first or clock.today()
        charges.set_price(service, args.amount, from_date=first, reason=args.reason)
        self.say(f"{service.label}: {charges.pounds(args.amount)} from {first}.")

    def run_add(self, args: Namespace) -> None:
        charge = charges.log_by_hand(
            queries.distributor(args.distributor),
            args.party,
            Service(args.service),
            args.reference,
            on=args.on,
            now=clock.now(),
        )
        price = Charge.objects.priced().get(pk=charge.pk).price_gbp
        self.say(f"Logged {charge}: {charges.pounds(price)}.")

    def run_waive(self, args: Namespace) -> None:
        charge = charges.waive(
            args.number, reason=args.reason, actor=commands.operator(), now=clock.now()
        )
        self.say(f"Waived {charge}: {charge.waiver_reason}")
