"""Answers to a file as a whole. Provisional: no layout is public, so these are our own."""

from smrs.gateway.flows import dictionary
from smrs.gateway.flows.fields import Field
from smrs.gateway.flows.layout import Flow, Group

_ITEMS = dictionary.FIELDS | {
    "flow": Field("flow", "Data Flow Reference", "CHAR(5)"),
    "received": Field("received", "File Received Timestamp", "DATETIME"),
}
_FILE = "J1064? flow received"

P0024 = Flow(
    "P0024",
    "001",
    "Acknowledgement",
    "P>U P>G",
    Group("ACK", "1-*", "File Received", _FILE, items=_ITEMS),
)

P0035 = Flow(
    "P0035",
    "001",
    "Invalid Data",
    "P>U P>G A>P B>P X>P",
    Group(
        "INV", "1-*", "File Not Loaded", _FILE, Group("RSN", "1-*", "Fault", "J0012"), items=_ITEMS
    ),
)
