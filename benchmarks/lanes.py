"""A D0205 for one lane of the register, and a digest of what it did there."""

import sys
from collections.abc import Sequence
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from benchmarks import large
from benchmarks.harness import NOW, Bench
from benchmarks.registers import Lane
from registration.sandbox import traffic
from smrs.core import db
from smrs.register import items, records

# What each lane is for.
RUNS = (0, 1, 2)
BASELINE, FLOOR, TENTH, ONE_WORKER, TWO_WORKERS, SWITCHES, MIGRATION, BUSY, AGED = range(3, 12)
SMALL_FILES, SPARE = 12, 13
SHARE = 40  # A D0205 has one point in this many: 100,000 of 4 million.
_DATED = (column for item in items.DATED.values() for column in records.columns_of(item))
_ERA = ", ".join(("effective", "supplier", "supply_start_date", *_DATED))


class File(NamedTuple):
    path: Path
    mpans: Sequence[str]
    good: int


def d0205(bench: Bench, lane: Lane, most: int, supplier: str = "ALFA", now: datetime = NOW) -> File:
    requests = list(islice(traffic.requests(lane, supplier, now.date()), most))
    if not requests:
        sys.exit(f"{supplier} has no point to change. Use more points.")
    path = bench.folder / f"{supplier}-{lane.number}.txt"
    with path.open("w") as out:
        out.writelines(traffic.d0205(supplier, "DEMO", 1, now, requests))
    return File(path, [one.mpan for one in requests], sum(one.is_good for one in requests))


def result(bench: Bench, file: File, first: int | None = None) -> str:
    """A digest of its points' eras, and of what was sent about each, in order. It is the same for
    any lane. The benchmark ends unless just the good instructions were accepted."""
    listed = "unnest('{}'::bigint[]) WITH ORDINALITY own (core, place)".format
    everyone, chosen = (listed(db.numbers(mpans)) for mpans in (file.mpans, file.mpans[:first]))
    [accepted, waiting] = bench.sql(
        f"SELECT count(*), (SELECT count(*) FROM gateway_waitingnotice)"
        f" FROM {everyone} JOIN registration_outcome ON mpan = core WHERE accepted",
        large.DATABASE,
    )
    if (accepted, waiting) != (file.good, 0):
        sys.exit(f"Expected {file.good} accepted, but got {accepted}, with {waiting} unsent.")
    [digest] = bench.sql(
        f"""
        SELECT md5(string_agg(md5(concat(
            (SELECT string_agg(({_ERA})::text, '' ORDER BY effective)
                FROM register_era WHERE point_id = core),
            (SELECT count(*) FROM register_historicalera WHERE point_id = core),
            (SELECT string_agg(
                concat(recipient_mpid, recipient_role, flow, replace(body, core::text, '')), ''
                ORDER BY id
            ) FROM gateway_notice JOIN gateway_sentnotice ON notice_id = id WHERE mpan = core),
            (SELECT string_agg(state || replace(data, core::text, ''), '' ORDER BY id)
                FROM gateway_cssmessage WHERE mpan = core)
        )), '' ORDER BY place)) FROM {chosen}
        """,
        large.DATABASE,
    )
    return str(digest)
