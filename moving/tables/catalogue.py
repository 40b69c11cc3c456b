"""Every table, in the order of loading: each may rest on those before it."""

from collections.abc import Sequence
from typing import NamedTuple

from moving.tables import (
    applications,
    files,
    free_refreshes,
    parties,
    requests,
    service_levels,
    statements,
    terms,
)
from registration.transfer.columns import LAYOUTS

BEFORE_REGISTER = (
    terms.Holidays(),
    terms.Settings(),
    terms.Prices(),
    parties.Parties(),
    parties.DipParticipants(),
)
AFTER_REGISTER = (
    files.Sequences(),
    files.SentFiles(),
    requests.Requests(),
    free_refreshes.FreeRefreshes(),
    applications.PointRequests(),
    applications.BulkChanges(),
    service_levels.Reliefs(),
    service_levels.ServiceDays(),
    statements.Statements(),
)
_OF_THE_REGISTER = {
    "register": "Each point with its history, CSS registration ids and de-registration date",
    "meters": "Each point's meters",
    "switches": "Pending switches, and those that were withdrawn",
    "proposals": "MHHS appointments that are proposed",
}


class Entry(NamedTuple):
    name: str
    holds: str
    columns: Sequence[str]
    required: Sequence[str]


ENTRIES = {
    entry.name: entry
    for entry in (
        *(Entry(one.name, one.holds, one.names, one.required) for one in BEFORE_REGISTER),
        *(
            Entry(one.name, _OF_THE_REGISTER[one.name], one.columns, one.required)
            for one in LAYOUTS
        ),
        *(Entry(one.name, one.holds, one.names, one.required) for one in AFTER_REGISTER),
    )
}
