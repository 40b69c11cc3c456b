import json
from argparse import Namespace
from itertools import islice

from django.core.management.base import CommandParser

from refreshes.failures import opening, remedies, standing
from refreshes.models import Failure
from smrs.core import clock, commands, tables
from smrs.core.errors import FAULTS_SHOWN
from smrs.parties import queries
from smrs.parties.commands import PARTY, add_distributor_argument

_NUMBER = commands.whole_number(1, 10**12)
_COLUMNS = "id party kind status file sequence_number opened_at closed_at title".split()
# Each action's use case and help. These need no note.
_SENDING = {
    "copy": (remedies.send_copy, "send an exact copy, for a transmission fault"),
    "resend": (remedies.treat_as_resend, "log a free Resend, for a fault in the network"),
    "refresh": (remedies.send_refresh, "send a refresh, for a file that failed validation"),
    "revise": (remedies.send_revised, "send a revised file, for a fault of ours"),
}
_RECORDING = {
    "contact": (remedies.record_contact, "record contact with the party, and its outcome"),
    "at-fault": (remedies.record_at_fault, "tell the parties that the aggregator seems at fault"),
    "resolve": (remedies.resolve, "close it as resolved"),
    "unresolved": (remedies.close_unresolved, "close it as unresolved, and tell the parties"),
}
_STEPS = _SENDING | _RECORDING


class Command(commands.Command):
    help = "Follow and put right files that did not arrive or load."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = self.add_actions(parser)
        listing = actions.add_parser("list", help="print the failures, as CSV")
        listing.add_argument("--party", type=PARTY, metavar="PARTY")
        listing.add_argument("--status", choices=Failure.Status.values)
        show = actions.add_parser("show", help="show one, with its instructions and its log")
        log = actions.add_parser("log", help="log one that was reported by another route")
        log.add_argument("trouble", choices=["not-delivered", "not-loaded"])
        log.add_argument("--party", type=PARTY, required=True, metavar="PARTY")
        log.add_argument("--sequence", type=_NUMBER, required=True, metavar="N")
        log.add_argument("--note", required=True, metavar="TEXT")
        steps = {name: actions.add_parser(name, help=text) for name, (_, text) in _STEPS.items()}
        for name, step in steps.items():
            step.add_argument("--note", default="", required=name in _RECORDING, metavar="TEXT")
        for action in show, *steps.values():
            action.add_argument("number", type=_NUMBER, metavar="N")
        for action in show, log, *steps.values():
            action.add_argument("--json", action="store_true", help="print the failure as JSON")
        add_distributor_argument(parser, listing, log)

    def run_list(self, args: Namespace) -> None:
        found = standing.every().filter(distributor=queries.distributor(args.distributor))
        if args.party:
            found = found.filter(recipient_mpid=args.party.mpid, recipient_role=args.party.role)
        if args.status:
            found = found.filter(status=args.status)
        outlines = map(standing.outline, found.iterator())
        tables.write(self.out, _COLUMNS, (map(one.get, _COLUMNS) for one in outlines))

    def run_log(self, args: Namespace) -> None:
        failure = opening.log(
            queries.distributor(args.distributor),
            args.party,
            args.sequence,
            has_arrived=args.trouble == "not-loaded",
            note=args.note,
            actor=commands.operator(),
            now=clock.now(),
        )
        (self._print_json if args.json else self._print_text)(failure)

    def run_show(self, args: Namespace) -> None:
        (self._print_json if args.json else self._print_text)(standing.numbered(args.number))

    def _take_step(self, args: Namespace) -> None:
        take, _ = _STEPS[args.action]
        step = take(args.number, args.note, actor=commands.operator(), now=clock.now())
        if args.json:
            self._print_json(standing.numbered(args.number))
        else:
            self.say(f"Failure {args.number}, {str(step).lower()}: {step.text}")

    run_copy = run_resend = run_refresh = run_revise = _take_step
    run_contact = run_at_fault = run_resolve = run_unresolved = _take_step

    def _print_json(self, failure: Failure) -> None:
        opening_part = json.dumps(standing.outline(failure) | {"log": standing.log(failure)})
        # Written piece by piece, since the list may be too long to hold.
        self.out.write(f'{opening_part[:-1]}, "instructions": [')
        for index, one in enumerate(standing.instructions(failure)):
            self.out.write(f"{', ' if index else ''}{json.dumps(one)}")
        self.out.write("]}\n")

    def _print_text(self, failure: Failure) -> None:
        self.say(f"Failure {failure.pk} ({failure.status}): {failure}.")
        if failure.is_open:
            self.say(opening.first_move(failure))
        for one in islice(standing.instructions(failure), FAULTS_SHOWN):
            ours = f" (we sent {one['mpan']})" if one["mpan"] not in (None, one["named"]) else ""
            day = one["significant_date"] or "no date"
            self.say(f"Instruction {one['number'] or 'unnumbered'}, {one['named']}{ours}, {day}")
            for reason in one["reasons"]:
                self.say(f"    {reason['code']}  {reason['meaning']}: {reason['data']}")
        if (more := failure.instructions.count() - FAULTS_SHOWN) > 0:
            self.say(f"... and {more:,} more. Use --json to see them all.")
        for step in standing.log(failure):
            self.say(f"{step['at']}  {step['kind']}, by {step['by']}: {step['text']}")
