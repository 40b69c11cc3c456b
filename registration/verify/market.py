"""The MDD in force, in the form that a model aggregator takes."""

from collections.abc import Collection

from mdd import queries, tables
from registration.verify.aggregator import MarketData
from smrs.parties.models import Distributor
from smrs.register import items

_COLLECTOR_ROLES = {"A": "C", "B": "D"}


def by_role(distributor: Distributor) -> dict[str, MarketData]:
    """A code counts if MDD lists it for any period. A table that is not loaded is not checked."""
    keys = {
        name: [key.split(" ") for key in rows]
        for name, rows in queries.market(distributor.mpid).periods.items()
    }
    codes: dict[str, Collection[str]] = {"energisation_status": items.ENERGISATION_STATUSES}
    for name, table in (
        ("profile_class", tables.PROFILE_CLASSES),
        ("ssc", tables.SSCS),
        ("gsp_group", tables.GSP_GROUPS),
        ("llfc", tables.LLFCS),
    ):
        if table.name in keys:
            codes[name] = {key[-1] for key in keys[table.name]}
    if "llfc" in codes:
        codes["llfc"] = {code.lstrip("0") or "0" for code in codes["llfc"]}
    combinations = None
    if sets := keys.get(tables.CONSUMPTION_SETS.name):
        combinations = {(profile_class, ssc, group) for group, profile_class, ssc in sets}
    found = {}
    for role, collector in _COLLECTOR_ROLES.items():
        own = dict(codes)
        own["measurement_class"] = {
            code
            for code, kind in items.MEASUREMENT_CLASSES.items()
            if kind.half_hourly == (role == "A")
        }
        if parties := keys.get(tables.ROLES.name):
            for name, wanted in (("supplier", "X"), ("collector", collector)):
                own[name] = {mpid for mpid, held in parties if held == wanted}
        found[role] = MarketData(distributor.mpid, distributor.short_code, own, combinations)
    return found
