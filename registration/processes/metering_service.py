"""An MHHS point's Metering Service reports its meters (IF-005) or its energisation (IF-007)."""

from dataclasses import dataclass, replace
from datetime import date

from registration import edits
from registration.processes.appointments import DipFacts, DipInstruction
from smrs.core.working_days import DAY
from smrs.register.timeline import OPEN, Dated, Era, Meter, Timeline, meter_key

INSTALL, REMOVAL, EXCHANGE = "[MeterInstall]", "[MeterRemoval]", "[MeterExchange]"
UPDATE, HISTORY_UPDATE = "[MeterUpdate]", "[MeterHistoryUpdate]"


@dataclass(frozen=True, kw_only=True)
class MeterReport(DipInstruction):
    """`meter` has no asset provider: `providers` gives each, with its first day."""

    event: str
    meter: Meter | None = None
    new_serial: str | None = None
    providers: tuple[tuple[str, date], ...] = ()
    removed: str | None = None
    removal_date: date | None = None
    ihd: tuple[str | None, date] | None = None


@dataclass(frozen=True, kw_only=True)
class EnergisationReport(DipInstruction):
    """With no status, it tells of a failed attempt and asks for nothing."""

    status: str | None = None
    from_date: date | None = None


class ServiceFacts(DipFacts):
    """`point` is None unless the sender is its Metering Service on each of `days`."""

    def _see(self, days: list[date]) -> None:
        self.days, self.correlation = sorted(days), self.instruction.correlation
        self.effective_date = self.days[0]
        before = self.before
        is_appointed = before and all(
            self.is_from_provider("meter_operator", self._serving(before, day)) for day in days
        )
        self.point = before if is_appointed else None

    def _serving(self, point: Timeline, day: date) -> Era | None:
        """The last Metering Service may still take its meter out once supply has ended."""
        ended = point.secured[-1].end if point.secured else OPEN
        return point.era_on(min(day, ended - DAY))


class MeterFacts(ServiceFacts):
    """`stay` has the rows of the meter that an update is about, and `leaving` of one removed."""

    instruction: MeterReport
    reason = "Meter details"

    def work_out(self) -> None:
        sent = self.instruction
        self.is_update = sent.event in (UPDATE, HISTORY_UPDATE)
        stated = (sent.meter and sent.meter.installation_date, sent.removal_date)
        days = [] if self.is_update else [day for day in stated if day]
        self._see(days or [self.context.today])
        self.stay: list[Meter] = []
        self.leaving: list[Meter] = []
        self.others: list[Meter] = []  # Those that it does not replace.
        if not (point := self.point):
            return
        if self.is_update and sent.meter:
            self.stay = _stay(point, sent.meter.serial_number)
        elif sent.removed:
            self.leaving = [one for one in _stay(point, sent.removed) if not one.removal_date]
        self.others = [one for one in point.meters if one not in (*self.stay, *self.leaving)]
        if day := sent.removal_date:
            first, *later = self.leaving or [None]
            kept = [first, *(one for one in later if one and one.asset_provider_from < day)]
            self.others += [one._replace(removal_date=day) for one in kept if one]
        self.rows = self._rows() if sent.meter and (self.stay or not self.is_update) else []
        meters = tuple(sorted([*self.others, *self.rows], key=meter_key))
        self.after = self._with_display(
            point if meters == point.meters else replace(point, meters=meters)
        )

    def _rows(self) -> list[Meter]:
        sent = self.instruction
        assert sent.meter
        meter, since = sent.meter, {}
        if self.is_update:
            removal = sent.removal_date if sent.removed else self.stay[0].removal_date
            serial = sent.new_serial or meter.serial_number
            meter = meter._replace(serial_number=serial, removal_date=removal)
            # The first provider's date follows a corrected installation date.
            first, *later = self.stay
            since = {meter.installation_date: first.asset_provider}
            if first.asset_provider_from > max(first.installation_date, meter.installation_date):
                since = {first.asset_provider_from: first.asset_provider}
            since |= {
                max(one.asset_provider_from, meter.installation_date): one.asset_provider
                for one in later
            }
        since |= {day: provider for provider, day in sent.providers}
        return [
            meter._replace(asset_provider=provider, asset_provider_from=day)
            for day, provider in sorted(since.items())
        ]

    def _with_display(self, point: Timeline) -> Timeline:
        status, day = self.instruction.ihd or (None, OPEN)
        era = point.era_on(day)
        if not (status and era and era.registration and era.value("ihd_status") != status):
            return point
        new = {"ihd_status": Dated(day, status, set_by=self.change_id)}
        return edits.set_supplier_items(point, era.registration, new, {}, self.change_id)


def _stay(point: Timeline, serial: str) -> list[Meter]:
    """The rows of a meter's latest time at the point."""
    rows = [one for one in point.meters if one.serial_number == serial]
    return [one for one in rows if one.installation_date == rows[-1].installation_date]


class EnergisationFacts(ServiceFacts):
    instruction: EnergisationReport
    reason = "Energisation Status"

    def work_out(self) -> None:
        sent = self.instruction
        self._see([sent.from_date or self.context.today])
        self.era = self.point.era_on(self.effective_date) if self.point else None
        supply = self.era.registration if self.era else None
        held = self.era.value("energisation_status") if self.era else None
        if self.point and supply and sent.status not in (None, held):
            new = {
                "energisation_status": Dated(self.effective_date, sent.status, None, self.change_id)
            }
            self.after = edits.set_supplier_items(self.point, supply, new, {}, self.change_id)
