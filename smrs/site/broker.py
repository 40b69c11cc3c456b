"""The embedded broker: kombu's, which keeps each message in a file."""

from queue import Empty
from typing import Any

from kombu.transport import filesystem


class Channel(filesystem.Channel):
    def _get(self, queue: str, timeout: float | None = None) -> Any:
        """kombu may take a file before it is written, which would stop the worker."""
        try:
            return super()._get(queue)
        except ValueError:
            raise Empty from None  # The next tick makes up for it.


class Transport(filesystem.Transport):
    Channel = Channel
