"""A meter operator reports its meters, or a change of their asset provider."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date

from registration.instructions import Instruction
from registration.meter_edits import Draft, Fitted, Removed
from registration.processes.base import BaseFacts
from smrs.parties.identity import PartyId
from smrs.register.timeline import Meter, Timeline

WORKING_DAYS_ALLOWED = 5  # To report a change, and again to correct a rejected report.


@dataclass(frozen=True, kw_only=True)
class MeterInstruction(Instruction):
    def stated_days(self) -> list[date]:
        """The dates that it gives, in order."""
        raise NotImplementedError

    def applied_to(self, held: Iterable[Meter], today: date) -> Draft:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class MeterDetails(MeterInstruction):
    """BSCP501 3.2A. A held meter that it does not mention stays as it is."""

    fitted: tuple[Fitted, ...] = ()
    removed: tuple[Removed, ...] = ()

    def stated_days(self) -> list[date]:
        days = {one.installation_date for one in self.fitted}
        return sorted(filter(None, days | {one.removal_date for one in self.removed}))

    def applied_to(self, held: Iterable[Meter], today: date) -> Draft:
        draft = Draft(held)
        for meter in self.fitted:
            draft.fit(meter, today)
        for removal in self.removed:
            draft.remove(removal)
        return draft


@dataclass(frozen=True, kw_only=True)
class ProviderChange(MeterInstruction):
    """BSCP501 3.2B."""

    asset_provider: str | None
    from_date: date | None
    serial_numbers: tuple[str, ...]

    def stated_days(self) -> list[date]:
        return [self.from_date] if self.from_date else []

    def applied_to(self, held: Iterable[Meter], today: date) -> Draft:
        draft = Draft(held)
        if self.from_date:
            for serial in self.serial_numbers:
                draft.change_provider(serial, self.asset_provider, self.from_date)
        return draft


def appointed_by(point: Timeline, operator: PartyId, day: date) -> PartyId | None:
    """The day's supplier, if this is its meter operator."""
    era = point.era_on(day)
    return era.party("supplier") if era and era.party("meter_operator") == operator else None


def _is_insider(sent: MeterInstruction, point: Timeline, today: date) -> bool:
    """A past operator counts only while it speaks of nothing after its own time."""
    return any(appointed_by(point, sent.sender, day) for day in (today, *sent.stated_days()[-1:]))


def suppliers_concerned(sent: MeterInstruction, point: Timeline, today: date) -> list[PartyId]:
    """Those for whom the sender is meter operator, today or on a day that it would change.

    None is copied for its days under MHHS, nor on a report that is about such a day (A45).
    """
    if not _is_insider(sent, point, today):
        return []
    changed = sent.applied_to(point.meters, today).days
    if any(map(point.is_mhhs, changed or sent.stated_days())):
        return []
    days = {today, *changed}
    if not appointed_by(point, sent.sender, today):
        days.update(sent.stated_days()[-1:])
    suppliers = {appointed_by(point, sent.sender, day) for day in days if not point.is_mhhs(day)}
    return sorted(filter(None, suppliers))


class Facts(BaseFacts):
    """`point` is None for a stranger. The draft then starts from no meters, so that no reason
    depends on the point's data."""

    instruction: MeterInstruction

    def work_out(self) -> None:
        sent, before, today = self.instruction, self.before, self.context.today
        self.point = before if before and _is_insider(sent, before, today) else None
        self.draft = sent.applied_to(self.point.meters if self.point else (), today)
        self.days = sorted(self.draft.days)
        self.effective_date = min(self.days, default=today)
        if self.point and self.days:
            self.after = replace(self.point, meters=self.draft.meters())


class DetailsFacts(Facts):
    instruction: MeterDetails
    reason = "Meter details"


class ProviderFacts(Facts):
    instruction: ProviderChange
    reason = "Change of Meter Asset Provider"
