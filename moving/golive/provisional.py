"""The formats that no public source confirms. Each must be agreed before going live."""

from collections.abc import Callable
from typing import NamedTuple

from smrs.core.options import Options


class Format(NamedTuple):
    title: str
    doubt: str
    ask: str  # Who can confirm it.
    page: str  # Under docs/.
    is_used: Callable[[Options], bool] = lambda options: True


FORMATS = {
    "css": Format(
        "Messages to and from CSS",
        "The whole format is our own, so the real CSS cannot read it without an adapter.",
        "the CSS Provider",
        "css.md",
    ),
    "flows": Format(
        "Flow files",
        "Trailer counts, times, file names, instruction types and reason codes are our readings.",
        "the suppliers and the network's gateway provider",
        "flows.md#provisional",
    ),
    "d0209": Format(
        "The D0209's contents",
        "Each instruction type's groups, its significant date and a Full Refresh are our readings.",
        "the Data Aggregators",
        "flows.md#the-d0209",
    ),
    "pool-checksum": Format(
        "The Pool format's checksum",
        "How it is worked out is our reading.",
        "the parties that take Pool files",
        "flows.md#provisional",
        lambda options: options.envelope == "pool",
    ),
    "meters": Format(
        "Answers to the D0312 and D0304",
        "The response codes, and the stand-ins for unreadable values, are our own.",
        "the Meter Operators",
        "meters.md#what-is-provisional",
    ),
    "smart-and-related": Format(
        "The D0350, D0324 and D0386",
        "The action codes and response codes are our own.",
        "the DCC, the Green Deal database and the suppliers",
        "smart-and-related.md#what-is-provisional",
    ),
    "mdd": Format(
        "MDD sets and their acknowledgements",
        "The P0024 and P0035 are our own, and two tables are read by position.",
        "the MDD manager",
        "mdd.md#what-is-provisional",
    ),
    "receipts": Format(
        "Delivery receipts, and a party's P0035",
        "Both layouts are our own.",
        "the network's gateway provider",
        "failed-files.md#delivery-receipts",
    ),
    "dip": Format(
        "The link to the DIP",
        "The signing recipe, the retries and the status messages are our readings.",
        "the DIP Manager",
        "dip.md#what-is-provisional",
    ),
    "mhhs": Format(
        "MHHS messages",
        "Most recipients, rules and lapse times are our readings of the schemas.",
        "Elexon",
        "mhhs.md#provisional",
    ),
    "sp07": Format(
        "SP07 as a P0045 file",
        "Its records, recipient, checksum and groupings are unconfirmed.",
        "BSCCo, against BSCP533 Appendix A",
        "reports.md#sp07-as-a-file",
    ),
    "additional-points": Format(
        "Requests for additional points",
        "The fields are our own, as the SDES forms are not public.",
        "the REC Code Manager",
        "additional-points.md#what-is-provisional",
    ),
    "gas": Format(
        "The CDSP's files, and gas messages",
        "The whole format is our own.",
        "the CDSP",
        "gas.md",
        lambda options: options.gas == "on",
    ),
}
