"""How the register differs from an extract: all that a catch-up would change. It saves nothing."""

import heapq
from collections import Counter
from collections.abc import Generator, Sequence
from contextlib import closing
from operator import attrgetter

from registration.mhhs import modes
from registration.transfer import columns, differing, digests, merging, staging, statements
from registration.transfer.differing import Difference
from smrs.core import db
from smrs.core.errors import Faults
from smrs.core.progress import Progress, no_progress
from smrs.parties.models import Distributor
from smrs.register import reading
from smrs.register.timeline import Timeline

__all__ = ["Difference", "caught_up", "differences"]

POINT, HELD = "point", "held"
_Differences = Generator[Difference, None, None]


def caught_up(
    held: Timeline, said: statements.Statement, change_id: int
) -> tuple[Timeline, list[Difference]]:
    """The point as the extract has it, and how that differs from ours."""
    ours = modes.spelt_out(held, change_id)
    theirs = merging.merged(ours, said, change_id)
    return theirs, differing.between(ours, theirs)


def differences(
    distributor: Distributor,
    files: Sequence[staging.File],
    *,
    faults: Faults,
    progress: Progress = no_progress,
    tally: Counter[str] | None = None,
) -> _Differences:
    """In MPAN order. A point whose rows have faults is left out, and those go to `faults`.

    `tally` gets the number of points that are the same, changed, new and absent. A transaction
    is open until the last is read. Closing it sooner undoes whatever was saved meanwhile.
    """
    tally = Counter() if tally is None else tally
    with db.snapshot(), db.scratch_table(staging.TABLE, staging.COLUMNS):
        staging.stage(files, distributor, faults, progress)
        with digests.taken(files, compare=True) as (same, done):
            tally["same"] += same
            has_register = any(file.layout is columns.REGISTER for file in files)
            # Their cursors must go before the transaction does.
            with (
                closing(_of_named(distributor, files, faults, progress, tally, done)) as named,
                closing(_of_absent(distributor, tally)) as absent,
            ):
                yield from heapq.merge(
                    named, absent if has_register else (), key=attrgetter("mpan")
                )


def _of_absent(distributor: Distributor, tally: Counter[str]) -> _Differences:
    for mpan in digests.absent(distributor):
        tally["absent"] += 1
        yield Difference(mpan, POINT, None, HELD, None)


def _of_named(
    distributor: Distributor,
    files: Sequence[staging.File],
    faults: Faults,
    progress: Progress,
    tally: Counter[str],
    done: int,
) -> _Differences:
    reader = statements.Reader(files, faults, lambda line, message, source: None)
    total = sum(file.rows for file in files)
    doubtful = staging.groups(files, faults, digests.DOUBTFUL)
    for groups in staging.batches(doubtful, reading.PAGE_SIZE):
        points = reading.load(distributor, [group.mpan for group in groups]).timelines
        for group in groups:
            held = points.get(group.mpan)
            if not (said := reader.read(group, held, 0)):
                continue
            if held:
                found = caught_up(held, said, 0)[1]
                tally["changed" if found else "same"] += 1
                yield from found
            else:
                tally["new"] += 1
                yield Difference(group.mpan, POINT, None, None, HELD)
        done += sum(group.size for group in groups)
        progress("Comparing the register", done, total)
