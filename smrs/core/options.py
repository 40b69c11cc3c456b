"""The readings of unclear rules that an operator may change. `Setting` rows date the changes."""

# ruff: noqa: RUF009  (`_option` gives a field, and no default is mutable.)

import re
from dataclasses import dataclass, field, fields
from decimal import Decimal
from typing import Any

from smrs.core import formats
from smrs.core.errors import BadValue

_POUNDS = re.compile(r"£?(\d{1,9}|\d{1,3}(,\d{3}){1,2})(\.\d\d?)?", re.ASCII)
_EMAIL = re.compile(r"[\w'+-]+(\.[\w'+-]+)*@[\w-]+(\.[\w-]+)*", re.ASCII)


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
    bulk_export_threshold: int = _option(
        50,
        "Export points asked for by one supplier in a day that are a bulk request (A51)",
        most=10**5,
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
    new_points: str = _option(
        "legacy", "The mode of a new point that is given none (A45)", ("legacy", "mhhs")
    )
    mhhs_traded_needs: str = _option(
        "both",
        "The agents that an MHHS point needs to trade, besides an Energisation Status (A46)",
        ("both", "metering-service", "data-service"),
    )
    appointment_lapse_days: int = _option(
        5, "Working Days before a proposed MHHS appointment that has stalled lapses (A45)"
    )
    gas: str = _option("off", "Act as the Gas Retail Data Agent too (A49)", ("off", "on"))
    envelope: str = _option("user", "The envelope of the flow files that we send", ("user", "pool"))
    second_approver: str = _option(
        "required", "Another person to approve a manual amendment (A55)", ("required", "optional")
    )
    financial_year_first_quarter: int = _option(
        2, "The calendar Quarter that opens the Financial Year (A5)", most=4
    )
    sp07_count_day: int = _option(
        31, "The day of the month of the SP07 count, or the last of a shorter month (A54)", most=31
    )
    sp07_due_days: int = _option(10, "Working Days from that day until SP07 is due (A54)")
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
    supplier_late_days_aim: int = _option(
        4, "Days in a Quarter on which we aim at most to be late for suppliers (SLA-07)", least=0
    )
    supplier_first_allowance: int = _option(
        5, "Misses of the first deadline allowed in a Quarter, for suppliers (SLA-08)", least=0
    )
    supplier_second_allowance: int = _option(
        1, "Misses of the second deadline allowed in a Quarter, for suppliers (SLA-08)", least=0
    )
    supplier_third_allowance: int = _option(
        0, "Misses of the third deadline allowed in a Quarter, for suppliers (SLA-08)", least=0
    )
    aggregator_first_allowance: int = _option(
        6, "Misses of the first deadline allowed in a Quarter, for aggregators (SLA-09)", least=0
    )
    aggregator_second_allowance: int = _option(
        1, "Misses of the second deadline allowed in a Quarter, for aggregators (SLA-09)", least=0
    )
    aggregator_third_allowance: int = _option(
        0, "Misses of the third deadline allowed in a Quarter, for aggregators (SLA-09)", least=0
    )
    supplier_first_rate_gbp: Decimal = _option(
        Decimal("200.00"), "Owed to suppliers for a further miss of the first deadline (DMG-01)"
    )
    supplier_second_rate_gbp: Decimal = _option(
        Decimal("250.00"), "Owed to suppliers for a further miss of the second deadline (DMG-02)"
    )
    supplier_third_rate_gbp: Decimal = _option(
        Decimal("5000.00"), "Owed to suppliers for a further miss of the third deadline (DMG-03)"
    )
    supplier_cap_gbp: Decimal = _option(
        Decimal("1300000.00"), "The most owed to suppliers in a Financial Year (DMG-06)"
    )
    bscco_rate_gbp: Decimal = _option(
        Decimal("125.00"), "Owed to BSCCo when aggregators' output passes an allowance (DMG-07)"
    )
    bscco_paid_for: str = _option(
        "each-day", "What BSCCo's amount is owed for (A10)", ("each-day", "each-level")
    )
    first_miss_quarter: str = _option(
        "receipt-day",
        "Whose Quarter a miss of the first deadline belongs to (A9)",
        ("receipt-day", "deadline"),
    )
    output_to_others: str = _option(
        "show", "Output to others is only shown, or counts as suppliers' (A6)", ("show", "count")
    )
    warn_after_minutes: int = _option(
        60, "Minutes that work may wait before staff are warned of its deadline (SLA-13)", most=660
    )
    warning_emails: tuple[str, ...] = _option(
        (), "Addresses that are sent those warnings, with commas between (SLA-13)"
    )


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
    if isinstance(option.default, Decimal):
        return _pounds(text)
    words = tuple(text.replace(",", " ").split())
    if name.endswith("_emails") and not all(map(_EMAIL.fullmatch, words)):
        raise BadValue("is not a list of email addresses")
    return words


def _pounds(text: str) -> Decimal:
    if not _POUNDS.fullmatch(text):
        raise BadValue("is not an amount in pounds, such as 250 or 250.00")
    return Decimal(text.removeprefix("£").replace(",", "")).quantize(Decimal("0.01"))


def display(value: Any) -> str:
    return ",".join(value) if isinstance(value, tuple) else str(value)
