"""What a survey looks for. Each check gives rows, by SQL or from one of the watch lists."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import NamedTuple

from registration import watch
from smrs.core import markup
from smrs.parties.models import Distributor
from smrs.register import items
from smrs.register.models import Era, Meter, MeteringPoint

EXPIRY_DAYS = 60


class Row(NamedTuple):
    mpan: str | None
    about: str  # What its list is grouped by.
    detail: str
    day: date | None


class Check(NamedTuple):
    title: str
    advice: str
    about: str
    day: str  # What its date means, if it has one.
    # SQL may name %(first)s and %(last)s, which bound the distributor's MPANs, and %(today)s.
    source: str | Callable[[Distributor, date], Iterator[Row]]


_POINTS, _ERAS = MeteringPoint._meta.db_table, Era._meta.db_table
_OURS = "p.mpan > %(first)s AND p.mpan <= %(last)s"
_LIVE = f"{_OURS} AND (p.disconnection_date IS NULL OR p.disconnection_date > %(today)s)"
_TODAY = f"{_POINTS} p JOIN {_ERAS} e ON e.point_id = p.mpan AND e.effective @> %(today)s::date"
_LABELS = {name: item.label for name, item in (items.DATED | items.REGISTRATION).items()}


def _lacking(item: items.Item) -> str:
    """SQL for an item's label if a switch needs it and it is missing (CSS-303, CSS-304)."""
    when = f"e.{item.name} IS NULL"
    if item.name != "gsp_group":
        when += " AND e.supplier IS NOT NULL"
    if item.name in items.LEGACY_ONLY:
        when += f" AND e.{items.MODE} IS DISTINCT FROM '{items.MHHS}'"
    if item.name in items.MHHS_ONLY:
        when += " AND p.awaits_agents IS NOT NULL"
    if item.need is items.Need.TRADE_IF_NHH:
        codes = (code for code, kind in items.MEASUREMENT_CLASSES.items() if not kind.half_hourly)
        when += f" AND e.measurement_class IN ({', '.join(map(repr, codes))})"
    return f"CASE WHEN {when} THEN '{item.label}' END"


_NEEDED = [one for one in items.DATED.values() if one.need is not items.Need.OPTIONAL]
_NEEDED += [items.DATED["data_service"], items.DATED["energisation_status"]]
_NEXT_SWITCH = f"""
    SELECT mpan, coalesce(supplier, 'No supplier'), faults, NULL::date FROM (
        SELECT p.mpan, e.supplier, concat_ws(' ',
            'It lacks ' || nullif(concat_ws(', ', {", ".join(map(_lacking, _NEEDED))}), '') || '.',
            CASE WHEN p.trading_1998 = 'N' THEN 'Its 1998 Trading Arrangement Indicator is N.' END
        ) AS faults FROM {_TODAY} WHERE {_LIVE}
    ) judged WHERE faults <> ''
"""


def _lapsing(when: str) -> str:
    """Reads the table that `mdd.impact.of_expiry` fills."""
    labels = " ".join(f"WHEN '{name}' THEN '{label}'" for name, label in _LABELS.items())
    return f"""
        SELECT mpan::bigint, CASE item {labels} ELSE 'Combination' END || ' ' || code,
            'Not in MDD''s ' || replace("table", '_', ' ') || ' table.'
                || coalesce(' The supplier is ' || supplier || '.', ''),
            invalid_from
        FROM invalid
        WHERE mpan::bigint > %(first)s AND mpan::bigint <= %(last)s AND invalid_from {when}
    """


def _sharing(kind: str, key: str) -> str:
    """An import and an export point share premises rightly, as do linked or unmetered ones."""
    return f"""
        SELECT mpan, 'Same {kind}', 'Like ' || CASE WHEN mpan = low THEN high ELSE low END
            || CASE WHEN alike > 2 THEN ' and ' || alike - 2 || ' more' ELSE '' END
            || ', it has the {kind} ' || shared || '.', NULL::date
        FROM (
            SELECT mpan, shared, count(*) OVER same AS alike,
                min(mpan) OVER same AS low, max(mpan) OVER same AS high
            FROM (
                SELECT p.mpan, e.energy_flow, ({key}) COLLATE "C" AS shared FROM {_TODAY}
                WHERE {_LIVE} AND p.metered = 'Y'
                    AND p.primary_mpan IS NULL AND p.shared_main_mpan IS NULL
            ) keyed WHERE shared IS NOT NULL
            WINDOW same AS (PARTITION BY shared, energy_flow)
        ) grouped WHERE alike > 1
    """


_LINES = f"upper(concat_ws(' ', {', '.join(items.ADDRESS_LINES)}))"
_ADDRESS = (
    f"nullif(trim(regexp_replace({_LINES}, '[^A-Z0-9]+', ' ', 'g')), '')"
    " || ', ' || replace(postcode, ' ', '')"
)
_UPRN = "nullif(ltrim(uprn, '0'), '')"
_DUPLICATES = f"{_sharing('UPRN', _UPRN)} UNION ALL {_sharing('address', _ADDRESS)}"

