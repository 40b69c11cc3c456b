"""A Quarter's statement: provisional, then issued and frozen, then changed only by revision."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from reporting import arguments
from reporting.damages import counting, figures, reckoning
from reporting.damages.amounts import NOTHING
from reporting.damages.figures import Figures
from reporting.models import Settlement, Statement
from smrs.core import clock
from smrs.core.errors import Refused
from smrs.core.periods import Quarter
from smrs.parties.models import Distributor


@dataclass(frozen=True)
class View:
    figures: Figures
    issued: Statement | None = None
    why_provisional: Sequence[str] = ()
    settlements: Sequence[Settlement] = ()

    @property
    def standing(self) -> str:
        if self.issued:
            return f"Revision {self.issued.revision}" if self.issued.revision else "Issued"
        return "Provisional" if self.why_provisional else "Not yet issued"

    @property
    def unsettled_gbp(self) -> Decimal:
        """Below nothing if a revision has taken away what was already settled."""
        settled = sum((one.amount_gbp for one in self.settlements), NOTHING)
        return self.figures.unallocated_gbp - settled


def latest(distributor: Distributor, quarter: Quarter) -> Statement | None:
    issued = Statement.objects.filter(distributor=distributor, quarter=str(quarter))
    return issued.order_by("revision").last()


def require_issued(distributor: Distributor, quarter: Quarter) -> Statement:
    if not (issued := latest(distributor, quarter)):
        raise Refused(f"No statement has been issued for {quarter}.")
    return issued


def current(distributor: Distributor, quarter: Quarter, *, now: datetime) -> View:
    """The issued statement if there is one, which needs no measuring or counting."""
    if issued := latest(distributor, quarter):
        return as_issued(issued)
    arguments.require_quarter(quarter, now)
    return live(distributor, quarter, now=now)


def as_issued(statement: Statement) -> View:
    settlements = Settlement.objects.filter(
        statement__distributor=statement.distributor_id,
        statement__quarter=statement.quarter,
        statement__revision__lte=statement.revision,
    )
    return View(figures.thawed(statement.figures), statement, (), list(settlements.order_by("id")))


def live(
    distributor: Distributor,
    quarter: Quarter,
    *,
    now: datetime,
    counts: figures.Counts | None = None,
) -> View:
    found = reckoning.reckon(distributor, quarter, quarter, now=now)
    counts = counts or counting.count(distributor, quarter, clock.london_date(now))
    return View(found.figures_of(quarter, counts), why_provisional=found.why_provisional(quarter))


def drift(distributor: Distributor, quarter: Quarter, *, recount: bool, now: datetime) -> list[str]:
    """What a revision would change."""
    require_issued(distributor, quarter)
    counts = counting.count(distributor, quarter, clock.london_date(now)) if recount else None
    return reckoning.reckon(distributor, quarter, quarter, now=now).drift(quarter, counts)
