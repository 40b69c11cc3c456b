"""A Data Aggregator that knows only the text of the D0209s it is sent.

It imports nothing of ours, so that it and the writer cannot agree on a mistake. An instruction
replaces what is held from its significant date on, and fails if it breaks one of 16 invariants.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

DAY = timedelta(days=1)
OPEN = date(9999, 1, 1)

INVARIANTS = {
    1: "numbers follow on, and the type suits the recipient",
    2: "the MPAN is valid and the distributor's",
    3: "every code is in Market Domain Data",
    4: "profile class and SSC are a valid pair in one of the distributor's GSP groups",
    5: "at most one row of a kind starts by the significant date",
    6: "no two rows of a kind start together",
    7: "each row names a known registration",
    8: "no row starts before its registration",
    9: "no row outlasts its registration",
    10: "appointments are in order, apart, and reach the significant date",
    11: "an ended appointment is not reopened",
    12: "each row meets an appointment",
    13: "an appointment has all its data from its first day",
    14: "nothing still needed is left out",
    15: "no new history enters an appointment already sent",
    16: "a change goes only to an aggregator that it concerns",
}

# The fields after each group id.
FIELDS = {
    "SUP": ("start", "supplier"),
    "DAA": ("registration", "start", "end"),
    "DCA": ("registration", "start", "collector"),
    "PSS": ("registration", "start", "profile_class", "ssc"),
    "MCL": ("registration", "start", "measurement_class"),
    "EST": ("registration", "start", "energisation_status"),
    "LLF": ("start", "distributor", "llfc"),
    "GGP": ("start", "gsp_group"),
}
CHANGES = {"02": "DCA", "03": "PSS", "04": "MCL", "05": "EST", "06": "GGP", "07": "LLF"}
_ORDER = {kind: place for place, kind in enumerate(FIELDS)}

# A line's group id and fields.
Record = Sequence[str]


class Failed(Exception):
    def __init__(self, invariant: int, detail: object) -> None:
        super().__init__(f"Invariant {invariant} ({INVARIANTS[invariant]}): {detail}")
        self.invariant = invariant


class Malformed(Exception):
    """The text is not a D0209 at all."""


@dataclass(frozen=True)
class MarketData:
    """A kind of code that is left out is not checked, and nor are combinations if None."""

    distributor: str
    short_code: str
    codes: Mapping[str, Collection[str]]  # By the names in FIELDS.
    combinations: Collection[tuple[str, str, str]] | None  # Profile class, SSC and GSP group.

    @cached_property
    def groups(self) -> set[str]:
        return {group for *_, group in self.combinations or ()}


class Row(NamedTuple):
    start: date
    kind: str
    registration: date | None
    last: date  # Only an appointment has one of its own.
    values: tuple[tuple[str, str], ...]

    def __repr__(self) -> str:
        last = "" if self.last == OPEN else f" to {self.last}"
        return f"<{self.kind} {self.start}{last} in {self.registration} {dict(self.values)}>"


Rows = Sequence[Row]


@lru_cache(maxsize=20_000)
def _date(text: str) -> date:
    try:
        if len(text) == 8 and text.isdigit():
            return date(int(text[:4]), int(text[4:6]), int(text[6:]))
    except ValueError:
        pass
    raise Malformed(f"{text!r} is not a date")


@lru_cache(maxsize=20_000)
def _row(kind: str, *fields: str) -> Row:
    if kind not in FIELDS or len(fields) != len(FIELDS[kind]):
        raise Malformed(f"{kind} {fields} is no row")
    named = dict(zip(FIELDS[kind], fields, strict=True))
    start, end = _date(named.pop("start")), named.pop("end", "")
    registration = _date(named.pop("registration")) if "registration" in named else None
    if "profile_class" in named:
        named["profile_class"] = named["profile_class"].zfill(2)
    owner = start if kind == "SUP" else registration
    return Row(start, kind, owner, _date(end) if end else OPEN, tuple(named.items()))


def sections(records: Iterable[Record], group: str) -> Iterator[tuple[Record, list[Record]]]:
    """Each `group` record's fields, with the records up to the next one."""
    section: tuple[Record, list[Record]] | None = None
    for record in records:
        if record[0] == group:
            if section:
                yield section
            section = record[1:], []
        elif section:
            section[1].append(record)
        else:
            raise Malformed(f"{record[0]} comes before any {group}")
    if section:
        yield section


