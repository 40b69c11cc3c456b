"""What a refresh says: a D0209 for an aggregator, and a D0204 for a supplier."""

from abc import ABC, abstractmethod
from array import array
from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime
from typing import Any

from django.db import transaction

from registration import receipt_days
from registration.notices import aggregator_view, aggregators, supplier_view
from registration.notices.aggregator_view import Lookback, View
from smrs.core import db, queries
from smrs.core.working_days import DAY, add_months
from smrs.gateway import outbox
from smrs.gateway.flows.agent_layouts import D0209, D0209_REFRESH
from smrs.gateway.flows.layout import Flow
from smrs.gateway.flows.supplier_layouts import D0204
from smrs.gateway.messages import Entry, Message
from smrs.parties.identity import DISTRIBUTOR, NHH_AGGREGATOR, SUPPLIER, PartyId
from smrs.parties.models import Distributor
from smrs.register import items, reading, rows, store

Mpans = Collection[str | int]
Period = tuple[date, date]  # Its first day, and the day after its last.

# The eras with an Energisation Status that name an aggregator in its role, of some points or all.
_TRADED = """
    data_aggregator = %s AND energisation_status IS NOT NULL
    AND coalesce(measurement_class = ANY(%s), data_aggregator_type = 'H', false) = %s
    AND point_id > %s AND point_id <= %s AND (%s::bigint[] IS NULL OR point_id = ANY(%s::bigint[]))
"""


class Content(ABC):
    """One party's view of points. Whatever reads needs the points' lock, or a snapshot."""

    flow: Flow
    _column: str  # Of an era, which names the party.

    def __init__(self, distributor: Distributor, party: PartyId, today: date) -> None:
        self.distributor, self.party, self.today = distributor, party, today
        self._options = queries.options_on(today)

    @property
    def usual_since(self) -> date:
        """No later than the first day that is short of Final Reconciliation (BSCP501 2.7)."""
        return add_months(self.today, -self._options.final_reconciliation_months)

    def candidates(self, since: date, limit: int | None = None) -> Sequence[int]:
        """In order, the points that name the party from a day on. `sections` has the last word."""
        found = db.stream(
            f"""
            SELECT {"" if limit else "DISTINCT"} point_id FROM {rows.ERAS.table}
            WHERE {self._column} = %s AND coalesce(upper(effective), 'infinity') > %s
              AND point_id > %s AND point_id <= %s {"" if limit else "ORDER BY 1"} LIMIT %s
            """,
            [self.party.mpid, since, *reading.mpan_range(self.distributor), limit],
        )
        return array("q", (row[0] for row in found))

    def reach_back(self, since: date, mpans: Mpans | None = None) -> date:
        """The latest day, up to this, from which a party that holds nothing can load the points."""
        return since

    def incomplete(self, since: date, mpans: Mpans | None = None) -> list[str]:
        """In order, its traded points with days from this one on that the flow cannot carry."""
        return []

    @abstractmethod
    def periods(self, mpans: Mpans) -> dict[str, list[Period]]:
        """When it was registered or appointed, for those of the points where it ever was."""

    @abstractmethod
    def sections(self, mpans: Mpans, since: date) -> Iterator[tuple[str, list[str]]]:
        """In order, each point that is its own on any day from one on, with its records."""

    @abstractmethod
    def opening(self, since: date) -> list[str]:
        """The records before the sections, in a Full Refresh."""

    @abstractmethod
    def selective(self, mpan: str, since: date, section: Sequence[str]) -> Message | None:
        """One point's instruction. None if its section is empty and the flow cannot say so."""


