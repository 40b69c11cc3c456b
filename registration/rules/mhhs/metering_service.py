"""The rules for IF-005 and IF-007. Each reason code is the DIP's own."""

from registration.processes.metering_service import (
    EXCHANGE,
    HISTORY_UPDATE,
    REMOVAL,
    UPDATE,
    EnergisationFacts,
    EnergisationReport,
    MeterFacts,
    MeterReport,
    ServiceFacts,
)
from registration.rules import wording
from registration.rules.meters import MOST_ROWS
from registration.rules.mhhs.book import DipBook
from smrs.parties.identity import ASSET_PROVIDER
from smrs.register import items
from smrs.register.timeline import OPEN, Meter

meters = DipBook(MeterReport, MeterFacts, "Meter details (IF-005)").add
energisation = DipBook(EnergisationReport, EnergisationFacts, "Energisation (IF-007)").add


@meters("MTD-201", "REG0000")
@energisation("ENS-201", "REG0000")
def point_is_in_the_register(facts: ServiceFacts) -> str | None:
    """The MPAN is in this distributor's register."""
    return wording.unknown_point(facts)


@meters("MTD-202", "REG9003")
@energisation("ENS-202", "REG9003")
def point_has_migrated(facts: ServiceFacts) -> str | None:
    """The point is under MHHS on each date."""
    legacy = [day for day in facts.days if facts.before and not facts.before.is_mhhs(day)]
    return f"The point is not under MHHS on {legacy[0]}." if legacy else None


def _is_stranger(facts: ServiceFacts) -> bool:
    point = facts.before
    return bool(point and not facts.point and all(map(point.is_mhhs, facts.days)))


@meters("MTD-203", "REG1002")
@energisation("ENS-203", "REG1002")
def sender_is_appointed(facts: ServiceFacts) -> str | None:
    """The sender is the point's Metering Service on each date."""
    if _is_stranger(facts) and not getattr(facts, "is_update", False):
        days = " and ".join(map(str, dict.fromkeys(facts.days)))
        return f"The sender is not the point's Metering Service on {days}."
    return None


@meters("MTD-204", "REG1012")
def updater_is_appointed(facts: MeterFacts) -> str | None:
    """An update comes from today's Metering Service."""
    if _is_stranger(facts) and facts.is_update:
        return "The sender is not the point's Metering Service today."
    return None


@meters("MTD-205", "REG0003")
def point_is_metered(facts: MeterFacts) -> str | None:
    """No meter is installed where the Connection Type is unmetered."""
    era = facts.point.era_on(facts.days[-1]) if facts.point and _new_meter(facts) else None
    return "The connection is unmetered." if era and era.value("connection_type") == "U" else None


def _new_meter(facts: MeterFacts) -> Meter | None:
    return None if facts.is_update else facts.instruction.meter


@meters("MTD-301", "REG1004")
def removed_meter_is_in_place(facts: MeterFacts) -> str | None:
    """A meter that is removed is in place."""
    serial = facts.instruction.removed
    if facts.point and serial and not (facts.is_update or facts.leaving):
        return f"Meter {serial} is not installed."
    return None


@meters("MTD-302", "REG1088")
def removal_has_a_date(facts: MeterFacts) -> str | None:
    """A removal has its date."""
    sent = facts.instruction
    is_undated = sent.event in (REMOVAL, EXCHANGE) and not sent.removal_date
    return "The removal has no date." if is_undated else None


@meters("MTD-303", "REG1005")
def removal_follows_installation(facts: MeterFacts) -> str | None:
    """A meter is not removed before it was installed."""
    for one in facts.after.meters if facts.after and facts.point else ():
        if (one.removal_date or OPEN) < one.installation_date:
            return f"Meter {one.serial_number} was installed on {one.installation_date}."
    return None


def _clashes(facts: MeterFacts) -> str | None:
    new = facts.rows[0] if facts.point and facts.rows else None
    for one in facts.others if new else ():
        if new and one.serial_number == new.serial_number:
            last = min(one.removal_date or OPEN, new.removal_date or OPEN)
            first = max(one.installation_date, new.installation_date)
            if first < last or one.installation_date == new.installation_date:
                return f"Meter {one.serial_number} is already there from {one.installation_date}."
    return None


@meters("MTD-304", "REG1006")
def meter_is_not_installed_twice(facts: MeterFacts) -> str | None:
    """A meter is removed before it is installed again."""
    return None if facts.instruction.new_serial and facts.is_update else _clashes(facts)


@meters("MTD-305", "REG1013")
def new_serial_is_free(facts: MeterFacts) -> str | None:
    """A corrected serial number is not that of another meter at the point."""
    return _clashes(facts) if facts.instruction.new_serial and facts.is_update else None


@meters("MTD-306", "REG1029")
def only_an_update_corrects_a_serial(facts: MeterFacts) -> str | None:
    """Only an update gives a modified meter id."""
    is_stray = facts.instruction.new_serial and not facts.is_update
    return "An installation has no modified meter id." if is_stray else None


@meters("MTD-307", "REG1015")
def updated_meter_is_known(facts: MeterFacts) -> str | None:
    """An update is of a meter that the point has: one in place, unless it updates history."""
    sent = facts.instruction
    is_absent = not facts.stay or (sent.event == UPDATE and facts.stay[0].removal_date)
    if facts.point and facts.is_update and sent.meter and is_absent:
        return f"Meter {sent.meter.serial_number} is not at the point."
    return None


@meters("MTD-308", "REG1018")
def history_is_of_a_removed_meter(facts: MeterFacts) -> str | None:
    """An update to history is of a meter that has been removed."""
    if facts.instruction.event == HISTORY_UPDATE and facts.stay and not facts.stay[0].removal_date:
        return f"Meter {facts.stay[0].serial_number} is still installed."
    return None


