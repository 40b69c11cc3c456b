"""A meter operator's D0312 and D0304. Each is answered by itself, with response codes."""

from collections.abc import Iterator, Sequence
from typing import IO

from registration.channels import blocks
from registration.channels.base import Channel, Origin
from registration.channels.blocks import Block
from registration.decide import Decision
from registration.meter_edits import Fitted, Removed
from registration.processes.meters import MeterDetails, ProviderChange, suppliers_concerned
from registration.response_codes import J2255, J2256
from smrs.gateway.flows.agent_layouts import D0304, D0312
from smrs.gateway.messages import Message


class D0312Channel(Channel[Block]):
    flow = D0312.name
    authority = "BSCP501 3.2A"

    def entries(self, stream: IO[bytes]) -> Iterator[Block]:
        return blocks.read(stream, "11D")

    def instruction(self, entry: Block, origin: Origin) -> MeterDetails:
        decode = blocks.Decoder()
        (_, point), *meters = [(one.group.id, decode(one)) for one in entry.records]
        return MeterDetails(
            sender=origin.sender,
            mpan=point.get("J0003"),
            fitted=tuple(
                Fitted(one.get("J0004"), one.get("J0483"), one.get("J1677"), one.get("J0848"))
                for group, one in meters
                if group == "12D"
            ),
            removed=tuple(
                Removed(one.get("J0004"), one.get("J1269"))
                for group, one in meters
                if group == "13D"
            ),
            malformed=decode.malformed,
            line=entry.line,
        )

    def replies(self, entry: Block, decision: Decision, origin: Origin) -> Sequence[Message]:
        return answers([*map(blocks.quote, entry.records)], decision, origin)


def answers(quotation: Sequence[str], decision: Decision, origin: Origin) -> list[Message]:
    """The D0312 for the sender, and then the same for each supplier concerned."""
    records = [
        *quotation,
        D0312["76M"].write(origin.sender.mpid),
        *map(D0312["77M"].write, blocks.response_codes(decision, J2256.ACCEPTED)),
    ]
    sent, point = decision.instruction, decision.before
    assert isinstance(sent, MeterDetails)
    suppliers = suppliers_concerned(sent, point, origin.receipt_day) if point else []
    return [Message(party, D0312.name, records) for party in (origin.sender, *suppliers)]


class D0304Channel(Channel[Block]):
    flow = D0304.name
    authority = "BSCP501 3.2B"

    def entries(self, stream: IO[bytes]) -> Iterator[Block]:
        return blocks.read(stream, "78C")

    def instruction(self, entry: Block, origin: Origin) -> ProviderChange:
        assert entry.heading, "The reader lets no 78C come before the 77C."
        decode = blocks.Decoder()
        provider, point, *equipment = map(decode, (entry.heading, *entry.records))
        return ProviderChange(
            sender=origin.sender,
            mpan=point.get("J0003"),
            asset_provider=provider.get("J1677"),
            from_date=provider.get("J1682"),
            serial_numbers=tuple(one["J0004"] for one in equipment if "J0004" in one),
            malformed=decode.malformed,
            line=entry.line,
        )

    def replies(self, entry: Block, decision: Decision, origin: Origin) -> Sequence[Message]:
        assert entry.heading
        records = [
            *map(blocks.quote, (entry.heading, *entry.records)),
            *map(D0304["72M"].write, blocks.response_codes(decision, J2255.ACCEPTED)),
        ]
        return [Message(origin.sender, self.flow, records)]
