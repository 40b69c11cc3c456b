"""Everything besides the point that a decision depends on."""

from dataclasses import dataclass
from datetime import date

from mdd.market import Market
from smrs.core.options import Options
from smrs.core.working_days import Calendar
from smrs.parties.identity import PartyId


@dataclass(frozen=True)
class Context:
    market: Market
    options: Options
    calendar: Calendar
    admitted: frozenset[PartyId]
    is_sandbox: bool
    # The UK date of arrival, not of processing, so that an outage of ours changes no verdict.
    today: date
    receipt_day: date
    short_code: str = ""  # The distributor's id, which starts its MPANs.
    processed_on: date | None = None

    @property
    def sending_day(self) -> date:
        """The real date, which decides who is current and what has fallen due."""
        return self.processed_on or self.today

    def must_wait_for(self, table: str) -> bool:
        """Whether an instruction is held when a check needs this missing table (A60)."""
        policy = self.options.missing_mdd_table
        if policy == "skip" or (policy == "hold-if-live" and self.is_sandbox):
            return False
        return table not in self.options.waived_mdd_tables