class _OfAggregator(Content):
    flow, _column = D0209, "data_aggregator"

    @property
    def _lookback(self) -> Lookback:
        return Lookback(self.today, self._options.earlier_aggregator_months)

    def reach_back(self, since: date, mpans: Mpans | None = None) -> date:
        """An appointment needs the values of its first day, and an instruction may carry only
        one of each kind from before its significant date. So that date must be a day on which no
        appointment has yet had a change."""
        starts = ", ".join(f"{name}_from" for name in aggregator_view.ITEMS)
        [(changed_from,)] = db.fetch(
            f"""
            SELECT min(lower(days)) FROM unnest((
                SELECT range_agg(effective) FROM (
                    SELECT effective, greatest({starts}) > min(lower(effective)) OVER (
                        PARTITION BY point_id, supply_start_date, data_aggregator_from
                    ) AS has_changed
                    FROM {rows.ERAS.table}
                    WHERE {_TRADED} AND lower(effective) <= %s
                ) era WHERE has_changed
            )) days WHERE days @> %s::date
            """,
            [*self._traded(mpans), since, since],
        )
        return changed_from - DAY if changed_from else since

    def incomplete(self, since: date, mpans: Mpans | None = None) -> list[str]:
        """Only an import can leave such days."""
        needed = ["data_collector", "measurement_class", "llfc", "gsp_group"]
        needed += items.PROFILE if self.party.role == NHH_AGGREGATOR else ()
        found = db.fetch(
            f"""
            SELECT DISTINCT point_id::text FROM {rows.ERAS.table}
            JOIN {rows.POINT_TABLE} ON mpan = point_id
            WHERE {_TRADED} AND num_nulls({", ".join(needed)}) > 0
              AND effective && daterange(%s, greatest(%s, coalesce(mhhs_from, 'infinity')))
            ORDER BY 1
            """,
            [*self._traded(mpans), since, since],
        )
        return [row[0] for row in found]

    def _traded(self, mpans: Mpans | None) -> list[Any]:
        """The parameters of `_TRADED`."""
        half_hourly = [code for code, one in items.MEASUREMENT_CLASSES.items() if one.half_hourly]
        chosen = None if mpans is None else db.numbers(mpans)
        role = half_hourly, self.party.role != NHH_AGGREGATOR
        return [self.party.mpid, *role, *reading.mpan_range(self.distributor), chosen, chosen]

    def periods(self, mpans: Mpans) -> dict[str, list[Period]]:
        points = reading.outlines(self._ours(mpans), aggregator_view.ITEMS)
        held = {one.mpan: View(one, self._lookback).appointments.get(self.party) for one in points}
        return {mpan: [one[:2] for one in own] for mpan, own in held.items() if own}

    def sections(self, mpans: Mpans, since: date) -> Iterator[tuple[str, list[str]]]:
        about = self.party, self.distributor.mpid, self._lookback, since
        for point in reading.outlines(self._ours(mpans), aggregator_view.ITEMS):
            if records := aggregators.position(point, *about):
                yield point.mpan, [D0209_REFRESH["MSH"].write(point.mpan), *records]

    def opening(self, since: date) -> list[str]:
        kind = aggregators.type_code(self.party, "08")
        return [
            D0209_REFRESH["ZIN"].write(None, kind, None, DISTRIBUTOR, self.distributor.mpid),
            D0209_REFRESH["ISD"].write(since),
        ]

    def selective(self, mpan: str, since: date, section: Sequence[str]) -> Message:
        return aggregators.instruction(self.party, mpan, since, section[1:])

    def _ours(self, mpans: Mpans) -> list[str | int]:
        after, last = reading.mpan_range(self.distributor)
        return [mpan for mpan in mpans if after < int(mpan) <= last]


class _OfSupplier(Content):
    flow, _column = D0204, "supplier"

    def periods(self, mpans: Mpans) -> dict[str, list[Period]]:
        return {
            mpan: [(one.start, one.end) for one in own]
            for mpan, point in reading.load(self.distributor, mpans).timelines.items()
            if (own := supplier_view.legacy_registrations(point, self.party.mpid))
        }

    def sections(self, mpans: Mpans, since: date) -> Iterator[tuple[str, list[str]]]:
        supplier = self.party.mpid
        received = receipt_days.of_registrations(mpans)
        for point, eras in reading.supplied(self.distributor, mpans, supplier, supplier_view.ITEMS):
            if records := supplier_view.position(
                point,
                supplier,
                self.distributor.mpid,
                since=since,
                today=self.today,
                received=received[point.mpan],
                eras=eras,
            ):
                yield point.mpan, records

    def opening(self, since: date) -> list[str]:
        return [supplier_view.opening()]

    def selective(self, mpan: str, since: date, section: Sequence[str]) -> Message | None:
        return supplier_view.instruction(self.party, section) if section else None


def of(distributor: Distributor, party: PartyId, today: date) -> Content:
    return (_OfSupplier if party.role == SUPPLIER else _OfAggregator)(distributor, party, today)


@transaction.atomic
def send(content: Content, mpans: Collection[str], since: date, *, now: datetime) -> dict[str, int]:
    """Queue a whole instruction for each point, in its place among the party's other notices.

    The caller has made sure that the party may hear of them. Returns the notices' ids by MPAN.
    """
    store.lock(content.distributor, mpans)
    sections = dict(content.sections(mpans, since))
    messages = {mpan: content.selective(mpan, since, sections.get(mpan, ())) for mpan in mpans}
    entries = {mpan: Entry(message, mpan) for mpan, message in messages.items() if message}
    ids = outbox.add(
        content.distributor,
        list(entries.values()),
        receipt_day=queries.calendar().receipt_day(now),
        inbound_file=None,
        is_refresh=True,
    )
    return dict(zip(entries, ids, strict=True))