# A meter has a row for each asset provider that it has had.
_METERS_LEFT = f"""
    SELECT DISTINCT ON (p.mpan, m.serial_number, m.installation_date)
        p.mpan, coalesce(m.asset_provider, 'Unknown'),
        'Meter ' || m.serial_number || ' has no removal date.', p.disconnection_date
    FROM {_POINTS} p JOIN {Meter._meta.db_table} m ON m.point_id = p.mpan
    WHERE {_OURS} AND p.disconnection_date <= %(today)s AND m.removal_date IS NULL
    ORDER BY p.mpan, m.serial_number, m.installation_date, m.asset_provider_from DESC
"""


def _labelled(names: str) -> str:
    return ", ".join(_LABELS[name] for name in names.split())


def _default_llfcs(*, overdue: bool) -> Callable[[Distributor, date], Iterator[Row]]:
    return lambda distributor, today: (
        Row(one["mpan"], one["llfc"], "Its settlement data is now known.", one["due_by"])
        for one in watch.default_llfcs(distributor, today)
        if (one["due_by"] < today) == overdue
    )


def _watched(
    name: str, about: str, detail: Callable[[watch.Row], str], day: str = ""
) -> Callable[[Distributor, date], Iterator[Row]]:
    return lambda distributor, today: (
        Row(one["mpan"], one[about], detail(one), one.get(day))
        for one in watch.LISTS[name].rows(distributor, today)
    )


def _incomplete(one: watch.Row) -> str:
    rejection = one["last_rejection"] and f" Last rejected: {one['last_rejection']}"
    return f"It lacks {_labelled(one['lacks'])}.{rejection}"


def _shared(one: watch.Row) -> str:
    main = f"{one['main_mpan']} ({one['main_supplier']})"
    return f"It differs from {main} in {_labelled(one['differs_in'])}."


def _uncorrected(one: watch.Row) -> str:
    return f"{one['flow']} rejected on {markup.day(one['rejected_on'])}: {one['reasons']}"


_SITE_GAPS = ", ".join(
    f"CASE WHEN e.{name} IS NULL THEN '{_LABELS[name]}' END" for name in ("llfc", *items.MHHS_SITE)
)
_MHHS_SITE = f"""
    SELECT p.mpan, coalesce(e.supplier, 'None') AS about,
        'It lacks: ' || concat_ws(', ', {_SITE_GAPS}) || '.' AS detail, p.mhhs_from AS day
    FROM {_POINTS} p JOIN {_ERAS} e ON e.point_id = p.mpan AND upper_inf(e.effective)
    WHERE {_LIVE} AND p.mhhs_from IS NOT NULL AND concat({_SITE_GAPS}) <> ''
"""

CHECKS = {
    "next-switch": Check(
        "Would fail at the next switch",
        "A new Registration would be held. Ask the supplier or the distributor for what is wrong.",
        "Supplier",
        "",
        _NEXT_SWITCH,
    ),
    "invalid": Check(
        "Agents or codes that have expired",
        "MDD no longer lists them. Ask whoever owns the item to replace it.",
        "Code",
        "",
        _lapsing("<= %(today)s"),
    ),
    "expiring": Check(
        "Agents or codes about to expire",
        f"MDD ends them within {EXPIRY_DAYS} days. Warn whoever owns the item.",
        "Code",
        "Invalid from",
        _lapsing("> %(today)s"),
    ),
    "default-llfc-overdue": Check(
        "Default LLFCs overdue",
        "The distributor has had over 5 Working Days to give the real class.",
        "LLFC",
        "Due by",
        _default_llfcs(overdue=True),
    ),
    "default-llfc": Check(
        "Default LLFCs falling due",
        "The distributor can now give the real class.",
        "LLFC",
        "Due by",
        _default_llfcs(overdue=False),
    ),
    "duplicates": Check(
        "Likely duplicates",
        "Unlinked, metered points with one Energy Flow and address or UPRN. End any spare one.",
        "Likeness",
        "",
        _DUPLICATES,
    ),
    "mhhs-site": Check(
        "MHHS points that lack site data",
        "A live installation holds their DIP messages. Ask the distributor for what is missing.",
        "Supplier",
        "MHHS from",
        _MHHS_SITE,
    ),
    "meters-left": Check(
        "Meters left on disconnected points",
        "Ask the Meter Operator to record each removal.",
        "Asset provider",
        "Disconnected",
        _METERS_LEFT,
    ),
    "incomplete": Check(
        "Registered, but not trading",
        "Past the Supply Start Date with no Energisation Status. Chase the supplier.",
        "Supplier",
        "Supply started",
        _watched("incomplete", "supplier", _incomplete, "supply_start_date"),
    ),
    "not-deactivated": Check(
        "Disconnected, but still registered",
        "Ask the supplier to de-activate its Registration.",
        "Supplier",
        "Disconnected",
        _watched(
            "not-deactivated",
            "supplier",
            lambda one: "Its Registration has no end.",
            "disconnection_date",
        ),
    ),
    "shared": Check(
        "Shared meters that disagree",
        "Tell the suppliers involved, whose duty it is to keep them the same.",
        "Supplier",
        "",
        _watched("shared", "supplier", _shared),
    ),
    "uncorrected": Check(
        "Meter rejections not put right",
        "Ask the Meter Operator to send each again, corrected.",
        "Sender",
        "Due by",
        _watched("uncorrected", "sender", _uncorrected, "due_by"),
    ),
    "late": Check(
        "Late changes",
        "Created or changed late in the last 31 days. Each was accepted with a warning.",
        "Sender",
        "Received",
        _watched("late", "sender", lambda one: str(one["why"]), "receipt_day"),
    ),
}
