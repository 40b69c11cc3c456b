"""The channels of meter operators, the DCC, the Green Deal database and related points."""

from typing import Any

from registration.channels import dcc, green_deal, meters, related
from registration.channels.base import Channel

CHANNELS: list[Channel[Any]] = [
    meters.D0312Channel(),
    meters.D0304Channel(),
    dcc.D0350Channel(),
    green_deal.D0324Channel(),
    related.D0386Channel(),
]
