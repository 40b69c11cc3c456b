"""Every check, in the order shown. The page and the command both give this."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from moving.golive.checks import data, installation, people, transports
from moving.golive.findings import State, Subject, Verdict
from moving.golive.provisional import FORMATS
from smrs.core.errors import counted
from smrs.desk import queries as desk
from smrs.parties.models import Distributor

READINESS, PROVISIONAL = "Readiness (BSCP501 2.1)", "Provisional formats"
# By area: each check's name, which scripts rely on, its title and its function.
CHECKS: dict[str, dict[str, tuple[str, Callable[[Subject], Verdict]]]] = {
    "Installation": {
        "live": ("Live or sandbox", installation.is_live),
        "sending": ("Free to send", installation.may_send),
        "web": ("Web server", installation.web),
        "workers": ("Workers", installation.workers),
    },
    "MDD": {
        "mdd": ("Release", data.release),
        "mdd-tables": ("Tables", data.release_tables),
    },
    "Register and parties": {
        "points": ("Points", data.points),
        "parties": ("Parties admitted", data.admitted),
        "entry-checks": ("Their entry conditions", data.entry_checks),
        "sequences": ("Sequence numbers", data.numbers),
    },
    "Calendar": {
        "holidays": ("Bank holidays", installation.holidays),
        "clock": ("Clock", installation.clocks),
    },
    "Transports": {
        "gateway": ("Data Transfer Network", transports.gateway),
        "css": ("CSS", transports.css),
        "dip": ("The DIP", transports.dip),
        "email": ("Email", transports.email),
    },
    "Backups": {
        "backup": ("A recent backup", installation.backup),
        "restore-test": ("A tested restore", installation.restore_test),
    },
    "Staff": {
        "roles": ("Roles", people.staffed),
        "logins": ("Logging in", people.logins),
        "contact": ("Contact details", people.contact),
    },
}


class Finding(NamedTuple):
    area: str
    check: str
    title: str
    state: State
    found: str
    remedy: str


@dataclass(frozen=True)
class Checklist:
    distributor: Distributor
    findings: list[Finding]

    @property
    def is_ready(self) -> bool:
        return all(one.state != State.FAIL for one in self.findings)

    @property
    def summary(self) -> str:
        tally = Counter(one.state for one in self.findings)
        verdict = "ready" if self.is_ready else "not ready"
        return (
            f"{self.distributor} is {verdict} to go live: {tally[State.FAIL]} to put right,"
            f" {counted(tally[State.WARN], 'warning')}, {tally[State.PASS]} passed."
        )


def run(distributor: Distributor, now: datetime) -> Checklist:
    """It changes nothing."""
    return Checklist(distributor, list(_findings(Subject(distributor, now))))


def _findings(subject: Subject) -> Iterator[Finding]:
    for area, checks in CHECKS.items():
        for name, (title, check) in checks.items():
            yield Finding(area, name, title, *check(subject))
    for condition, record in desk.readiness(subject.distributor).items():
        yield Finding(
            READINESS, f"readiness:{condition}", condition.label, *people.readiness(record)
        )
    latest = {one.format: one for one in subject.distributor.confirmation_set.order_by("id")}
    for name, format in FORMATS.items():
        if format.is_used(subject.options):
            verdict = people.confirmed(name, latest.get(name))
            yield Finding(PROVISIONAL, f"format:{name}", format.title, *verdict)
