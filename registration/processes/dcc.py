"""The DCC sets a point's DCC Service Flag."""

from dataclasses import dataclass
from datetime import date

from registration import edits
from registration.instructions import Instruction
from registration.processes.base import BaseFacts
from smrs.parties.identity import NON_CORE
from smrs.register.timeline import Dated

ITEM = "dcc_service_flag"


@dataclass(frozen=True, kw_only=True)
class FlagChange(Instruction):
    """REC Schedule 27 6.2(a). `supplier` is whom the DCC takes to supply the point."""

    flag: str | None
    from_date: date | None
    supplier: str | None


class Facts(BaseFacts):
    """`point` is None unless the sender is the DCC, and `after` unless the flag would change."""

    instruction: FlagChange
    reason = "DCC Service Flag"

    def work_out(self) -> None:
        sent = self.instruction
        self.named = frozenset(sent.malformed)
        self.is_from_dcc = sent.sender == (self.context.options.dcc_mpid, NON_CORE)
        self.point = self.before if self.is_from_dcc else None
        self.effective_date = sent.from_date or self.context.today
        if self.point and sent.flag and sent.from_date:
            era = self.point.era_on(sent.from_date)
            if not era or era.value(ITEM) != sent.flag:
                new = Dated(sent.from_date, sent.flag, None, self.change_id)
                self.after = edits.set_values(self.point, {ITEM: new})
