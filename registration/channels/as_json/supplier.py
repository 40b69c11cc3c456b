"""A supplier's instructions: the D0205's and the D0386's, and Green Deal dates (A39)."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from registration.channels import d0205, green_deal, related
from registration.channels.as_json import shapes
from registration.channels.as_json.base import Entry, JsonChannel, Reader
from registration.channels.as_json.shapes import IDENTIFYING, Fault, Slot
from registration.channels.base import Origin
from registration.instructions import Instruction, Proposed, SupplierChange
from registration.processes.green_deal import END, START, PlanChange
from registration.processes.related import ITEM as PRIMARY
from registration.processes.related import RelationshipChange
from registration.transfer import columns
from smrs.core import formats, mpans
from smrs.parties.identity import NON_CORE, SUPPLIER
from smrs.register import items, records

_ITEM_OF = items.UNDATED | {
    column: item for item in items.DATED.values() for column in records.columns_of(item)
}
_PARSE: dict[str, Callable[[str], Any]] = {
    name: partial(columns.parse_cell, name) for name in _ITEM_OF
}
_PARSE["profile_class"] = formats.PROFILE_CLASS.parse  # The rules say what 00 means.
_NOT_HERE = {
    PRIMARY: "Relate points by the route related-points/.",
    **dict.fromkeys(("status", "carried_over"), "The service works this out."),
    **dict.fromkeys(items.REGISTRATION.keys() - {"supply_start_date"}, "Only CSS can set this."),
}
_PLAN = (START, END)
_ACTIONS = {"create": "C", "amend": "A", "end": "E"}


class Changes(JsonChannel):
    """Another's item has its place in the shape, so that the rules can say whose it is."""

    name, roles = "changes", (SUPPLIER,)
    flow, authority = d0205.D0205Channel.flow, d0205.D0205Channel.authority
    shape = {
        **IDENTIFYING,
        "from_date": shapes.day("When the values take effect."),
        "supply_start_date": shapes.day("Of your Registration. Default: the one for from_date."),
        **shapes.of_items(*(name for name in items.ITEMS if name != PRIMARY)),
    }

    def faults(self, fields: Mapping[str, Any]) -> Iterator[Fault]:
        for name, cause in super().faults(fields):
            yield name, _NOT_HERE.get(name, cause)
        if _has_plan(fields):
            for name in fields:
                if name in _ITEM_OF and name not in _PLAN and fields[name] is not None:
                    yield name, "Green Deal dates go in an instruction of their own."

    def instruction(self, entry: Entry, origin: Origin) -> Instruction:
        fields, read = entry.fields, Reader()
        if _has_plan(fields):
            return _plan(entry, origin)
        given = {name: text for name, text in fields.items() if text is not None}
        got = {name: read(name, given[name], _PARSE[name]) for name in given if name in _PARSE}
        values, from_date = {}, given.get("from_date")
        for item in dict.fromkeys(map(_ITEM_OF.__getitem__, got)):
            start, column = None, f"{item.name}_from"
            if item.name in items.DATED:
                start = (
                    got[column] if column in got else read(column, from_date, formats.parse_date)
                )
            qualifier = got.get(item.qualifier.name) if item.qualifier else None
            values[item.name] = Proposed(got.get(item.name), start, qualifier)
        if all(one.text != from_date for one in read.malformed.values()):
            read("from_date", from_date, formats.parse_date)  # Though no item needs it.
        supply_start = read("supply_start_date", given.get("supply_start_date"), formats.parse_date)
        return SupplierChange(
            sender=origin.sender,
            mpan=read.mpan(entry),
            supply_start_date=supply_start,
            values=values,
            infers_types=True,
            malformed=read.malformed,
            number=entry.number,
            line=entry.line,
        )


class GreenDeal(JsonChannel):
    name, roles = "green-deal", (SUPPLIER, NON_CORE)
    flow, authority = green_deal.D0324Channel.flow, green_deal.D0324Channel.authority
    shape = {**IDENTIFYING, **shapes.of_items(*_PLAN)}

    def faults(self, fields: Mapping[str, Any]) -> Iterator[Fault]:
        yield from super().faults(fields)
        if not _has_plan(fields) and not all(name in fields for name in _PLAN):
            yield START, "Give a date, or give null for both dates to withdraw the plan."

    def instruction(self, entry: Entry, origin: Origin) -> PlanChange:
        return _plan(entry, origin)


class RelatedPoints(JsonChannel):
    name, roles = "related-points", (SUPPLIER,)
    flow, authority = related.D0386Channel.flow, related.D0386Channel.authority
    shape = {
        **IDENTIFYING,
        "action": Slot("On the whole relationship. Default: amend.", choices=tuple(_ACTIONS)),
        "add": Slot("MPANs that become this point's secondaries.", kind=list),
        "remove": Slot("MPANs that cease to be.", kind=list),
    }

    def faults(self, fields: Mapping[str, Any]) -> Iterator[Fault]:
        yield from super().faults(fields)
        if not (fields.get("add") or fields.get("remove")):
            yield "add", "Give at least one MPAN to add or to remove."

    def instruction(self, entry: Entry, origin: Origin) -> RelationshipChange:
        read = Reader()
        primary = read.mpan(entry)
        secondaries = tuple(
            (mpan, code)
            for name, code in (("add", "A"), ("remove", "D"))
            for index, text in enumerate(entry.fields.get(name) or ())
            if (mpan := read(f"{name}.{index}", text, mpans.parse))
        )
        return RelationshipChange(
            sender=origin.sender,
            mpan=primary,
            action=_ACTIONS[entry.fields.get("action") or "amend"],
            secondaries=secondaries,
            linked=tuple(sorted({mpan for mpan, _ in secondaries if mpan != primary})),
            malformed=read.malformed,
            number=entry.number,
            line=entry.line,
        )


def _has_plan(fields: Mapping[str, Any]) -> bool:
    return fields.get(START) is not None or fields.get(END) is not None


def _plan(entry: Entry, origin: Origin) -> PlanChange:
    read = Reader()
    return PlanChange(
        sender=origin.sender,
        mpan=read.mpan(entry),
        start_date=read(START, entry.fields.get(START), formats.parse_date),
        end_date=read(END, entry.fields.get(END), formats.parse_end_date),
        malformed=read.malformed,
        number=entry.number,
        line=entry.line,
    )
