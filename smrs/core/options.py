"""The readings of unclear rules that an operator may change. `Setting` rows date the changes."""

from dataclasses import dataclass, field, fields
from typing import Any

from smrs.core.errors import BadValue


def _option(default: Any, meaning: str, choices: tuple[str, ...] = ()) -> Any:
    return field(default=default, metadata={"meaning": meaning, "choices": choices})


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
    missing_mdd_table: str = _option(
        "hold-if-live",
        "An instruction with a check whose MDD table is not loaded (A60)",
        ("hold-if-live", "hold", "skip"),
    )
    waived_mdd_tables: tuple[str, ...] = _option(
        (), "MDD tables that a manager lets the service run without, with commas between (A60)"
    )
    envelope: str = _option("user", "The envelope of the flow files that we send", ("user", "pool"))


DECLARED = {option.name: option for option in fields(Options)}


def parse(name: str, text: str) -> Any:
    """Read a setting's value. Raises `BadValue`."""
    option = DECLARED[name]
    if choices := option.metadata["choices"]:
        if text not in choices:
            raise BadValue(f"is not one of {', '.join(choices)}")
        return text
    if isinstance(option.default, int):
        if not (text.isascii() and text.isdigit() and len(text) < 4 and 1 <= int(text) <= 120):
            raise BadValue("is not a whole number from 1 to 120")
        return int(text)
    return tuple(text.replace(",", " ").split())


def display(value: Any) -> str:
    return ",".join(value) if isinstance(value, tuple) else str(value)
