"""The names of the columns in the inbound files that are tables."""

from registration.channels import distributor_file
from smrs.gateway.excerpts import Columns
from smrs.gateway.messages import DELIVERY_RECEIPTS, DISTRIBUTORS_FILE
from smrs.register import items

_ITEMS = items.ITEMS | items.REGISTRATION | items.METER
_ITEMS |= {one.qualifier.name: one.qualifier for one in items.DATED.values() if one.qualifier}
_OWN = {"mpan": "MPAN", "cmrs_start_date": "First day in CMRS"}


def _named(column: str) -> tuple[str, str]:
    if item := _ITEMS.get(column):
        return item.label, item.j
    if item := _ITEMS.get(column.removesuffix("_from")):
        return f"{item.label} from", item.from_j
    return _OWN.get(column, column.replace("_", " ").capitalize()), ""


# The register file's columns are among the distributor's.
REGISTER: Columns = {one: _named(one) for one in (*distributor_file.COLUMNS, *items.METER)}
COLUMNS: dict[str, Columns] = {
    DISTRIBUTORS_FILE: REGISTER,
    DELIVERY_RECEIPTS: {one: _named(one) for one in ("file", "outcome", "time", "detail")},
}
