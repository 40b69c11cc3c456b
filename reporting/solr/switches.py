"""Switches in flight to and from a failed supplier, which its successor must settle one by one."""

import json
from collections.abc import Iterator
from typing import Any

from registration.channels import css_format
from registration.instructions import Event
from registration.models import CssEvent
from reporting.documents import Column, Table
from reporting.register.columns import REGISTRATIONS
from reporting.solr.holdings import Holdings
from smrs.core import mprns
from smrs.register import reading
from smrs.register.timeline import Standing

_COLUMNS = [
    Column("mpan", "MPAN"),
    Column("direction", "To or from the failed supplier"),
    Column("state", "State"),
    Column("other_supplier", "Other supplier"),
    Column("supply_start_date", "Supply Start Date", "date"),
    Column("css_registration_id", "CSS registration id", "text"),
    Column("held_message", "Message held", "text"),
    Column("held_because", "Why it is held", "text"),
]
_NOTE = (
    "Switches that are pending, or secured for a day still to come, and messages from CSS that"
    " could not be applied."
)
# A held message may be wrong in any part, so it is listed if its point or its supplier matches.
_SQL = f"""
    , moves AS (
        SELECT point_id, supplier, lower(effective) AS start, css_registration_id AS css_id,
            standing::text AS state, false AS ends, NULL AS message, NULL AS reasons
        FROM {REGISTRATIONS}
        WHERE point_id > %s AND point_id <= %s AND (standing = '{Standing.PENDING}'
            OR standing = '{Standing.SECURED}' AND lower(effective) > %s)
        UNION ALL
        SELECT mpan, supplier, start, css_id, 'held', ends, message, reasons
        FROM json_to_recordset(%s::json) AS messages (
            mpan bigint, supplier text, start date, css_id text, ends boolean, message text,
            reasons text
        )
    )
    SELECT m.point_id::text AS mpan,
        CASE WHEN m.supplier = failed.id AND NOT m.ends THEN 'to' ELSE 'from' END AS direction,
        m.state,
        CASE WHEN m.ends THEN NULL WHEN m.supplier = failed.id THEN losing.supplier
            ELSE m.supplier END AS other_supplier,
        m.start AS supply_start_date, m.css_id AS css_registration_id,
        m.message AS held_message, m.reasons AS held_because
    FROM (SELECT %s::text AS id) failed CROSS JOIN moves m
    LEFT JOIN {REGISTRATIONS} losing ON losing.point_id = m.point_id
        AND losing.standing = '{Standing.SECURED}' AND losing.effective @> m.start - 1
    WHERE failed.id IN (m.supplier, losing.supplier) AND m.state <> 'held'
        OR m.state = 'held'
            AND (m.supplier = failed.id OR m.point_id IN (SELECT point_id FROM held))
    ORDER BY m.point_id, m.start, m.state, m.css_id
"""


def table(held: Holdings) -> Table:
    messages = json.dumps(list(_held_messages(held)), default=str)
    mpans = reading.mpan_range(held.distributor)
    query = held.query(_SQL, *mpans, held.today, messages, held.supplier)
    return Table("switches", "Switches in flight", _COLUMNS, query, _NOTE)


def _held_messages(held: Holdings) -> Iterator[dict[str, Any]]:
    events = CssEvent.objects.filter(distributor=held.distributor, status=CssEvent.Status.HELD)
    events = events.exclude(mpan__lt=mprns.LIMIT)  # Those are gas's.
    for event in events.exclude(event_type=css_format.RESPONSE).iterator():
        notice = css_format.read(event.line, event.body).notice
        yield {
            "mpan": event.mpan,
            "supplier": notice.supplier,
            "start": notice.supply_start_date,
            "css_id": event.registration_id,
            "ends": notice.event is Event.DEACTIVATED,
            "message": event.event_type,
            "reasons": " ".join(reason["message"] for reason in event.reasons),
        }
