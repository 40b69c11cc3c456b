"""What the codes in flows mean, for those who read them decoded."""

from collections.abc import Collection
from functools import reduce
from operator import or_

from django.db.models import F, Q

from mdd import tables
from mdd.models import Entry
from registration.response_codes import RESPONSES
from registration.rules import reasons
from smrs.core.errors import BadValue
from smrs.gateway import excerpts
from smrs.gateway.flows import decoding
from smrs.register import items

_AGGREGATORS_TYPES = {
    "01": "appointment, or Selective Refresh",
    "02": "Data Collector",
    "03": "Profile Class and SSC",
    "04": "Measurement Class",
    "05": "Energisation Status",
    "06": "GSP Group",
    "07": "Line Loss Factor Class",
    "08": "Full Refresh",
}
_TYPES = {
    "SP02": "a supplier's change",
    "SP20": "first Registration confirmed",
    "SP24": "change confirmed",
    "SP26": "disconnection, to a future supplier",
    "SP27": "disconnection, to the supplier",
    "SP28": "the distributor's change, to a future supplier",
    "SP29": "the distributor's change, to the supplier",
    "SP30": "change rejected",
    "SP40": "switch confirmed",
    "SP43": "the outgoing supplier's details",
    "SP84": "refresh",
    "SP90": "summary of a file",
    "DC01": "change of DCC Service Flag",
    "DC11": "change of flag rejected",
    "DC90": "summary of a file",
} | {
    prefix + number: f"{kind}: {subject}"
    for prefix, kind in (("HH", "half hourly"), ("NH", "non half hourly"))
    for number, subject in _AGGREGATORS_TYPES.items()
}
_IN_MDD = {
    "gsp_group": tables.GSP_GROUPS,
    "llfc": tables.LLFCS,
    "mtc": tables.AREA_MTCS,
    "profile_class": tables.PROFILE_CLASSES,
    "ssc": tables.SSCS,
}
_CODED = {items.DATED[name].j: (items.DATED[name], table) for name, table in _IN_MDD.items()}
_PARTICIPANTS = "J0002 J0084 J0178 J0183 J0189 J0205 J0923 J0926 J0927 J1095 J1677 J1837".split()


def install() -> None:
    known = {item.j: item.meanings for item in items.ITEMS.values() if item.j and item.meanings}
    known |= {one.j: items.AGENT_TYPES for n in items.AGENTS if (one := items.DATED[n].qualifier)}
    known |= {kind.__name__: {one.value: one.meaning for one in kind} for kind in RESPONSES}
    known |= {"J0107": reasons.MEANINGS, "J0723": _TYPES, "J1109": _TYPES}
    known["J1099"] = items.ENERGISATION_STATUSES
    decoding.MEANINGS.update({ref: meanings.get for ref, meanings in known.items()})
    excerpts.DESCRIBERS.append(_from_mdd)


def _from_mdd(distributor_mpid: str, codes: Collection[excerpts.Code]) -> dict[excerpts.Code, str]:
    """As the release in force describes them, in one query."""
    sought = {code: key for code in codes if (key := _key(distributor_mpid, *code))}
    if not sought:
        return {}
    wanted = (
        Q(table=name, key__in={key for table, key in sought.values() if table == name})
        for name in {table for table, _ in sought.values()}
    )
    found = Entry.objects.filter(reduce(or_, wanted), removed_in=None)
    latest_last = found.order_by(F("from_date").asc(nulls_first=True))
    words = {
        (t, key): text for t, key, text in latest_last.values_list("table", "key", "description")
    }
    return {code: words[key] for code, key in sought.items() if key in words}


def _key(distributor_mpid: str, ref: str, text: str) -> tuple[str, str] | None:
    if not text.isprintable():
        return None
    if ref in _PARTICIPANTS:
        return "Market_Participant", text
    if ref not in _CODED:
        return None
    item, table = _CODED[ref]
    try:
        code = item.format.parse(text)
    except BadValue:
        return None
    return table.name, f"{distributor_mpid} {code}" if table.by_distributor else code
