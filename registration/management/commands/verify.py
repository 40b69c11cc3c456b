from argparse import Namespace

from django.core.management.base import CommandParser

from registration.verify import usecases
from registration.verify.findings import Findings
from smrs.core import commands
from smrs.core.errors import counted
from smrs.parties import queries as parties
from smrs.parties.commands import add_distributor_argument
from smrs.parties.models import Distributor


class Command(commands.Command):
    help = "Check the register, its audit trail, and what each aggregator was told."

    def add_arguments(self, parser: CommandParser) -> None:
        add_distributor_argument(parser)

    def run(self, options: Namespace) -> None:
        named = options.distributor
        chosen = [parties.distributor(named)] if named else list(Distributor.objects.all())
        with self.progress() as progress:
            results = usecases.verify(chosen, progress)
        failures = []
        for distributor, findings in zip(chosen, results, strict=True):
            for message, count in findings.warnings.items():
                self.warn(f"{distributor}: {message} ({counted(count, 'point')}).")
            self.say(f"{distributor}: {_summary(findings)}")
            if findings.fault_count:
                failures.append(f"{distributor} has {counted(findings.fault_count, 'fault')}:")
                failures += [f"  {fault}" for fault in findings.faults]
                if more := findings.fault_count - len(findings.faults):
                    failures.append(f"  and {more:,} more.")
        if failures:
            raise commands.Refusal("\n".join(failures))


def _summary(findings: Findings) -> str:
    verdict = counted(findings.fault_count, "fault") if findings.fault_count else "no faults"
    gas = f" Also checked {counted(findings.gas_points, 'gas point')}." * bool(findings.gas_points)
    return (
        f"{verdict}. Checked {counted(findings.points, 'point')} and"
        f" {counted(findings.files, 'numbered file')}, and replayed"
        f" {counted(findings.instructions, 'instruction')} ({findings.waiting:,} still waiting)"
        f" to {counted(len(findings.aggregators), 'aggregator')}.{gas}"
    )