def _require(condition: object, invariant: int, detail: object) -> None:
    if not condition:
        raise Failed(invariant, detail)


def _of(rows: Rows, kind: str) -> list[Row]:
    return sorted([row for row in rows if row.kind == kind])


def _in_force(rows: Rows, kind: str, day: date, registration: date | None) -> Row | None:
    latest = None
    for row in rows:
        if row.kind == kind and row.start <= day and row.registration in (None, registration):
            latest = row if latest is None or row > latest else latest
    return latest


def _meets(row: Row, appointment: Row, rows: Rows) -> bool:
    """Whether `row`, which lasts until the next of its kind in `rows`, applies in `appointment`."""
    day = max(row.start, appointment.start)
    return (
        day <= appointment.last and _in_force(rows, row.kind, day, appointment.registration) == row
    )


def _is_used(row: Row, rows: Rows) -> bool:
    return any(_meets(row, appointment, rows) for appointment in _of(rows, "DAA"))


def _replaced(held: Rows, carried: list[Row], kinds: Collection[str], day: date) -> list[Row]:
    def stays(row: Row) -> bool:
        # The row carried as being in force on the day also vouches for the days since it began.
        return row.start < day and not any(
            new.kind == row.kind
            and new.start <= row.start
            and (new.start == row.start or row.kind != "DAA")
            and (new.registration == row.registration or row.kind != "DCA")
            for new in carried
        )

    return [row for row in held if row.kind not in kinds or stays(row)] + carried


def _tidied(rows: Rows) -> list[Row]:
    """Forget what no appointment needs, so that a later instruction cannot lean on it."""
    registrations = {row.registration for row in _of(rows, "DAA")}
    return [
        row
        for row in rows
        if row.kind == "DAA"
        or (row.registration in registrations if row.kind == "DCA" else _is_used(row, rows))
    ]


