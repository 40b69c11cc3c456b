"""A meter operator's instructions (D0312, D0304), and the DCC's (D0350)."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from registration.channels import blocks, dcc, meters
from registration.channels.as_json import shapes
from registration.channels.as_json.base import Entry, JsonChannel, Reader
from registration.channels.as_json.shapes import IDENTIFYING, Slot
from registration.channels.base import Origin
from registration.decide import Decision
from registration.meter_edits import Fitted, Removed
from registration.processes.dcc import ITEM as FLAG
from registration.processes.dcc import FlagChange
from registration.processes.meters import MeterDetails, ProviderChange
from smrs.core import formats
from smrs.gateway.flows.agent_layouts import D0312
from smrs.gateway.flows.dictionary import FIELDS
from smrs.gateway.messages import Message
from smrs.parties.identity import METER_OPERATOR, NON_CORE
from smrs.register import items

# The register keeps none of these, but the supplier's copy of the D0312 carries them.
_PASSED_ON = {"location": "J0419", "esme_id": "J2312", "register_digits": "J2313"}
_REFS = {name: item.j for name, item in items.METER.items()} | _PASSED_ON
_PARSE: dict[str, Callable[[str], Any]] = {
    **{name: item.format.parse for name, item in items.METER.items()},
    **{name: FIELDS[ref].read for name, ref in _PASSED_ON.items()},
}
_GROUPS = {"installed": "12D", "removed": "13D"}


def _needed(*names: str) -> dict[str, Slot]:
    return {name: shapes.of_item(items.METER[name], required=True) for name in names}


def _passed_on(name: str, kind: type = str) -> dict[str, Slot]:
    return {name: Slot(f"{FIELDS[_PASSED_ON[name]].name}, for the supplier.", kind=kind)}


_INSTALLED = (
    _needed(*Fitted._fields)
    | _passed_on("location")
    | _passed_on("esme_id")
    | _passed_on("register_digits", int)
)
_REMOVED = _needed(*Removed._fields, "asset_provider") | _passed_on("esme_id")


class Meters(JsonChannel):
    name, roles = "meter-details", (METER_OPERATOR,)
    flow, authority = meters.D0312Channel.flow, meters.D0312Channel.authority
    shape = {
        **IDENTIFYING,
        "installed": Slot("Meters that are in place.", kind=list, of=_INSTALLED),
        "removed": Slot("Meters that have been taken out.", kind=list, of=_REMOVED),
    }

    def instruction(self, entry: Entry, origin: Origin) -> MeterDetails:
        read = Reader()
        mpan = read.mpan(entry)
        fitted, removed = (_meters(entry, name, read) for name in _GROUPS)
        return MeterDetails(
            sender=origin.sender,
            mpan=mpan,
            fitted=tuple(Fitted(*map(one.get, Fitted._fields)) for one in fitted),
            removed=tuple(Removed(*map(one.get, Removed._fields)) for one in removed),
            malformed=read.malformed,
            number=entry.number,
            line=entry.line,
        )

    def replies(self, entry: Entry, decision: Decision, origin: Origin) -> Sequence[Message]:
        """The suppliers get the D0312 that they would have had from a file."""
        quotation = [blocks.written(D0312["11D"], {"J0003": decision.instruction.mpan})]
        quotation += [
            blocks.written(D0312[group], {_REFS[field]: value for field, value in one.items()})
            for name, group in _GROUPS.items()
            for one in _meters(entry, name, Reader())
        ]
        return meters.answers(quotation, decision, origin)[1:]


def _meters(entry: Entry, name: str, read: Reader) -> list[Mapping[str, Any]]:
    return [
        {
            field: read(f"{name}.{index}.{field}", str(value), _PARSE[field])
            for field, value in one.items()
            if value is not None
        }
        for index, one in enumerate(entry.fields.get(name) or ())
    ]


class AssetProvider(JsonChannel):
    name, roles = "asset-provider", (METER_OPERATOR,)
    flow, authority = meters.D0304Channel.flow, meters.D0304Channel.authority
    shape = {
        **IDENTIFYING,
        **_needed("asset_provider"),
        "from_date": shapes.day("The new provider's first day.", required=True),
        "serial_numbers": Slot("The meters that change hands.", required=True, kind=list),
    }

    def instruction(self, entry: Entry, origin: Origin) -> ProviderChange:
        fields, read = entry.fields, Reader()
        serials = (
            read(f"serial_numbers.{index}", text, _PARSE["serial_number"])
            for index, text in enumerate(fields["serial_numbers"])
        )
        return ProviderChange(
            sender=origin.sender,
            mpan=read.mpan(entry),
            asset_provider=read("asset_provider", fields["asset_provider"], formats.MPID.parse),
            from_date=read("from_date", fields["from_date"], formats.parse_date),
            serial_numbers=tuple(filter(None, serials)),
            malformed=read.malformed,
            number=entry.number,
            line=entry.line,
        )


class DccFlag(JsonChannel):
    name, roles = "dcc-flag", (NON_CORE,)
    flow, authority = dcc.D0350Channel.flow, dcc.D0350Channel.authority
    shape = {
        **IDENTIFYING,
        FLAG: shapes.of_item(items.DATED[FLAG], required=True),
        "from_date": shapes.day("When the flag takes effect.", required=True),
        "supplier": Slot("Whom you take to supply the point.", required=True),
    }

    def instruction(self, entry: Entry, origin: Origin) -> FlagChange:
        fields, read = entry.fields, Reader()
        return FlagChange(
            sender=origin.sender,
            mpan=read.mpan(entry),
            flag=read("flag", fields[FLAG], items.DATED[FLAG].format.parse),
            from_date=read("from_date", fields["from_date"], formats.parse_date),
            supplier=read("supplier", fields["supplier"], formats.MPID.parse),
            malformed=read.malformed,
            number=entry.number,
            line=entry.line,
        )
