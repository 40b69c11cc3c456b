"""What an extract says of one point, from its rows in each of the tables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from registration.transfer import columns, under_way
from registration.transfer.assembly import Assembly, Row
from registration.transfer.staging import File, Group
from smrs.core.errors import Faults
from smrs.register.timeline import Meter, Proposal, Registration, Timeline

Warn = Callable[[int, str, str], None]


@dataclass
class Statement:
    """A part is None if the extract is silent on it, and empty if it says that there is none."""

    group: Group
    headers: Mapping[str, frozenset[str]]  # By table.
    point: Timeline | None = None
    meters: tuple[Meter, ...] | None = None
    switches: tuple[Registration, ...] | None = None
    proposals: tuple[Proposal, ...] | None = None
    received: Mapping[date, date] = field(default_factory=dict)
    repeats: dict[str, int] = field(default_factory=dict)  # By table.

    @property
    def first_day(self) -> date:
        return min((row.from_date for row in self.group.rows), default=date.min)

    @property
    def line(self) -> int:
        group = self.group
        return (group.rows or group.meters or group.switches or group.proposals)[0].line


class Reader:
    def __init__(self, files: Sequence[File], faults: Faults, warn: Warn) -> None:
        """The files must have been staged."""
        self.names = {file.layout.name: file.name for file in files}
        assert len(self.names) == len(files), "There is one file for each table."
        self._headers = {file.layout.name: frozenset(file.columns) for file in files}
        self._faults, self._warn = faults, warn

    def read(self, group: Group, held: Timeline | None, change_id: int) -> Statement | None:
        """None if the rows have faults. All that can be found are reported."""
        said, before = Statement(group, self._headers), self._faults.count

        def assembled(table: str, rows: Sequence[Row], make: Callable[[Assembly], Any]) -> Any:
            if table in group.unread:
                return None
            if not rows:
                return () if group.rows and table in self.names else None
            part = make(assembly := Assembly(group.mpan, change_id))
            if not (held or group.rows):
                assembly.faults.append((rows[0].line, f"{group.mpan} is not in the register"))
            for line, cause in assembly.faults:
                self._faults.add(line, cause, self.names[table])
            for line, message in assembly.warnings:
                self._warn(line, message, self.names[table])
            said.repeats[table] = assembly.repeats
            said.received = assembly.received or said.received
            return part

        is_explicit = "carried_over" in self._headers.get("register", ())
        said.point = assembled(
            "register", group.rows, lambda a: a.point(group.rows, says_what_is_carried=is_explicit)
        )
        point = said.point if group.rows else held
        said.meters = assembled("meters", group.meters, lambda a: a.meters(group.meters))
        said.switches = assembled(
            "switches",
            group.switches,
            lambda a: under_way.switches(a, group.switches, point.secured if point else ()),
        )
        said.proposals = assembled(
            "proposals", group.proposals, lambda a: under_way.proposals(a, group.proposals)
        )
        return None if group.unread or self._faults.count > before else said

    def source(self, group: Group, table: columns.Layout) -> tuple[int, str]:
        """A point's first line in a table, and that table's file."""
        return group.of(table)[0].line, self.names[table.name]
