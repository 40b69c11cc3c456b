"""Reading a D0269 or D0270 as rows of the same tables, with the same keys, as a CSV release."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from typing import IO, Any, NamedTuple

from mdd import tables
from mdd.sources import Row
from mdd.tables import TABLES, Table
from smrs.core import text
from smrs.core.errors import BadValue, Faults, Refused, quoted
from smrs.gateway.flows import reader

COMPLETE, INCREMENTAL = "D0269", "D0270"


class Status(IntEnum):
    """J1286. Every record of a complete set counts as added."""

    UNCHANGED = 0
    ADDED = 1
    CHANGED = 2
    REMOVED = 3


class Update(NamedTuple):
    table: str
    row: Row
    status: Status
    line: int


@dataclass(frozen=True)
class _Mapping:
    """Where a table's columns are, by J reference, in a record or in those above it."""

    table: Table
    key: str
    dates: str = ""
    description: str = ""
    kept: str = ""  # In the order of the table's own.


# fmt: off
_GROUPS = {
    "MRO": _Mapping(TABLES["Market_Role"], "J0001", "", "J0753"),
    "MAP": _Mapping(TABLES["Market_Participant"], "J0002", "", "J0750"),
    "MPR": _Mapping(tables.ROLES, "J0002 J0001", "J1297 J1298", "", "J1310"),
    "GSG": _Mapping(tables.GSP_GROUPS, "J0066", "", "J0269"),
    "GGD": _Mapping(tables.DISTRIBUTOR_GROUPS, "J0189 J0066", "J0728 J0735"),
    "LLF": _Mapping(tables.LLFCS, "J0189 J0147", "J0733 J0740", "J0776", "J0775"),
    "PFC": _Mapping(tables.PROFILE_CLASSES, "J0071", "J0777 J0778", "J0122"),
    "TPD": _Mapping(TABLES["Time_Pattern_Regime"], "J1214", kept="J0134 J0744"),
    "CKI": _Mapping(TABLES["Clock_Interval"], "J1214",
                    kept="J0726 J0289 J0290 J0287 J0288 J0142 J0143"),
    "SCI": _Mapping(tables.SSCS, "J0076", "J0496 J0401", "J0075"),
    "SCE": _Mapping(tables.SSCS, "J0076", "J0496 J0401", "J0075", "J1683"),
    "TPR": _Mapping(TABLES["Measurement_Requirement"], "J0076 J1214"),
    "ASD": _Mapping(tables.CONSUMPTION_SETS, "J0066 J0071 J0076", "J0731 J0738"),
    "MMT": _Mapping(TABLES["MTC_Meter_Type"], "J1616", "J1599 J1606", "J1617"),
    "MPT": _Mapping(TABLES["MTC_Payment_Type"], "J1618", "J1600 J1607", "J1619"),
    "MTC": _Mapping(tables.MTCS, "J0220", "J1601 J1608", "J1613", "J1616 J1618 J1614 J1622"),
    "MPA": _Mapping(tables.AREA_MTCS, "J0189 J0220", "J1602 J1609", "J1613", "J1616 J1618 J1622"),
    "VML": _Mapping(tables.MTC_LLFCS, "J0189 J0220 J0147", "J1603 J1610"),
    "VMS": _Mapping(tables.MTC_SSCS, "J0189 J0220 J0076", "J1605 J1612"),
    "VLS": _Mapping(TABLES["Valid_MTC_LLFC_SSC_Combination"], "J0189 J0220 J0147 J0076",
                    "J1604 J1611"),
    "VLP": _Mapping(TABLES["Valid_MTC_LLFC_SSC_PC_Combination"], "J0189 J0220 J0147 J0076 J0071",
                    "J1706 J1707"),
}
# fmt: on


def is_flow(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as stream:
            return bool(reader.glimpse(text.lines(stream)))
    except OSError:
        return False  # Opening it as a release says why.


class Set:
    """One pass over a file. Its numbers are known once `updates` has been read to the end."""

    def __init__(self, stream: IO[bytes]) -> None:
        stream.seek(0)
        self.header, self._records = reader.read(text.lines(stream))
        name = self.header.flow.name
        if name not in (COMPLETE, INCREMENTAL):
            raise Refused(f"A {name} is not MDD, which comes as a {COMPLETE} or a {INCREMENTAL}.")
        self.is_incremental = name == INCREMENTAL
        self.number = self.follows = 0
        self._faults = Faults()

    def updates(self) -> Iterator[Update]:
        """Raises `Refused` after the last, if anything in the file is malformed."""
        latest: dict[str, Any] = {}  # A child follows its parents, so this holds their values.
        role = None  # It waits for its first address line, which is its description.
        for record in self._records:
            values, group = self._values(record), record.group.id
            latest.update({ref: values.get(ref) for ref in record.group.refs})
            if role:
                yield role._replace(row=role.row._replace(description=values.get("J1299", "")))
                role = None
            if group == "MDD":
                self.number = values.get("J0754", 0)
            elif group == "MDP":
                self.follows = values.get("J0754", 0)
            elif values and group in _GROUPS and (update := self._update(record, latest)):
                if group == "MPR":
                    role = update
                else:
                    yield update
        if role:
            yield role
        self._faults.refuse_if_any("The set was not loaded")

    def _values(self, record: reader.Record) -> dict[str, Any]:
        """Empty if any is faulty."""
        values, faults = record.decode()
        if values.get("J1286", 0) > max(Status):
            faults.append(reader.FieldFault("J1286", record.text("J1286"), "is not 0, 1, 2 or 3"))
        for ref, found, cause in faults:
            name = record.group.slots[record.group.position[ref]].field.name
            shown = f" {quoted(found)}" if found else ""
            self._faults.add(record.line, f"{record.group.id} {name}{shown} {cause}")
        return {} if faults else values

    def _update(self, record: reader.Record, latest: Mapping[str, Any]) -> Update | None:
        mapping, key = _GROUPS[record.group.id], []
        table = mapping.table
        for ref, (column, form) in zip(mapping.key.split(), table.key.items(), strict=True):
            if latest[ref] is None:
                return None  # Its parent's fault has been reported.
            try:
                key.append(form.parse(str(latest[ref])))
            except BadValue as error:
                self._faults.add(record.line, f"{column} {quoted(str(latest[ref]))} {error}")
                return None
        first, last = [latest[ref] for ref in mapping.dates.split()] or (None, None)
        other = {
            column: _as_in_a_table(ref, latest[ref])
            for column, ref in zip(table.kept, mapping.kept.split(), strict=False)
            if latest[ref] is not None
        }
        description = latest.get(mapping.description) or ""
        row = Row(" ".join(key), first, last, description, json.dumps(other) if other else "{}")
        return Update(table.name, row, Status(latest.get("J1286", Status.ADDED)), record.line)


def _as_in_a_table(ref: str, value: Any) -> str:
    if ref in ("J0142", "J0143"):
        return f"{value[:2]}:{value[2:4]}"
    return f"{value:02}" if ref == "J1310" else str(value)
