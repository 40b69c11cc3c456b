"""Builders that return something valid, so that a test states only what matters to it."""

import csv
import io
import tempfile
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import cache
from pathlib import Path

import factory

from mdd import sources
from mdd.market import Market
from mdd.tables import TABLES
from registration import decide
from registration.channels import d0205 as channel
from registration.context import Context
from registration.sandbox import market as invented
from smrs.core.errors import Faults
from smrs.core.options import Options
from smrs.core.working_days import Calendar
from smrs.gateway.flows import reader
from smrs.parties.identity import PartyId
from smrs.register.timeline import Dated, Registration, Timeline

NOW = datetime(2026, 6, 15, 9, tzinfo=UTC)  # A Monday, at 10:00 in the UK.
TODAY = date(2026, 6, 15)
CREATED = date(2020, 4, 1)
SSD = date(2026, 1, 1)

NHH = {
    "energisation_status": "E",
    "measurement_class": "A",
    "mtc": "801",
    "profile_class": "01",
    "ssc": "0393",
    "data_aggregator": "NDAA",
    "data_collector": "NDCA",
    "meter_operator": "MOPA",
}
HH = {
    "energisation_status": "E",
    "measurement_class": "C",
    "mtc": "845",
    "data_aggregator": "HDAA",
    "data_collector": "HDCA",
    "meter_operator": "MOPA",
}
AGENTS = ("data_aggregator", "data_collector", "meter_operator")


class DistributorFactory(factory.django.DjangoModelFactory):
    class Meta:
        model = "parties.Distributor"
        django_get_or_create = ["mpid"]

    mpid = "DEMO"
    short_code = "99"


class PartyFactory(factory.django.DjangoModelFactory):
    class Meta:
        model = "parties.Party"
        django_get_or_create = ["distributor", "mpid", "role"]

    distributor = factory.SubFactory(DistributorFactory)
    mpid = "ALFA"
    role = "X"
    admitted_at = NOW


class StaffFactory(factory.django.DjangoModelFactory):
    class Meta:
        model = "auth.User"

    username = factory.Sequence("staff{}".format)
    is_staff = True


def mpan(number=1, short_code="99"):
    twelve = f"{short_code}{number:010}"
    weights = (3, 5, 7, 13, 17, 19, 23, 29, 31, 37, 41, 43)
    return twelve + str(sum(int(d) * w for d, w in zip(twelve, weights, strict=True)) % 11 % 10)


MPAN = mpan()


def row(number=1, items=NHH, **cells):
    """A row of the register file: ALFA's traded point. Give None to leave a cell empty."""
    return {
        "mpan": mpan(number),
        "from_date": CREATED,
        "address_1": f"{number} MILL ROAD",
        "postcode": "ZZ1 1ZZ",
        "gsp_group": "_H",
        "llfc": "100",
        "supplier": "ALFA",
        "supply_start_date": SSD,
        **items,
        **cells,
    }


def table(*rows):
    out = io.StringIO()
    writer = csv.DictWriter(
        out, list(dict.fromkeys(k for r in rows for k in r)), lineterminator="\n"
    )
    writer.writeheader()
    writer.writerows(rows)
    return out.getvalue()


# Typed from the flow's layout, so that no test takes it from the codec that it is testing.
_D0205_FIELDS = """number type mpan ssd energisation_status energisation_status_from
    measurement_class measurement_class_from mtc mtc_from profile_class profile_class_from
    ssc ssc_from data_aggregator data_aggregator_type data_aggregator_from data_collector
    data_collector_type data_collector_from meter_operator meter_operator_type meter_operator_from
    smets_version smso smso_from ihd_status ihd_status_from""".split()


def change(on=TODAY, kind="N", **fields):
    """One D0205 instruction. Each value is dated `on`, and each agent has type `kind`."""
    usual = {"type": "SP02", "mpan": MPAN, "ssd": SSD}
    usual |= {f"{name}_from": on for name in fields if f"{name}_from" in _D0205_FIELDS}
    usual |= {f"{name}_type": kind for name in fields if name in AGENTS}
    assert set(fields) <= set(_D0205_FIELDS)
    return usual | fields