@meters("MTD-309", "REG1016")
def update_is_of_one_meter(facts: MeterFacts) -> str | None:
    """In an update, the removed meter is the updated one."""
    sent = facts.instruction
    if facts.is_update and sent.meter and sent.removed not in (None, sent.meter.serial_number):
        return f"The update is of {sent.meter.serial_number}, but the removal of {sent.removed}."
    return None


@meters("MTD-310", "REG1017")
def serial_and_dates_change_apart(facts: MeterFacts) -> str | None:
    """One update does not correct both a serial number and a date."""
    if facts.stay and facts.instruction.new_serial:
        dates = {
            (one.installation_date, one.removal_date) for one in (facts.stay[0], facts.rows[0])
        }
        return "Correct the meter id and its dates separately." if len(dates) > 1 else None
    return None


@meters("MTD-311", "REG1009")
def provider_is_listed(facts: MeterFacts) -> str | None:
    """MDD lists each Meter Asset Provider on the day that it starts."""
    known = {(one.asset_provider, one.asset_provider_from) for one in facts.stay}
    return wording.sentences(
        f"MDD does not list {mpid} as a Meter Asset Provider on {day}"
        for mpid, day in facts.instruction.providers
        if (mpid, day) not in known and not facts.market.has_role(mpid, ASSET_PROVIDER, day)
    )


@meters("MTD-312", "REG1022")
def meters_are_not_too_many(facts: MeterFacts) -> str | None:
    """A point has no more than 500 meter records, and changes on no more than 500 dates."""
    point, after = facts.point, facts.after
    is_over = point and after and len(after.meters) > max(MOST_ROWS, len(point.meters))
    return "The point has too many records." if is_over or facts.is_overgrown() else None


@meters("MTD-401", "REG1020")
def work_has_been_done(facts: MeterFacts) -> str | None:
    """No installation or removal is dated in the future."""
    sent = facts.instruction
    days = (
        sent.meter and sent.meter.installation_date,
        sent.removal_date,
        sent.ihd and sent.ihd[1],
    )
    today = facts.context.today
    return wording.sentences(f"{day} is still to come" for day in days if day and day > today)


@meters("MTD-402", "REG1007")
def point_is_not_disconnected(facts: MeterFacts) -> str | None:
    """No meter is installed after the Disconnection Date. One may still be removed."""
    last_day = facts.point.details.get("disconnection_date") if facts.point else None
    if last_day and (new := _new_meter(facts)) and new.installation_date > last_day:
        return f"The point was disconnected on {last_day}."
    return None


@meters("MTD-403", "REG1008")
def exchange_is_in_order(facts: MeterFacts) -> str | None:
    """In an exchange, the new meter is not installed before the old one is removed."""
    new, removal = _new_meter(facts), facts.instruction.removal_date
    if new and removal and new.installation_date < removal:
        return f"The old meter was removed only on {removal}."
    return None


@meters("MTD-404", "REG1010")
def provider_follows_installation(facts: MeterFacts) -> str | None:
    """No Meter Asset Provider starts before its meter is installed."""
    sent = facts.instruction
    if sent.meter and any(day < sent.meter.installation_date for _, day in sent.providers):
        return f"The meter was installed only on {sent.meter.installation_date}."
    return None


@meters("MTD-405", "REG1011")
def point_existed(facts: MeterFacts) -> str | None:
    """No meter is newly dated before the point was created."""
    meter = facts.instruction.meter
    if not (facts.point and meter) or meter[1] in (one.installation_date for one in facts.stay):
        return None
    first = facts.point.eras[0].start
    return f"The point was created on {first}." if meter.installation_date < first else None


@meters("MTD-406", "REG1096")
def display_follows_installation(facts: MeterFacts) -> str | None:
    """An In-Home Display's status does not start before the meter is installed."""
    sent = facts.instruction
    if sent.meter and sent.ihd and sent.ihd[1] < sent.meter.installation_date:
        return f"The meter was installed only on {sent.meter.installation_date}."
    return None


@energisation("ENS-301", "REG1022")
def status_is_defined(facts: EnergisationFacts) -> str | None:
    """The status is energised or de-energised, and the point has changes on no more than 500
    dates."""
    status = facts.instruction.status
    if status and status not in items.ENERGISATION_STATUSES:
        return f"A status of {status} cannot be set."
    return "The point has changes on too many dates." if facts.is_overgrown() else None


@energisation("ENS-401", "REG1020")
def change_has_happened(facts: EnergisationFacts) -> str | None:
    """The date is not in the future."""
    day = facts.effective_date
    return f"{day} is still to come." if day > facts.context.today else None


@energisation("ENS-402", "REG1014")
def date_is_not_before_the_current_status(facts: EnergisationFacts) -> str | None:
    """The date is not before the start of the status now in force. The same date corrects it."""
    for one in facts.point.values.get("energisation_status", ()) if facts.point else ():
        if facts.effective_date < one.start <= facts.context.today and not one.carried:
            return f"The status has since changed, on {one.start}."
    return None


@energisation("ENS-403", "REG1019")
def point_is_in_service(facts: EnergisationFacts) -> str | None:
    """The date is not after the Disconnection Date, or the end of supply."""
    if not (facts.point and facts.instruction.status):
        return None
    if facts.effective_date > (last_day := facts.point.details.get("disconnection_date", OPEN)):
        return f"The point was disconnected on {last_day}."
    if "deregistration_date" in facts.point.details or not (facts.era and facts.era.registration):
        return "The point has been de-registered."
    return None
