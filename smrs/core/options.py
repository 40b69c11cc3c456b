"""The readings of unclear rules that an operator may change. `Setting` rows date the changes."""

from dataclasses import dataclass, field, fields
from typing import Any

from smrs.core import formats
from smrs.core.errors import BadValue


def _option(
    default: Any, meaning: str, choices: tuple[str, ...] = (), least: int = 1, most: int = 120
) -> Any:
    about = {"meaning": meaning, "choices": choices, "least": least, "most": most}
    return field(default=default, metadata=about)


@dataclass(frozen=True)
class Options:
    date_before_supply_start: str = _option(
        "move", "A supplier's date before its Supply Start Date (A29)", ("move", "reject")
    )
    profile_on_half_hourly: str = _option(
        "reject", "A Profile Class or SSC sent for a half hourly point (A25)", ("reject", "ignore")
    )
    unknown_mtc: str = _option("warn", "An MTC that MDD does not list (A42)", ("warn", "reject"))
    final_reconciliation_months: int = _option(
        14, "Months from a Settlement Day to its Final Reconciliation (A28)"
    )
    near_final_reconciliation: str = _option(
        "warn", "A change in the last 5 Working Days before that run (A28)", ("warn", "reject")
    )
    earlier_aggregator_months: int = _option(
        24, "Months for which an earlier NHH aggregator hears of a new collector (A34)"
    )
    d0213: str = _option(
        "send", "The D0213 that tells a later supplier of a change (A33)", ("send", "withhold")
    )
    d0260: str = _option(
        "send",
        "The D0260 that gives a new supplier the old one's details (A33)",
        ("send", "withhold"),
    )
    bulk_change_threshold: int = _option(
        20_000, "Points whose agents one supplier may change in a day unapproved (A41)", most=10**7
    )
    dcc_mpid: str = _option("DCCO", "The participant that sets the DCC Service Flag")
    gdcc_mpid: str = _option("GDCC", "The participant that sends Green Deal dates (A39)")
    missing_mdd_table: str = _option(
        "hold-if-live",
        "An instruction with a check whose MDD table is not loaded (A60)",
        ("hold-if-live", "hold", "skip"),
    )
    waived_mdd_tables: tuple[str, ...] = _option(
        (), "MDD tables that a manager lets the service run without, with commas between (A60)"
    )
    envelope: str = _option("user", "The envelope of the flow files that we send", ("user", "pool"))
    financial_year_first_quarter: int = _option(
        2, "The calendar Quarter that opens the Financial Year (A5)", most=4
    )
    daily_places: int = _option(
        50, "Selective Refreshes owed for each Working Day, and Resends (A17)", most=10**5
    )
    first_share: int = _option(5, "Places that each party gets before any is spare (A17)")
    extra_places: int = _option(
        0, "Places served each day beyond those owed (A19)", least=0, most=10**5
    )
    full_refreshes_in_period: int = _option(3, "Full Refreshes owed in one period (A20)")
    full_refresh_period_days: int = _option(5, "Working Days in that period (A20)")
    full_refresh_delivery_days: int = _option(15, "Working Days to deliver a Full Refresh (A20)")


DECLARED = {option.name: option for option in fields(Options)}


def parse(name: str, text: str) -> Any:
    """Read a setting's value. Raises `BadValue`."""
    option = DECLARED[name]
    if choices := option.metadata["choices"]:
        if text not in choices:
            raise BadValue(f"is not one of {', '.join(choices)}")
        return text
    if isinstance(option.default, int):
        least, most = option.metadata["least"], option.metadata["most"]
        is_number = text.isascii() and text.isdigit() and len(text) < 10
        if not (is_number and least <= int(text) <= most):
            raise BadValue(f"is not a whole number from {least} to {most}")
        return int(text)
    if isinstance(option.default, str):
        return formats.MPID.parse(text)
    return tuple(text.replace(",", " ").split())


def display(value: Any) -> str:
    return ",".join(value) if isinstance(value, tuple) else str(value)