class Aggregator:
    """Role B is non half hourly and A is half hourly. Numbers are the last ones received.

    Given `on_doubt`, it reports a breach of Market Domain Data there and carries on.
    """

    def __init__(
        self,
        mpid: str,
        role: str,
        market: MarketData,
        *,
        file_number: int = 0,
        instruction_number: int = 0,
        on_doubt: Callable[[str], None] | None = None,
    ) -> None:
        self.mpid, self.role, self.market = mpid, role, market
        self.file_number, self.instruction_number = file_number, instruction_number
        self.prefix = {"A": "HH", "B": "NH"}[role]
        self.kinds = [kind for kind in FIELDS if kind != "PSS" or role == "B"]
        self.held: dict[str, list[Row]] = {}
        self.told_of: set[str] = set()
        self._on_doubt = on_doubt

    def open_with(self, records: Iterable[str]) -> None:
        """Take an opening position: MSH records, each followed by its rows."""
        for (mpan,), rows in sections([record.split("|") for record in records], "MSH"):
            self._apply(mpan, "01", date.min, rows)

    def receive(self, text: str) -> None:
        """Apply a whole file, in either envelope."""
        lines = text.splitlines()
        if lines[0].startswith("ZHV"):
            lines = [line.removesuffix("|") for line in lines]
        header, sequence, *records, trailer = lines
        _, _, flow, _, sender, role, mpid, *_ = header.split("|")
        if (flow, sequence[:4], trailer[:4]) != ("D0209001", "ZPI|", "ZPT|"):
            raise Malformed(header)
        _require((mpid, role) == (self.mpid, self.role), 1, f"the file is for {mpid}:{role}")
        _require(sender == self.market.distributor, 2, f"the file is from {sender}")
        _require(int(sequence[4:]) == self.file_number + 1, 1, f"file {sequence[4:]}")
        self.file_number += 1
        self.instruct(records)

    def instruct(self, records: Iterable[str]) -> None:
        """Apply instructions, given as records with no final separator."""
        for header, body in sections([record.split("|") for record in records], "ZIN"):
            if len(header) != 5 or not body or body[0][0] != "ISD":
                raise Malformed(f"ZIN {header}")
            number, code, mpan, *distributor = header
            day, rows = body[0][1], body[1:]
            _require(int(number) == self.instruction_number + 1, 1, f"instruction {number}")
            self.instruction_number += 1
            if code != f"{self.prefix}08":
                self.apply(code, mpan, day, rows)
                continue
            _require(distributor == ["R", self.market.distributor], 2, distributor)
            listed = {mpan: rows for (mpan,), rows in sections(rows, "MSH")}
            for one in sorted({*listed, *self.held}):
                self.apply(f"{self.prefix}01", one, day, listed.get(one, []))

    def apply(self, code: str, mpan: str, day: str, rows: Iterable[Record]) -> None:
        """Apply one point's instruction, whatever its number. Raises `Failed` or `Malformed`."""
        suits = code[2:] == "01" or CHANGES.get(code[2:]) in self.kinds
        _require(code[:2] == self.prefix and suits, 1, f"type {code}")
        self._apply(mpan, code[2:], _date(day), rows)

    def on(self, mpan: str, day: date) -> dict[str, Any] | None:
        """What it would settle the day with, or None if it is not appointed then."""
        rows = self.held.get(mpan, [])
        for appointment in _of(rows, "DAA"):
            if appointment.start <= day <= appointment.last:
                found: dict[str, Any] = {"supply_start_date": appointment.registration}
                for kind in self.kinds:
                    row = _in_force(rows, kind, day, appointment.registration)
                    found.update(row.values if row else ())
                return found
        return None

    def collector_on(self, mpan: str, day: date, registration: date) -> str | None:
        """Known even for days after its own appointment, if it has been told."""
        row = _in_force(self.held.get(mpan, []), "DCA", day, registration)
        return dict(row.values)["collector"] if row else None

    def turning_days(self, mpan: str) -> set[date]:
        """Every day on which `on` may differ from the day before."""
        rows = self.held.get(mpan, [])
        return {row.start for row in rows} | {row.last + DAY for row in rows if row.last != OPEN}

    def _apply(self, mpan: str, code: str, day: date, records: Iterable[Record]) -> None:
        self.told_of.add(mpan)
        carried = [_row(*record) for record in records]
        order = [_ORDER[row.kind] for row in carried]
        if order != sorted(order):
            raise Malformed(f"{mpan}: the groups are out of order")
        kinds = self.kinds if code == "01" else [CHANGES[code]]
        held = self.held.get(mpan, [])
        after = _replaced(held, carried, kinds, day)

        for row in carried:
            if row.kind not in kinds:
                raise Failed(1, f"{self.prefix}{code} carries {row}")
        self._check_point(mpan)
        if code != "01":
            self._check_concerned(code, day, held, carried, after)
        self._check_codes(carried)
        _check_starts(day, carried)
        _check_registrations(after)
        _check_appointments(day, held, carried, after)
        _check_needed(carried, after)
        self._check_complete(after)
        self._check_combinations(day, after)
        _check_repeated(day, kinds, held, carried, after)
        _check_history(day, held, carried)

        self.held[mpan] = _tidied(after)
        if not self.held[mpan]:
            del self.held[mpan]

    def _check_point(self, mpan: str) -> None:
        _require(len(mpan) == 13 and mpan.isdigit(), 2, mpan)
        weights = (3, 5, 7, 13, 17, 19, 23, 29, 31, 37, 41, 43)
        total = sum(int(digit) * weight for digit, weight in zip(mpan, weights, strict=False))
        _require(total % 11 % 10 == int(mpan[12]), 2, f"the check digit of {mpan}")
        _require(mpan[:2] == self.market.short_code, 2, f"{mpan} is another distributor's")

    def _check_concerned(
        self, code: str, day: date, held: Rows, carried: Rows, after: Rows
    ) -> None:
        _require(held, 16, "the MPAN is not held")
        if self.prefix + code != "NH02":
            _require(any(row.last >= day for row in _of(held, "DAA")), 16, f"not appointed {day}")
            for row in _of(carried, "DCA"):
                _require(_is_used(row, after), 16, f"not appointed for {row}")

    def _check_codes(self, carried: Rows) -> None:
        for row in carried:
            for name, code in row.values:
                if name == "distributor":
                    _require(code == self.market.distributor, 3, f"{name} {code}")
                elif name in self.market.codes and code not in self.market.codes[name]:
                    self._doubt(3, f"{name} {code}")

    def _doubt(self, invariant: int, codes: str) -> None:
        if not self._on_doubt:
            raise Failed(invariant, codes)
        self._on_doubt(codes)

    def _check_complete(self, after: Rows) -> None:
        for appointment in _of(after, "DAA"):
            for kind in self.kinds:
                if not _in_force(after, kind, appointment.start, appointment.registration):
                    raise Failed(13, f"no {kind} for {appointment}")

    def _check_combinations(self, day: date, after: Rows) -> None:
        if self.market.combinations is None:
            return
        for appointment in _of(after, "DAA"):
            first = max(day, appointment.start)
            for one in {first, *(row.start for row in after)}:
                if first <= one <= appointment.last:
                    rows = [
                        _in_force(after, k, one, appointment.registration) for k in ("PSS", "GGP")
                    ]
                    codes = tuple(code for row in rows if row for _, code in row.values)
                    valid = codes in self.market.combinations or self.role == "A"
                    if not (valid and codes[-1] in self.market.groups):
                        self._doubt(4, f"combination {' '.join(codes)}")


