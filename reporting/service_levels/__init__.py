"""Whether each receipt day's output reached the gateway in time (BSCP501 2.3.1)."""
