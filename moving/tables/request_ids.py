"""Telling requests apart across systems, so that a later extract finds the same one."""

from typing import Any

from moving.tables.base import Row, Run, found_or_new

EARLIER = "the earlier system"


def request_id(record: Any, at: str) -> str:
    """One of our own has its time too, so that it is like none that came from elsewhere."""
    return str(record.earlier_reference or f"{getattr(record, at):%Y%m%dT%H%M%S}-{record.pk}")


def find_request(model: Any, at: str, row: Row, run: Run, defaults: Row) -> Any:
    """The export of a request that this installation received is still that request."""
    given, own = row["request_id"], model.objects.filter(distributor=run.distributor)
    if (number := given.rpartition("-")[2]).isdecimal() and len(number) < 19:
        ours = own.select_for_update().filter(pk=number, earlier_reference="").first()
        if ours and request_id(ours, at) == given:
            return ours
    return found_or_new(model, defaults, distributor=run.distributor, earlier_reference=given)
