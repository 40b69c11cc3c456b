"""Points under Market-wide Half Hourly Settlement (A45): the same timeline, with other agents."""
