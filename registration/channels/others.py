"""The channels of meter operators, the DCC, the Green Deal database and related points."""

from typing import Any

from registration.channels.base import Channel

CHANNELS: list[Channel[Any]] = []
