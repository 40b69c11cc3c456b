"""Damages statements as they were issued. They bind the yearly cap, and are not issued again."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from moving.tables import cells
from moving.tables.base import Column, Line, Outcome, Row, Run, Table, past, require
from moving.tables.request_ids import EARLIER
from reporting.damages import amounts, figures, reckoning, statements, watch
from reporting.damages.amounts import NOTHING
from reporting.models import Statement
from smrs.core import clock, db
from smrs.core.errors import BadValue, Refused
from smrs.core.periods import Quarter
from smrs.parties.models import Distributor

BSCCO, UNALLOCATED = "BSCCo", "unallocated"
_POINTS = [f"points_{number}" for number in range(4)]
_HEADING = ("revision", "issued_at", "issued_by", "reason")


def _payee(text: str) -> str:
    named = {one.lower(): one for one in (BSCCO, UNALLOCATED)}
    try:
        return named.get(text.lower()) or str(cells.mpid(text))
    except BadValue:
        raise BadValue(f"is not a supplier's id, {BSCCO} or {UNALLOCATED}") from None


class Statements(Table):
    name = "statements"
    holds = "Each Quarter's damages as last issued, with a row for each payee"
    columns = [
        Column("quarter", Quarter.parse, True),
        Column("payee", _payee, True),
        Column("amount_gbp", cells.pounds, True),
        *(Column(name, cells.number()) for name in _POINTS),
        Column("issued_at", cells.day_or_instant, True),
        Column("issued_by"),
        Column("revision", cells.number(1000)),
        Column("reason"),
        Column("settlement"),
    ]
    key = ["quarter", "payee"]

    def rows(self, distributor: Distributor) -> Iterator[Row]:
        issued = Statement.objects.filter(distributor=distributor)
        for statement in issued.order_by("quarter", "-revision").distinct("quarter"):
            view = statements.as_issued(statement)
            head = {name: getattr(statement, name) for name in ("quarter", *_HEADING)}
            for share in view.figures.shares:
                points = dict(zip(_POINTS, share.points, strict=True))
                yield head | points | {"payee": share.supplier, "amount_gbp": share.amount_gbp}
            yield head | {"payee": BSCCO, "amount_gbp": statement.bscco_gbp}
            if left := view.figures.unallocated_gbp:
                how = "" if view.unsettled_gbp else " ".join(one.reason for one in view.settlements)
                yield head | {"payee": UNALLOCATED, "amount_gbp": left, "settlement": how}

    def take_all(self, lines: Sequence[Line], run: Run) -> Iterator[tuple[int, Outcome | Refused]]:
        db.lock(f"damages {run.distributor.pk}")
        by_quarter: defaultdict[Quarter, list[Line]] = defaultdict(list)
        for line in lines:
            own = by_quarter[line.row["quarter"]]
            try:
                require(*_tests(line.row, own[0] if own else line, run))
                own.append(line)
            except Refused as refusal:
                yield line.number, refusal
        # In order, since each one's cap depends on those before.
        for quarter, own in sorted(by_quarter.items()):
            outcome: Outcome | Refused = Outcome.HELD
            try:
                outcome = self._store(quarter, own, run) if own else outcome
            except Refused as refusal:
                outcome = refusal
            yield from ((line.number, outcome) for line in own)

    def _store(self, quarter: Quarter, lines: Sequence[Line], run: Run) -> Outcome:
        rows, head = {line.row["payee"]: line.row for line in lines}, lines[0].row
        issued, differences = _figures(quarter, rows, run)
        statement = statements.latest(run.distributor, quarter)
        revision, outcome = head.get("revision") or 0, Outcome.HELD
        if statement and revision <= statement.revision:
            held = figures.thawed(statement.figures)
            is_same = revision == statement.revision and _owed(held) == _owed(issued)
            require((is_same, "another statement is held for it: only a later revision changes it"))
        else:
            outcome = Outcome.CHANGED if statement else Outcome.NEW
            statement = Statement.objects.create(
                distributor=run.distributor,
                quarter=str(quarter),
                revision=revision,
                issued_at=head["issued_at"],
                issued_by=head.get("issued_by") or EARLIER,
                reason=head.get("reason") or "",
                figures=figures.frozen(issued),
                suppliers_gbp=issued.suppliers_gbp,
                bscco_gbp=issued.bscco_gbp,
            )
        how = rows.get(UNALLOCATED, {}).get("settlement")
        if how and (left := statements.as_issued(statement).unsettled_gbp):
            settled = {"settled_at": run.now, "settled_by": EARLIER}
            statement.settlements.create(amount_gbp=left, reason=how, **settled)
            outcome = Outcome.CHANGED if outcome is Outcome.HELD else outcome
        if outcome is not Outcome.HELD:
            watch.note_issue(run.distributor, statements.as_issued(statement), now=run.now)
            for difference in differences[:3]:
                text = f"{quarter} stands as issued, but its days differ. {difference[:-1]}"
                self.warn(run, lines[0].number, text)
        return outcome


def _tests(row: Row, first: Line, run: Run) -> Iterator[tuple[object, str]]:
    yield from past(row, run, "issued_at")
    yield row["quarter"].last_day < clock.london_date(run.now), "the quarter has not ended"
    yield row.get("reason") or not row.get("revision"), "a revision needs its reason"
    for name in _HEADING:
        yield row.get(name) == first.row.get(name), f"{name} is not that of line {first.number}"
    if row["payee"] not in (BSCCO, UNALLOCATED):
        yield None not in map(row.get, _POINTS), "a supplier needs all four counts of its points"
    yield row["payee"] == UNALLOCATED or not row.get("settlement"), _ONLY_UNALLOCATED


_ONLY_UNALLOCATED = "only an unallocated amount has a settlement"


def _figures(quarter: Quarter, rows: dict[str, Row], run: Run) -> tuple[figures.Figures, list[str]]:
    """The amounts and counts as issued, around the days held here. Also how the two differ."""
    points = {
        payee: [row[name] for name in _POINTS]
        for payee, row in sorted(rows.items())
        if payee not in (BSCCO, UNALLOCATED)
    }
    found = reckoning.reckon(run.distributor, quarter, quarter, now=run.now)
    ours = found.figures_of(quarter, figures.Counts(amounts.count_dates(quarter), points))
    total = sum((row["amount_gbp"] for payee, row in rows.items() if payee != BSCCO), NOTHING)
    issued = replace(
        ours,
        suppliers_gbp=total,
        bscco_gbp=rows[BSCCO]["amount_gbp"] if BSCCO in rows else NOTHING,
        cap=ours.cap if ours.suppliers_gbp == total else ours.cap._replace(before_gbp=total),
        shares=[one._replace(amount_gbp=rows[one.supplier]["amount_gbp"]) for one in ours.shares],
    )
    return issued, figures.differences(issued, ours)


def _owed(one: figures.Figures) -> tuple[object, ...]:
    return one.suppliers_gbp, one.bscco_gbp, list(one.shares)