def d0205(*changes, sender="ALFA", to="DEMO", file_id="A000000001", flag="OPER", role="X"):
    def text(value):
        return f"{value:%Y%m%d}" if isinstance(value, date) else "" if value is None else str(value)

    records = [
        "|".join(["452", *(text({"number": n, **one}.get(name)) for name in _D0205_FIELDS), ""])
        for n, one in enumerate(changes, start=1)
    ]
    header = f"ZHV|{file_id}|D0205001|{role}|{sender}|P|{to}|20260615090000||||{flag}|"
    trailer = f"ZPT|{file_id}|{len(records) + 1}||1|20260615090000|"
    return "\n".join([header, "752|1|", *records, trailer, ""])


def dated(name, value, start, kind="N", **more):
    qualifier = kind if name in AGENTS else "N" if name == "llfc" else None
    return Dated(start, value, qualifier, **{"set_by": 1, **more})


def timeline(items=NHH, *, ssd=SSD, details=None, llfc="100"):
    """The point of `row`, in memory."""
    kind = "H" if items.get("measurement_class") in ("C", "D", "E", "F", "G") else "N"
    network = {"gsp_group": "_H", "llfc": llfc, "energy_flow": "I"}
    values = {name: (dated(name, value, CREATED),) for name, value in network.items() if value}
    values |= {name: (dated(name, value, ssd, kind),) for name, value in items.items() if value}
    address = {
        "address_1": "1 MILL ROAD",
        "postcode": "ZZ1 1ZZ",
        "trading_1998": "Y",
        "metered": "Y",
    }
    return Timeline(MPAN, address | (details or {}), values, (Registration(ssd, "ALFA"),))


def with_value(point, name, value, start, kind="N"):
    values = tuple(sorted([*point.values.get(name, ()), dated(name, value, start, kind)]))
    return replace(point, values={**point.values, name: values})


def with_switch(point, start, supplier="BRVO"):
    """A later Registration that opens with the values carried over from the day before."""
    *earlier, last = point.registrations
    values = dict(point.values)
    for name, one in point.eras[-1].values.items():
        if one.value and name not in ("gsp_group", "llfc", "energy_flow"):
            values[name] += (one._replace(start=start, carried=True),)
    registrations = (*earlier, last._replace(end=start), Registration(start, supplier))
    return replace(point, values=values, registrations=registrations)


@cache
def _invented_periods():
    periods = {}
    with tempfile.TemporaryDirectory() as folder:
        invented.write_release(Path(folder), "DEMO", "99")
        with sources.opened(Path(folder)) as source:
            for name, file in source.files.items():
                for one in sources.rows(TABLES[name], file, Faults()):
                    period = one.from_date or date.min, one.to_date or date.max
                    periods.setdefault(name, {}).setdefault(one.key, []).append(period)
    return periods


def market(without=(), rows=None):
    """The sandbox's MDD. `rows` maps a table and key to the periods that replace its own."""
    periods = {
        name: dict(keys) for name, keys in _invented_periods().items() if name not in without
    }
    for (name, key), replacement in (rows or {}).items():
        periods[name][key] = replacement
    return Market("DEMO", 1, periods)


def context(today=TODAY, mdd=None, is_sandbox=True, **options):
    admitted = frozenset(PartyId(mpid, "X") for mpid in (*invented.SUPPLIERS, invented.DEPARTED))
    return Context(
        mdd or market(), Options(**options), Calendar(), admitted, is_sandbox, today, today, "99"
    )


def instruction(one, sender="ALFA"):
    _, records = reader.read(d0205(one, sender=sender).splitlines())
    return channel.instruction(list(records)[1], PartyId(sender, "X"))


def decision(one, point=None, *, sender="ALFA", change_id=2, **surroundings):
    """Decide a `change` with no database. Give False for a point that is not in the register."""
    point = timeline() if point is None else point or None
    return decide.decide(instruction(one, sender), point, context(**surroundings), change_id)
