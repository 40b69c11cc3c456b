"""A point as one of its suppliers should hold it: the records of a D0204 (A22)."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import lru_cache

from registration.notices import fields
from smrs.gateway.flows.supplier_layouts import D0204
from smrs.gateway.messages import Message
from smrs.parties.identity import PartyId
from smrs.register import items, records
from smrs.register.timeline import OPEN, Dated, Era, Registration, Timeline

REFRESH = "SP84"

# The groups that list a dated item's values, in the order of the flow.
_NETWORK = {"451": "gsp_group", "450": "llfc"}
_SETTLEMENT = {
    "445": "energisation_status",
    "447": "mtc",
    "448": "profile_class",
    "449": "ssc",
    "446": "measurement_class",
    "764": "data_aggregator",
    "443": "data_collector",
    "444": "meter_operator",
    "90H": "dcc_service_flag",
}
_SMART = {"92H": "smso", "93H": "ihd_status"}
ITEMS = (*_NETWORK.values(), *_SETTLEMENT.values(), *_SMART.values())


def legacy_registrations(point: Timeline, supplier: str) -> list[Registration]:
    """Those of its own that have a legacy day, each ending at any migration that stands (A45)."""
    migration = point.details.get("mhhs_from", OPEN)
    return [
        one._replace(end=min(one.end, migration))
        for one in point.secured
        if one.supplier == supplier and point.has_legacy_day(one.start, one.end)
    ]


def position(
    point: Timeline,
    supplier: str,
    distributor: str,
    *,
    since: date,
    today: date,
    received: Mapping[date, date],
    eras: Sequence[Era] | None = None,
) -> list[str]:
    """Its own days from one on. `received` gives a Registration's receipt day by its start.

    `eras` may stand in for the point's, if they have the supplier's own days and `ITEMS`.
    """
    own = [one for one in legacy_registrations(point, supplier) if one.end > since]
    ends_by = {one.start: one.end for one in own}
    eras = [
        era
        for era in (point.eras if eras is None else eras)
        if era.end > since and era.registration and not era.is_mhhs
        if era.start < ends_by.get(era.registration.start, date.min)
    ]
    if not eras:
        return []
    # The undated items are now another supplier's to set, and so not this one's to see.
    is_current = own[-1].end > today
    smets = point.details.get("smets_version") if is_current else None
    indicator, related = (
        fields.relations(point, D0204["48M"]) if is_current else (fields.NOT_RELATED, [])
    )
    ends = {one.start: one.end for one in point.secured}
    return [
        D0204["440"].write_named({"J0003": point.mpan} | fields.of_address(point)),
        *_values(eras, _NETWORK, distributor),
        *(
            D0204["441"].write(start, None, records.last_day(ends[start]), received[start])
            for start, *_ in own
        ),
        *_values(eras, _SETTLEMENT, distributor),
        *([D0204["91H"].write(smets)] if smets else []),
        *_values(eras, _SMART, distributor),
        D0204["47M"].write(indicator),
        *related,
    ]


def without_registrations(section: Sequence[str]) -> list[str]:
    return [record for record in section if not record.startswith("441|")]


def opening() -> str:
    return D0204["763"].write(None, REFRESH)


def instruction(supplier: PartyId, section: Sequence[str]) -> Message:
    return Message(supplier, D0204.name, [opening(), *section])


def _values(eras: Sequence[Era], groups: Mapping[str, str], distributor: str) -> list[str]:
    found = []
    for group, name in groups.items():
        last = None
        for era in eras:
            dated = era.values.get(name)
            if not dated or dated.start == last or not dated.value:
                continue
            last = dated.start
            if name == "llfc":
                found.append(_record(group, dated.value, distributor, last))
            elif name in items.AGENTS:
                found.append(_record(group, dated.value, _type(dated, era), last))
            else:
                found.append(_record(group, dated.value, last))
    return found


@lru_cache(maxsize=100_000)  # Many points have the same value from the same day.
def _record(group: str, *values: object) -> str:
    return D0204[group].write(*values)


def _type(agent: Dated, era: Era) -> str:
    """An agent imported before its point had a class has no type, and the flow needs one."""
    return agent.qualifier or (era.kind.agent_type if era.kind else "N")
