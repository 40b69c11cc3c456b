from argparse import Namespace

from smrs.core import commands, work
from smrs.core.errors import Refused


class Command(commands.Command):
    help = "Do everything that is now due, then exit."

    def run(self, args: Namespace) -> None:
        failures = []
        for report in work.run_all():
            for message in report.done:
                self.say(message)
            for message in report.warnings:
                self.warn(message)
            failures += report.failures
        if failures:
            raise Refused("Some work could not be done, and will be tried again:", failures)
