"""The CDSP and CSS, as a test of gas plays them."""

import csv
import json
from itertools import count

from django.conf import settings

from tests import factories
from tests.factories import TODAY
from tests.registration import life

MPRN = "7612345678"
# How the CDSP records each row of the table in REC Schedule 27 2.4.
RECORDED = {
    "Live": {"meter_point_status": "Live", "isolated": "N"},
    "Isolated": {"meter_point_status": "Live", "isolated": "Y"},
    "Dead": {"meter_point_status": "Dead", "isolated": "N"},
    "Extinct": {"meter_point_status": "Extinct", "isolated": "N"},
}
_files = count(1)


def turn(service, value):
    service.run("settings", "set", "gas", value, "--reason", "A test")


def change(from_date=TODAY, **cells):
    return {"action": "change", "mprn": MPRN, "from_date": from_date, **cells}


def create(from_date=factories.CREATED, **cells):
    usual = {"action": "create", "address_1": "1 GAS LANE", "postcode": "ZZ1 1ZZ"}
    return change(from_date, **usual | cells)


def event(kind, supplier="GSA", start=TODAY, **data):
    return life.event(kind, supplier, start, **{"mpxn": MPRN} | data)


def from_cdsp(service, *rows, options=()):
    """Returns each row's outcome. A note makes each file differ, so that none is a duplicate."""
    path = service.file(factories.table(*({**row, "notes": next(_files)} for row in rows)))
    shown = service.run("receive", path, "--from", "CDSP", "--json", *options).out
    return json.loads(shown)["instructions"]


def shown(service, *options, mprn=MPRN):
    return json.loads(service.run("gas", "show", mprn, "--json", *options).out)


def for_css(service):
    return life.news(service).get("CSS", [])


def for_cdsp(service):
    service.run("work")
    paths = sorted((settings.SMRS_GATEWAY / "out" / "cdsp").glob("*.csv"))
    return [row for path in paths for row in csv.DictReader(path.read_text().splitlines())]
