import json
from argparse import Namespace
from collections.abc import Iterator, Sequence
from typing import Any

from django.core.management.base import CommandParser

from smrs.core import clock, commands, mpans
from smrs.core.errors import BadValue, Refused, quoted
from smrs.parties import queries
from smrs.parties.commands import add_distributor_argument
from smrs.parties.models import Distributor
from smrs.register import items, reading, records
from smrs.register.timeline import Timeline

_TIMELINE = {
    "From": "from_date",
    "Status": "status",
    "Supplier": "supplier",
    "GSP": "gsp_group",
    "LLFC": "llfc",
    "MC": "measurement_class",
    "PC": "profile_class",
    "SSC": "ssc",
    "MTC": "mtc",
    "ES": "energisation_status",
    "DA": "data_aggregator",
    "DC": "data_collector",
    "MOA": "meter_operator",
}


class Command(commands.Command):
    help = "Show one point and its timeline."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("mpan", nargs="+", metavar="MPAN", help="spaced or not")
        parser.add_argument("--on", type=commands.DATE, metavar="DATE", help="default: today")
        parser.add_argument("--known-at", type=commands.INSTANT, metavar="INSTANT")
        parser.add_argument("--json", action="store_true")
        add_distributor_argument(parser)

    def run(self, args: Namespace) -> None:
        typed = " ".join(args.mpan)
        try:
            mpan = mpans.parse(typed)
        except BadValue as error:
            raise Refused(f"{quoted(typed)} {error}.") from None
        owner = Distributor.objects.filter(short_code=mpan[:2]).first()
        distributor = queries.distributor(args.distributor) if args.distributor else owner
        point = distributor and reading.timeline(distributor, mpan, known_at=args.known_at)
        if not point:
            raise Refused(f"{mpan} {'was' if args.known_at else 'is'} not in the register.")
        day = args.on or max(clock.today(), point.eras[0].start)
        record = records.on(point, day, clock.london_date(args.known_at or clock.now()))
        if not record:
            raise Refused(f"{mpan} has no record on {day}: it starts on {point.eras[0].start}.")
        meters = records.meters(point, day)
        if args.json:
            timeline = records.history(point)
            self.say(json.dumps(record | {"meters": meters, "timeline": timeline}, default=str))
            return
        self.say(f"{mpan} on {day}: {record['status']}")
        self.say(", ".join(filter(None, map(record.get, items.ADDRESS))))
        self._table(_item_rows(record))
        if meters:
            heading = [items.METER[column].label for column in records.METER_COLUMNS[1:]]
            self._table([heading, *(list(meter.values())[1:] for meter in meters)])
        steps = _steps(point)
        self._table([list(_TIMELINE), *([era[c] for c in _TIMELINE.values()] for era in steps)])

    def _table(self, rows: Sequence[Sequence[Any]]) -> None:
        cells = [["-" if cell is None else str(cell) for cell in row] for row in rows]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        self.say()
        for row in cells:
            self.say("  ".join(map(str.ljust, row, widths)).rstrip())


def _steps(point: Timeline) -> Iterator[dict[str, Any]]:
    """The record on each day that something changed. A disconnection starts no era of its own."""
    days = {era.start for era in point.eras} | {point.details.get("disconnection_date")}
    for day in sorted(filter(None, days)):
        if record := records.on(point, day):
            yield record | {"from_date": day}


def _item_rows(record: dict[str, Any]) -> list[list[Any]]:
    rows = []
    for name, item in (items.REGISTRATION | items.DATED | items.UNDATED).items():
        if record[name] and name not in items.ADDRESS:
            meaning = item.meanings.get(record[name])
            value = f"{record[name]} ({meaning})" if meaning else record[name]
            rows.append(
                [item.label, value, f"from {record[f'{name}_from']}" if name in items.DATED else ""]
            )
    return rows
