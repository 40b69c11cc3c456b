"""A supplier's D0386, which is answered by itself, with response codes."""

from collections.abc import Iterator, Sequence
from typing import IO

from registration.channels import blocks
from registration.channels.base import Channel, Origin
from registration.channels.blocks import Block
from registration.decide import Decision
from registration.processes.related import RelationshipChange
from registration.response_codes import J2240
from smrs.gateway.flows.supplier_layouts import D0386
from smrs.gateway.messages import Message


class D0386Channel(Channel[Block]):
    flow = D0386.name
    authority = "BSCP501 4.1"

    def entries(self, stream: IO[bytes]) -> Iterator[Block]:
        return blocks.read(stream, "18M")

    def instruction(self, entry: Block, origin: Origin) -> RelationshipChange:
        decode = blocks.Decoder()
        first, *rest = map(decode, entry.records)
        primary = first.get("J2243")
        secondaries = tuple((one["J2244"], one.get("J2242")) for one in rest if "J2244" in one)
        return RelationshipChange(
            sender=origin.sender,
            mpan=primary,
            action=first.get("J2241"),
            secondaries=secondaries,
            linked=tuple(sorted({mpan for mpan, _ in secondaries if mpan != primary})),
            malformed=decode.malformed,
            number=first.get("J0109"),
            line=entry.line,
        )

    def replies(self, entry: Block, decision: Decision, origin: Origin) -> Sequence[Message]:
        records = [
            *map(blocks.quote, entry.records),
            *map(D0386["20M"].write, blocks.response_codes(decision, J2240.ACCEPTED)),
        ]
        return [Message(origin.sender, self.flow, records)]
