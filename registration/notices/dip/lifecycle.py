"""An MHHS point's creation, Registrations, disconnection and status (REC Schedule 27 3, 4)."""

from collections.abc import Iterator
from datetime import date

from registration.channels import dip_format
from registration.mhhs.following import last_day_of_supply
from registration.notices.dip.difference import Difference
from smrs.core.working_days import DAY
from smrs.gateway.dip.messages import ENQUIRY_SERVICE, end_of, midnight
from smrs.gateway.messages import Message
from smrs.register import items
from smrs.register.timeline import OPEN, Status

_SITE = ("B022", "B023", "B024", "B025", "B026")
_SMART = ("B029", "B030", "B031")


def creation(change: Difference) -> Message:
    day = change.after.eras[0].start
    blocks = change.site(day).blocks("B001", *_SITE) | dip_format.status(Status.NEW, day)
    return change.draft("IF-050", "MPANCreation", blocks, [ENQUIRY_SERVICE], day)


def registrations(change: Difference) -> Iterator[Message]:
    before, after = change.before, change.after
    known = {one[:2] for one in before.secured if before.is_mhhs(one.start)}
    for supply in after.secured:
        if supply[:2] in known or not after.is_mhhs(supply.start):
            continue
        day, gainer = supply.start, dip_format.supplier(supply.supplier)
        site, last_day = change.site(day), after.era_on(day - DAY)
        old = last_day.registration if last_day else None
        shared = site.registration(supply) | dip_format.current_services(last_day)
        shared |= site.blocks(*_SITE, *_SMART)
        blocks = shared | dip_format.incoming_supplier(supply) | site.blocks("B004", "B037List")
        to = [gainer, *change.onlookers]
        if old:
            blocks |= dip_format.outgoing_supplier(old)
            # A legacy loser is not on the DIP for this point. CSS tells it.
            to += [dip_format.supplier(old.supplier)] if last_day and last_day.is_mhhs else []
        event = "ChangeOfSupplier" if old else "InitialRegistration"
        yield change.draft("IF-001", event, blocks, to, day)
        gained = shared | site.blocks("B905List")
        yield change.draft("IF-002", "GainMPANInfo", gained, [gainer], day)


def endings(change: Difference) -> Iterator[Message]:
    """IF-009, for suppliers, the distributor and the enquiry service (REC Schedule 27 4.1.3)."""
    before, after = change.before, change.after
    was, now = before.disconnection_by(change.before_day), after.disconnection_by(change.day)

    def notice(event: str, blocks: dip_format.Block, day: date) -> Iterator[Message]:
        if after.is_mhhs(day) or after.is_mhhs(change.day):
            to = [*change.suppliers(day), *change.onlookers]
            yield change.draft("IF-009", event, blocks, to, day)

    if now and now != was:
        cause = items.DISCONNECTION_CAUSES.get(after.details.get("disconnection_cause", ""))
        block = {"disconnectionEffectiveFromDate": midnight(now), "additionalInformation": cause}
        yield from notice("MPANDisconnection", {"B041": block}, now)
    elif was and not now:
        block = {"reconnectionEffectiveFromDate": midnight(was)}
        yield from notice("MPANReconnection", {"B098": block}, was)
    if (last_day := last_day_of_supply(after)) and last_day != last_day_of_supply(before):
        block = {"CSSMPANDeRegistrationDate": midnight(last_day)}
        yield from notice("CSSDeRegistration", {"B042": block}, last_day)


def reversals(change: Difference) -> Iterator[Message]:
    """For each period under MHHS that has been given an end, or is no longer to begin."""
    ends = dict(change.after.mhhs)
    for start, end in change.before.mhhs:
        first_day = ends.get(start, start)
        era = change.after.era_on(first_day) if first_day < end else None
        if era and not era.is_mhhs and (supply := era.registration):
            blocks = change.site(first_day).registration(supply)
            blocks |= {"B094": {"MHHSRegimeEndDate": end_of(first_day - DAY)}}
            blocks |= dip_format.incoming_supplier(supply)
            eras = (one for one in change.before.eras if one.end >= first_day and one.is_mhhs)
            to = [dip_format.supplier(s.supplier) for one in eras if (s := one.registration)]
            event = "ReverseMigNotification"
            yield change.draft("IF-003", event, blocks, [*to, *change.onlookers], first_day)


def status(change: Difference) -> Iterator[Message]:
    """IF-050, which goes with the update to CSS (REC Schedule 27 4.1.4A)."""
    before, after, day = change.before, change.after, change.day
    if not change.eras_from(min(day, after.details.get("disconnection_date", OPEN))):
        return
    if (now := after.status(day)) is not before.status(change.before_day):
        blocks = dip_format.status(now, _since(change, now))
        yield change.draft("IF-050", "MPStatusChange", blocks, [ENQUIRY_SERVICE], day)
    if (plan := dip_format.green_deal(after)) != dip_format.green_deal(before):
        yield change.draft("IF-050", "GreenDeal", plan, [ENQUIRY_SERVICE], day)


def _since(change: Difference, status: Status) -> date:
    point = change.after
    if status is Status.DISCONNECTED:
        return date.fromisoformat(str(point.details["disconnection_date"]))
    if reversed_day := change.before.disconnection_by(change.before_day):
        return reversed_day
    if status is Status.REGISTERED:
        return point.secured[0].start
    whole = (e.start for e in point.eras if e.value("energisation_status") and not e.lacks())
    return next(whole, change.day)
