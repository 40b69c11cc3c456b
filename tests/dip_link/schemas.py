"""Checking messages against Elexon's schemas, which lie in the shared data and never ship."""

import json
from functools import cache

from jsonschema import Draft202012Validator


@cache
def _validator(shared, name):
    return Draft202012Validator(json.loads((shared / "dip/schemas" / f"{name}.json").read_text()))


def check(shared, message):
    """Fails unless one message, `{"payload": ...}`, meets the schema of its own interface."""
    s0 = message["payload"]["CommonBlock"]["S0"]
    errors = _validator(shared, s0["interfaceID"]).iter_errors(message)
    faults = [fault for error in errors for fault in _faults(error)]
    assert not faults, f"{s0['interfaceID']} {s0['eventCode']}:\n" + "\n".join(faults)


def check_response(shared, body):
    """The same for a StandardResponse. Give status messages as its `messageArray`."""
    errors = _validator(shared, "StandardResponse").iter_errors(body)
    faults = [fault for error in errors for fault in _faults(error)]
    assert not faults, "\n".join(faults)


def _faults(error):
    """A schema has a branch for each event. Only the faults in this event's own are of use."""
    branches = {}
    for inner in error.context:
        branches.setdefault(inner.relative_schema_path[0], []).append(inner)
    own = [
        errors
        for errors in branches.values()
        if not any(list(one.absolute_path)[-1:] == ["eventCode"] for one in errors)
    ]
    if not own:
        return [f"{error.json_path}: {error.message[-300:]}"]
    return [fault for inner in min(own, key=len) for fault in _faults(inner)]
