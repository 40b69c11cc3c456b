"""The running installation: settings, URLs, the command, and the private PostgreSQL."""

import gc

# A chunk of instructions makes half a million small tuples and no cycles. At Python's default
# threshold the collector walks them over and over, for a fifth of the time that the work takes.
gc.set_threshold(200_000)