def _check_starts(day: date, carried: Rows) -> None:
    for kind in FIELDS:
        rows = _of(carried, kind)
        if len(rows) < 2:
            continue
        for earlier, later in pairwise(rows):
            _require(earlier.start != later.start, 6, f"{earlier} and {later}")
        begun = [row.registration if kind == "DCA" else None for row in rows if row.start <= day]
        _require(len(begun) == len(set(begun)), 5, f"{rows} on {day}")


def _check_registrations(after: Rows) -> None:
    starts = [row.start for row in _of(after, "SUP")]
    ends = {start: following - DAY for start, following in pairwise([*starts, OPEN + DAY])}
    for row in after:
        if row.registration:
            _require(row.registration in ends, 7, row)
            _require(row.start >= row.registration, 8, row)
            latest = row.last if row.kind == "DAA" else row.start
            _require(row.kind == "DCA" or latest <= ends[row.registration], 9, row)


def _check_appointments(day: date, held: Rows, carried: Rows, after: Rows) -> None:
    ended = {row.start for row in _of(held, "DAA") if row.last < day}
    for row in _of(carried, "DAA"):
        _require(row.last >= max(row.start, day), 10, row)
        _require(row.start not in ended, 11, row)
    for earlier, later in pairwise(_of(after, "DAA")):
        _require(earlier.last < later.start, 10, f"{earlier} and {later}")


def _check_needed(carried: Rows, after: Rows) -> None:
    for row in carried:
        _require(row.kind in ("DAA", "DCA") or _is_used(row, after), 12, row)


def _check_repeated(
    day: date, kinds: Collection[str], held: Rows, carried: Rows, after: Rows
) -> None:
    if "DAA" in kinds:
        repeated = {row.start for row in _of(carried, "DAA")}
        for row in _of(held, "DAA"):
            _require(row.start in repeated or not row.start < day <= row.last, 14, row)
    for appointment in _of(after, "DAA"):
        if appointment.last >= day:
            first = max(day, appointment.start)
            for kind in kinds:
                needed = _in_force(after, kind, first, appointment.registration)
                _require(needed in carried, 14, needed)


def _check_history(day: date, held: Rows, carried: Rows) -> None:
    past = [
        row._replace(last=min(row.last, day - DAY)) for row in _of(held, "DAA") if row.start < day
    ]
    for row in carried:
        if row.kind != "DAA" and row not in held:
            for appointment in past:
                _require(not _meets(row, appointment, carried), 15, row)
