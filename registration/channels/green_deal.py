"""The Green Deal database's D0324 as instructions, and the D0340 that answers each."""

from collections.abc import Iterator, Sequence
from typing import IO

from registration.channels import blocks
from registration.channels.base import Channel, Origin
from registration.channels.blocks import Block
from registration.decide import Decision
from registration.processes.green_deal import END, START, PlanChange
from registration.response_codes import J1812
from smrs.gateway.flows.agent_layouts import D0324, D0340
from smrs.gateway.messages import Message

# A J1809 has 20 digits, which is more than an outcome can hold. The reply still quotes it.
_LARGEST_KEPT = 2**63 - 1


class D0324Channel(Channel[Block]):
    flow = D0324.name
    authority = "REC Schedule 27 6.2(b)"

    def entries(self, stream: IO[bytes]) -> Iterator[Block]:
        return blocks.read(stream, "03H")

    def instruction(self, entry: Block, origin: Origin) -> PlanChange:
        decode = blocks.Decoder({"J1787": START, "J1788": END})
        point, dates = map(decode, entry.records)
        number = point.get("J1809")
        return PlanChange(
            sender=origin.sender,
            mpan=point.get("J1813"),
            start_date=dates.get("J1787"),
            end_date=dates.get("J1788"),
            malformed=decode.malformed,
            number=number if number and number <= _LARGEST_KEPT else None,
            line=entry.line,
        )

    def replies(self, entry: Block, decision: Decision, origin: Origin) -> Sequence[Message]:
        records = [
            D0340["42H"].write_named(blocks.quotable(entry.records[0])),
            *map(D0340["43H"].write, blocks.response_codes(decision, J1812.ACCEPTED)),
        ]
        return [Message(origin.sender, D0340.name, records)]
