"""Changes to an MHHS point's own data: IF-006, IF-008, IF-018, IF-043 and IF-044."""

from collections.abc import Iterator, Sequence
from datetime import date

from registration.channels import dip_format
from registration.notices.dip.difference import Difference
from smrs.gateway.messages import Message
from smrs.register import items
from smrs.register.timeline import Meter

# For each item: the interface, the event and its blocks.
_DATED = {
    "gsp_group": ("IF-018", "GSPChg", "B001", "B022"),
    "llfc": ("IF-018", "DUOSTariffIDChg", "B024"),
    "energy_flow": ("IF-018", "EnergyDirection", "B023"),
    "domestic_premises": ("IF-018", "DomPremInd", "B028"),
    "dcc_service_flag": ("IF-018", "DCCEnrolment", "B029"),
    "connection_type": ("IF-043", "ConnectionTypeChange", "B023"),
    "market_segment": ("IF-044", "MarketSegmentChange", "B026", "B023"),
}
_UNDATED = {
    items.ADDRESS: ("IF-018", "AddressChg", "B001", "B022"),
    ("metered",): ("IF-018", "MUMIndicator", "B023"),
}


def changes(change: Difference) -> Iterator[Message]:
    before, after = change.before, change.after
    if before is after:
        return
    for names, notice in _UNDATED.items() if before.details is not after.details else ():
        is_changed = any(before.details.get(name) != after.details.get(name) for name in names)
        if is_changed and (eras := change.eras_from(change.day)):
            yield from _notice(change, max(change.day, eras[0].start), *notice)
    for name, notice in _DATED.items():
        for day, _ in change.news(name):
            yield from _notice(change, day, *notice)
    if before.meters != after.meters:
        yield from _meters(change)
    for day, status in change.news("energisation_status"):
        blocks, taken = (
            dip_format.energisation(status.value, status.start),
            dip_format.response("A"),
        )
        to = change.everyone(day)
        yield change.draft("IF-008", "EnergisationStatusChange", blocks, to, day, response=taken)


def _notice(
    change: Difference, day: date, interface: str, event: str, *names: str
) -> Iterator[Message]:
    blocks = change.site(day).blocks(*names)
    if len(blocks) == len(names):  # A DCC flag that the DIP does not list cannot be sent.
        yield change.draft(interface, event, blocks, change.everyone(day), day)


def _meters(change: Difference) -> Iterator[Message]:
    old, new = dip_format.stays(change.before), dip_format.stays(change.after)
    gone = [rows for key, rows in old.items() if key not in new]
    fitted, removed, events = [], [], []
    for key, rows in new.items():
        # A meter whose serial number or installation date is corrected keeps the other.
        alike = (one for one in gone if one[0][0] == key[0] or one[0][1] == key[1])
        was = old.get(key) or next(alike, None)
        if not was:
            fitted.append(rows)
        elif was in gone:
            gone.remove(was)
        if rows[0].removal_date and not (was and was[0].removal_date):
            removed.append(dip_format.removed_meter(key[0], rows[0].removal_date))
        elif was and was != rows and rows[0].meter_type in dip_format.METER_TYPES:
            events.append(_updated(was[0], rows))
    removed += [dip_format.removed_meter(*rows[0][:2]) for rows in gone]  # It was never there.
    installs = [
        {"B906": dip_format.reported_meter(rows[0], providers)}
        for rows in fitted
        if rows[0].meter_type in dip_format.METER_TYPES and (providers := _providers(rows))
    ]
    for _, display in change.news("ihd_status") if installs else ():
        installs[0] |= dip_format.display(display.value, display.start)
    if len(installs) == len(removed) == 1:
        events.append(("MeterExchange", installs[0] | removed[0]))
    else:
        events += [("MeterInstall", one) for one in installs]
        events += [("MeterRemoval", one) for one in removed]
    touched = set(change.before.meters).symmetric_difference(change.after.meters)
    days = [one.removal_date for one in touched if one.removal_date and one in change.after.meters]
    day = min([change.day, *days, *(rows[0].installation_date for rows in fitted)])
    for event, blocks in events if change.eras_from(day) else ():
        blocks |= change.site(change.day).blocks("B905List")
        to = change.everyone(_last_served(change, day))
        yield change.draft("IF-006", event, blocks, to, day, response=dip_format.response("A"))


def _last_served(change: Difference, day: date) -> date:
    """A meter may come out after supply has ended, and its last service must hear the answer."""
    served = [era.start for era in change.after.eras if era.registration and era.start <= day]
    return served[-1] if served else day


def _updated(was: Meter, rows: Sequence[Meter]) -> tuple[str, dip_format.Block]:
    now = rows[0]
    new_serial = now.serial_number if now.serial_number != was.serial_number else None
    meter = now._replace(serial_number=was.serial_number)
    blocks = {"B906": dip_format.reported_meter(meter, _providers(rows), new_serial)}
    if was.removal_date:
        return "MeterHistoryUpdate", blocks | dip_format.removed_meter(meter[0], now.removal_date)
    return "MeterUpdate", blocks


def _providers(rows: Sequence[Meter]) -> list[tuple[str, date]]:
    return [(one.asset_provider, one.asset_provider_from) for one in rows if one.asset_provider]
