from argparse import SUPPRESS, BooleanOptionalAction, Namespace
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from reporting.feeds import making, schedule, usecases
from reporting.feeds.models import Extract
from reporting.formats import cells
from smrs.core import clock, commands, tables
from smrs.gateway import blobs, folders
from smrs.parties import queries
from smrs.parties.commands import add_distributor_argument

_LISTED = "name purpose columns where at full has_changes is_paused".split()
_FILES = "number kind day is_fresh_start rows size sha256 made_at delivered_at name".split()


class Command(commands.Command):
    help = "Schedule full and daily-change extracts for other systems."

    def add_arguments(self, parser: CommandParser) -> None:
        add = self.add_actions(parser).add_parser
        named = {
            name: add(name, help=text)
            for name, text in {
                "add": "define one, whose first file the next `work` makes",
                "change": "change its columns, filters or schedule",
                "pause": "send nothing until it is resumed",
                "resume": "send what it has missed, and carry on",
                "full": "have the next `work` send a full file",
                "restart": "start afresh, above a number that its readers have seen",
                "files": "print the files that it has made",
                "get": "print one of them",
                "resend": "have the next `work` deliver one of them again",
            }.items()
        }
        for action in named.values():
            action.add_argument("name", type=commands.argument(usecases.parse_name), metavar="NAME")
        for name in "add", "change":
            _add_terms(named[name], is_new=name == "add")
        for name in "get", "resend":
            named[name].add_argument("number", type=commands.whole_number(1, 10**9), metavar="N")
        named["get"].add_argument("--out", type=Path, metavar="FILE", help="instead of printing it")
        named["restart"].add_argument(
            "--after", type=commands.whole_number(0, 10**8), required=True, metavar="N"
        )
        add_distributor_argument(parser, *named.values(), add("list", help="print them"))

    def run_add(self, args: Namespace) -> None:
        distributor = queries.distributor(args.distributor)
        extract = usecases.define(distributor, args.name, actor=commands.operator(), **_terms(args))
        self.say(f"Defined {extract}. {schedule.described(extract)}")
        self.say(f"`smrs work` puts its files in {folders.outbound(extract.route)}.")
        if queries.is_in_shadow(distributor):
            self.warn(f"None is made until {distributor} leaves shadow mode.")

    def run_change(self, args: Namespace) -> None:
        if not _terms(args):
            raise commands.WrongUsage("Say what to change, such as --columns or --at.")
        before = _extract(args)
        extract = usecases.revise(before, actor=commands.operator(), **_terms(args))
        self.say(f"Saved {extract}. {schedule.described(extract)}")
        if extract.edition != before.edition:
            self.warn("Its next file is a full one, from which its readers must start again.")

    def run_pause(self, args: Namespace) -> None:
        usecases.set_paused(_extract(args), True, actor=commands.operator())
        self.say(f"Paused {args.name}.")

    def run_resume(self, args: Namespace) -> None:
        usecases.set_paused(_extract(args), False, actor=commands.operator())
        self.say(f"Resumed {args.name}.")

    def run_full(self, args: Namespace) -> None:
        usecases.ask_for_full(_extract(args), actor=commands.operator())
        self.say(f"The next `smrs work` sends a full file of {args.name}.")

    def run_restart(self, args: Namespace) -> None:
        usecases.restart(_extract(args), after=args.after, actor=commands.operator())
        self.say(f"The next file of {args.name} is a fresh start, numbered above {args.after}.")

    def run_resend(self, args: Namespace) -> None:
        file = usecases.file_of(_extract(args), args.number)
        usecases.send_again(file, actor=commands.operator())
        self.say(f"The next `smrs work` delivers {file} again.")

    def run_list(self, args: Namespace) -> None:
        def row(extract: Extract) -> list[Any]:
            last = making.last_file(extract)
            more = last and last.number, schedule.next_due(extract, last, clock.now())
            return [cells.plain(one) for one in (*(getattr(extract, k) for k in _LISTED), *more)]

        extracts = queries.distributor(args.distributor).extract_set.order_by("name")
        tables.write(self.out, [*_LISTED, "last_number", "next_due"], map(row, extracts))

    def run_files(self, args: Namespace) -> None:
        files = _extract(args).files.order_by("number").values_list(*_FILES)
        tables.write(self.out, _FILES, (map(cells.plain, file) for file in files))

    def run_get(self, args: Namespace) -> None:
        blob_id = usecases.file_of(_extract(args), args.number).blob_id
        if args.out:
            with commands.whole_file(args.out) as write:
                for chunk in blobs.chunks(blob_id):
                    write(chunk)
        elif raw := getattr(self.out, "buffer", None):
            raw.writelines(blobs.chunks(blob_id))
        else:
            self.out.writelines(blobs.lines(blob_id))


def _add_terms(action: CommandParser, *, is_new: bool) -> None:
    def option(flag: str, **how: Any) -> None:
        action.add_argument(flag, default=SUPPRESS, **how)

    option("--columns", required=is_new, metavar="LIST", help="such as supplier,llfc,postcode")
    option("--where", metavar="FILTERS", help="such as 'metered=N; supplier=BGAS,OVOE'")
    option("--purpose", metavar="TEXT", help="who it is for")
    option("--at", type=commands.argument(schedule.parse_time), metavar="HH:MM", help="UK time")
    option("--full", choices=Extract.Full.values, help="how often a full file goes")
    option("--changes", dest="has_changes", action=BooleanOptionalAction, help="each day")


def _terms(args: Namespace) -> dict[str, Any]:
    return {name: value for name, value in vars(args).items() if name in usecases.TERMS}


def _extract(args: Namespace) -> Extract:
    return usecases.named(queries.distributor(args.distributor), args.name)
