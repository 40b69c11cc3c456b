"""An invented market, written as an MDD release, since no real one may be shipped."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from mdd import tables
from mdd.tables import TABLES, Table

RELEASE = 1
GSP_GROUPS = {"_H": "Southern", "_C": "London"}
# With each one's share of the market.
SUPPLIERS = {"ALFA": 40, "BRVO": 25, "CHRL": 15, "DLTA": 10, "ECHO": 6, "FXTR": 4}
NHH_AGGREGATORS = ("NDAA", "NDAB", "BOTH")
HH_AGGREGATORS = ("HDAA", "HDAB", "BOTH")
NHH_COLLECTORS = ("NDCA", "NDCB", "BOTH")
HH_COLLECTORS = ("HDCA", "HDCB", "BOTH")
METER_OPERATORS = ("MOPA", "MOPB", "MOPC")
UMSO, METER_ADMINISTRATOR, SMSO, ASSET_PROVIDER = "UMSO", "MADM", "SMSO", "MAPA"
ASSET_PROVIDERS = (ASSET_PROVIDER, "MAPB")
DCC, GDCC = "DCCO", "GDCC"
# Held every agent's role, and a supplier's, until the end of 2020.
DEPARTED = "GONE"


class Tariff(NamedTuple):
    description: str
    measurement_class: str
    llfc: str
    mtc: str
    profile_class: str | None = None
    ssc: str | None = None


ONE_RATE = Tariff("Domestic, one rate", "A", "100", "801", "01", "0393")
TWO_RATE = Tariff("Domestic, two rates", "A", "104", "044", "02", "0151")
BUSINESS = Tariff("Small business", "A", "007", "801", "03", "0393")
UNMETERED = Tariff("Street lighting", "B", "500", "502", "08", "0428")
HALF_HOURLY = Tariff("Half hourly, low voltage", "C", "H86", "845")
TARIFFS = {ONE_RATE: 62, TWO_RATE: 20, BUSINESS: 9, HALF_HOURLY: 8, UNMETERED: 1}

_ROLES = {
    "X": ("Supplier", tuple(SUPPLIERS)),
    "A": ("HH Data Aggregator", HH_AGGREGATORS),
    "B": ("NHH Data Aggregator", NHH_AGGREGATORS),
    "C": ("HH Data Collector", HH_COLLECTORS),
    "D": ("NHH Data Collector", NHH_COLLECTORS),
    "M": ("Meter Operator", METER_OPERATORS),
    "3": ("Unmetered Supplies Operator", (UMSO,)),
    "4": ("Meter Administrator", (METER_ADMINISTRATOR,)),
    "5": ("Smart Metering System Operator", (SMSO,)),
    "Z": ("Non-core role", (DCC, GDCC)),
    "8": ("Meter Asset Provider", ASSET_PROVIDERS),
}
_ALWAYS = ("01/04/1996", "")


def correspondents() -> list[tuple[str, str]]:
    """The MPID and role of each party that deals with the service, or is appointed through it."""
    return [(mpid, role) for role in "XABCDM34Z" for mpid in _ROLES[role][1]]


def write_release(folder: Path, distributor: str, short_code: str, number: int = RELEASE) -> None:
    """Write each table that a check needs, in the form of a real release."""

    def write(table: Table, rows: Iterable[Sequence[str | None]]) -> None:
        header = [*table.key, *table.dates, *filter(None, [table.description]), *table.kept]
        with (folder / f"{table.name}_{number}.csv").open("w", newline="") as out:
            writer = csv.writer(out, quoting=csv.QUOTE_ALL, lineterminator="\n")
            writer.writerow(header)
            writer.writerows(
                dict.fromkeys((*row, *[""] * (len(header) - len(row))) for row in rows)
            )

    roles: list[tuple[str, ...]] = [
        (mpid, role, *_ALWAYS, f"Invented company {mpid}")
        for role, (_, mpids) in _ROLES.items()
        for mpid in mpids
    ]
    roles += [
        (DEPARTED, role, _ALWAYS[0], "31/12/2020", "A company that left") for role in "XABCDM"
    ]
    roles += [(distributor, role, *_ALWAYS, "Invented distributor", short_code) for role in "RP"]
    profiled = [tariff for tariff in TARIFFS if tariff.ssc]
    folder.mkdir(parents=True, exist_ok=True)
    write(tables.ROLES, roles)
    write(TABLES["Market_Role"], ((role, name) for role, (name, _) in _ROLES.items()))
    write(tables.GSP_GROUPS, GSP_GROUPS.items())
    write(tables.DISTRIBUTOR_GROUPS, ((distributor, group, *_ALWAYS) for group in GSP_GROUPS))
    write(tables.LLFCS, ((distributor, t.llfc, *_ALWAYS, t.description) for t in TARIFFS))
    write(tables.PROFILE_CLASSES, ((t.profile_class, *_ALWAYS, t.description) for t in profiled))
    write(tables.SSCS, ((t.ssc, *_ALWAYS, _rates(t)) for t in profiled))
    write(tables.AREA_MTCS, ((distributor, t.mtc, *_ALWAYS, _rates(t)) for t in TARIFFS))
    write(tables.MTC_SSCS, ((distributor, t.mtc, t.ssc, *_ALWAYS) for t in profiled))
    write(tables.MTC_LLFCS, ((distributor, HALF_HOURLY.mtc, t.llfc, *_ALWAYS) for t in TARIFFS))
    write(
        tables.CONSUMPTION_SETS,
        ((group, t.profile_class, t.ssc, *_ALWAYS) for group in GSP_GROUPS for t in profiled),
    )


def _rates(tariff: Tariff) -> str:
    return {"801": "One rate", "044": "Two rates", "502": "Dusk to dawn"}.get(
        tariff.mtc, "Half hourly"
    )
