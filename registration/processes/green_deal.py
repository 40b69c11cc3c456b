"""The Green Deal database, or the point's supplier (A39), sets the dates of a point's plan."""

from dataclasses import dataclass
from datetime import date

from registration import edits
from registration.instructions import Instruction
from registration.processes.base import BaseFacts
from registration.processes.related import supplier_of
from smrs.parties.identity import NON_CORE

START, END = "green_deal_start_date", "green_deal_end_date"


@dataclass(frozen=True, kw_only=True)
class PlanChange(Instruction):
    """REC Schedule 27 6.2(b). Provisional: an end date alone ends the plan that is held, and no
    date at all withdraws it."""

    start_date: date | None
    end_date: date | None


class Facts(BaseFacts):
    """`point` is None unless the sender is the GDCC or the point's supplier."""

    instruction: PlanChange
    reason = "Green Deal Plan"

    def work_out(self) -> None:
        sent = self.instruction
        self.is_from_gdcc = sent.sender == (self.context.options.gdcc_mpid, NON_CORE)
        supplier = self.before and supplier_of(self.before, self.context.today)
        self.may_send = self.is_from_gdcc or sent.sender == supplier
        self.point = self.before if self.may_send else None
        self.start_date = sent.start_date
        if self.point and START not in sent.malformed:
            if sent.end_date and not sent.start_date:
                self.start_date = self.point.details.get(START)
            self.after = edits.set_details(self.point, {START: self.start_date, END: sent.end_date})
