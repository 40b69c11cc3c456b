"""A catch-up and a comparison with an extract of which 1% differs, against the first import."""

import re
import sys
from dataclasses import dataclass
from datetime import timedelta

from benchmarks.figures import MOST_MEGABYTES, Figure, figure
from benchmarks.harness import EMPTY, SMRS, Bench, Cost
from benchmarks.registers import Register
from registration.sandbox import market
from registration.sandbox.population import Row
from smrs.register import items

_DATABASE = "catching_up"
# Finding a difference is exit status 1.
_DIFFERING = ("sh", "-c", '"$@"; test $? = 1', "sh")


@dataclass(frozen=True)
class Later(Register):
    """One point in 100 has a new address or, half the time if it can, a switch."""

    def differs(self, index: int) -> bool:
        return sum(self.place(index)) % 100 == 0

    def rows(self, index: int) -> list[Row]:
        rows = super().rows(index)
        if not self.differs(index):
            return rows
        last = rows[-1]
        is_traded = last.keys() >= set(items.AGENTS) and "disconnection_date" not in last
        if not (is_traded and self.place(index)[1] % 2):
            return [row | {"address_5": "NEW ROAD"} for row in rows]
        day = max(self.today, last["from_date"]) + timedelta(days=1)
        supplier = next(mpid for mpid in market.SUPPLIERS if mpid != last["supplier"])
        return [*rows, last | {"from_date": day, "supplier": supplier, "supply_start_date": day}]


def measure(bench: Bench, points: Register, runs: int) -> list[Figure]:
    """It has a database of its own, and is timed once."""
    points = points.part(bench.options.imported or points.size)
    later, path = Later(**vars(points)), bench.folder / "register.csv"
    differing = {later.mpan(index) for index in range(later.size) if later.differs(index)}

    def compare(expected: set[str]) -> Cost:
        listed = bench.folder / "differences.csv"
        command = SMRS, "compare", "--register", path, "--out", listed
        cost = bench.run(*_DIFFERING * bool(expected), *command)
        if (found := set(re.findall(r"\b\d{13}\b", listed.read_text("utf-8")))) != expected:
            sys.exit(f"The comparison was wrong about {len(found ^ expected)} points.")
        return cost

    with bench.copy(_DATABASE, template=EMPTY):
        points.write_register(path)
        first = bench.fill(path)
        later.write_register(path)
        bench.settle()
        compared = compare(differing)
        caught_up = bench.fill(path, "--catch-up")
        _check(bench, points.size + len(differing))
        bench.sql("TRUNCATE registration_extractdigest", _DATABASE)  # So none is passed over.
        in_full = compare(set())
    path.unlink()
    work = f"Catch-up of {len(differing):,} in {points.size:,}"
    against, ratio = f"the import: {first.seconds:.1f} s", caught_up.seconds / first.seconds
    return [
        figure(work, [caught_up], against, ratio, at_most=0.5),
        _memory("Comparison with that extract", compared),
        _memory("Comparison of every point in full", in_full),
    ]


def _memory(work: str, cost: Cost) -> Figure:
    return figure(work, [cost], f"{MOST_MEGABYTES} MB", cost.megabytes / MOST_MEGABYTES, at_most=1)


def _check(bench: Bench, changes: int) -> None:
    tables = "register_change", "gateway_notice", "gateway_cssmessage"
    counts = ", ".join(f"(SELECT count(*) FROM {name})" for name in tables)
    if (found := bench.sql(f"SELECT {counts}", _DATABASE)) != (changes, 0, 0):
        sys.exit(f"Expected {changes} Changes and no notice or message, but got {found}.")
