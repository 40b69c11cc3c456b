"""What higher apps add to the demo. They register here, since this imports nothing slow."""

from collections.abc import Callable
from typing import Any

from smrs.parties.models import Distributor

# Each is called on every Working Day's morning, with the number of Working Days still to come.
SCENES: list[Callable[[Distributor, int], None]] = []
# Each is called on every morning of any run, with a `play.Morning`.
SIDE_PLOTS: list[Callable[[Any], None]] = []
