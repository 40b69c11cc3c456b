"""The DCC's D0350 as instructions, and the D0351 and D0172 that answer it."""

from collections.abc import Iterator, Sequence
from typing import IO

from registration.channels import blocks, d0205
from registration.channels.base import Channel, Origin
from registration.channels.blocks import Block
from registration.decide import Decision
from registration.instructions import Malformed
from registration.processes.dcc import FlagChange
from smrs.gateway.flows.agent_layouts import D0350, D0351
from smrs.gateway.messages import Message

_TYPE = "DC01"
_NAMES = {
    "J0109": "number",
    "J0723": "type",
    "J0003": "mpan",
    "J1833": "flag",
    "J1834": "from_date",
    "J0084": "supplier",
}


class D0350Channel(Channel[Block]):
    flow = D0350.name
    authority = "REC Schedule 27 6.2(a)"

    def entries(self, stream: IO[bytes]) -> Iterator[Block]:
        return blocks.read(stream, "82H")

    def instruction(self, entry: Block, origin: Origin) -> FlagChange:
        decode = blocks.Decoder(_NAMES)
        fields = decode(entry.records[0])
        if fields.get("J0723", _TYPE) != _TYPE:
            decode.malformed["type"] = Malformed(fields["J0723"], f"is not {_TYPE}")
        return FlagChange(
            sender=origin.sender,
            mpan=fields.get("J0003"),
            flag=fields.get("J1833"),
            from_date=fields.get("J1834"),
            supplier=fields.get("J0084"),
            malformed=decode.malformed,
            number=fields.get("J0109"),
            line=entry.line,
        )

    def replies(self, entry: Block, decision: Decision, origin: Origin) -> Sequence[Message]:
        codes = sorted({reason.code for reason in decision.findings.reasons}, key=int)
        if not codes:
            return ()
        fields = blocks.Decoder()(entry.records[0])
        ours = {"J0109": None, "J0723": "DC11", "J0821": origin.receipt_day}
        rejection = D0351["84H"].write_named(fields | ours | {"J1017": fields.get("J0109", 0)})
        return [Message(origin.sender, D0351.name, [rejection, *map(D0351["85H"].write, codes)])]

    def closing(
        self, stream: IO[bytes], origin: Origin, accepted: int, rejected: int
    ) -> Sequence[Message]:
        return d0205.summary_of(stream, origin, accepted, rejected)
