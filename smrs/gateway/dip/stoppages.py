"""Messages that cannot go, the later ones behind them, and the cases that say so.

They all leave the state `queued`, so the sender does not read them until something changes. Each
line of a message's `cause` is a gap, or starts `fault`, `rejected` or `returned`.
"""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any

from django.db import transaction

from smrs.cases import usecases as cases
from smrs.cases.models import Case
from smrs.core import db
from smrs.core.errors import counted
from smrs.gateway.dip import gaps, participants
from smrs.gateway.dip.answers import STATUS
from smrs.gateway.dip.messages import Participant
from smrs.gateway.dip.models import DipLink, DipMessage
from smrs.parties.models import Distributor

_TABLE = DipMessage._meta.db_table
_STOPPED = "state IN ('held', 'rejected', 'returned')"
_CASES = "dip stoppage"
_POINTS_LISTED = 50
_THEN = "Their points' later messages wait behind them."


def lock() -> None:
    """Else a message could be put behind one that staff are dismissing, and stay there."""
    db.lock("dip stoppages")


def participant_in(gap: str) -> Participant:
    role, _, mpid = gap.removeprefix("id ").partition(" ")
    return Participant(mpid, role)


def explained(cause: str) -> str:
    """Why a message is held, in words."""
    sentences = []
    for line in filter(None, cause.split("\n")):
        kind, _, rest = line.partition(" ")
        if kind == "id":
            sentences.append(f"{participants.name(participant_in(line))} has no DIP id.")
        else:
            lead = "The register lacks " if kind == "item" else "It cannot go: "
            sentences.append(f"{lead}{rest}.")
    return " ".join(sentences)


def stop(
    stops: Sequence[tuple[int, str, str]], state: str, since: Sequence[str] = ("queued",)
) -> None:
    """Each is an id, its cause, and anything that the DIP said of it."""
    if stops:
        db.execute(
            f"UPDATE {_TABLE} SET state = %s, cause = why, error = said, retry_at = NULL"
            " FROM unnest(%s::bigint[], %s::text[], %s::text[]) stop (pk, why, said)"
            " WHERE id = pk AND state || '' = ANY(%s::text[])",
            [state, *map(list, zip(*stops, strict=True)), list(since)],
        )


@transaction.atomic
def set_aside(ids: Collection[int]) -> None:
    """Take out of the queue those of these that follow a held or rejected message."""
    lock()
    db.execute(
        f"""
        UPDATE {_TABLE} later SET state = 'behind'
        WHERE id = ANY(%s::bigint[]) AND state || '' = 'queued' AND (
            SELECT min(coalesce(place, id)) FROM {_TABLE}
            WHERE mpan = later.mpan AND state IN ('held', 'rejected') AND interface <> %s
        ) < coalesce(place, id)
        """,
        [db.numbers(ids), STATUS],
    )


def _release(condition: str, params: Sequence[Any] = ()) -> int:
    """Queue the held messages that meet some SQL, with those behind them. Call `lock` first."""
    rows = db.fetch(
        f"UPDATE {_TABLE} SET state = 'queued', cause = '', error = ''"
        f" WHERE state = 'held' AND {condition} RETURNING mpan",
        params,
    )
    free([mpan for (mpan,) in rows if mpan])
    return len(rows)


def free(mpans: Collection[int | str]) -> None:
    """The sender sets aside again any that something else still stops."""
    if mpans:
        db.execute(
            f"UPDATE {_TABLE} SET state = 'queued'"
            " WHERE state = 'behind' AND mpan = ANY(%s::bigint[])",
            [db.numbers(mpans)],
        )


@transaction.atomic
def release_what_may_go(link: DipLink) -> int:
    """Those whose participant now has an id, and those whose point has changed."""
    causes = defaultdict(list)
    for distributor_id, cause in _causes():
        causes[distributor_id].append(cause)
    count = 0
    if link.looks_again:
        lock()
        DipLink.objects.update(looks_again=False)
        count += _release("true")
    for distributor in Distributor.objects.filter(pk__in=causes):
        table = participants.Table(distributor)
        if met := [
            cause
            for cause in causes[distributor.pk]
            if any(one[:3] == "id " and table.row(participant_in(one)) for one in cause.split("\n"))
        ]:
            lock()
            count += _release("distributor_id = %s AND cause = ANY(%s)", [distributor.pk, met])
    lacks_items = any("item " in cause for each in causes.values() for cause in each)
    for changes in gaps.CHANGES:
        mark, points = changes(link.register_mark if lacks_items else None)
        if points:
            lock()
            condition = "mpan = ANY(%s::bigint[]) AND cause LIKE '%%item %%'"
            count += _release(condition, [db.numbers(points)])
        if mark != link.register_mark:
            link.register_mark = mark
            link.save(update_fields=["register_mark"])
    if count:
        link.is_mid_run = True  # Their cases are now out of date.
        link.save(update_fields=["is_mid_run"])
    return count


def _causes() -> list[tuple[int, str]]:
    """Each different one. It skips along the index, so its cost does not grow with the messages."""
    first = f"SELECT distributor_id, cause FROM {_TABLE} WHERE {_STOPPED}"
    order = "ORDER BY 1, 2 LIMIT 1"
    return db.fetch(
        f"""
        WITH RECURSIVE seen (owner, why) AS (
            ({first} {order})
            UNION ALL
            SELECT next.* FROM seen, LATERAL (
                {first} AND (distributor_id, cause) > (owner, why) {order}) next
        ) SELECT * FROM seen
        """
    )


@transaction.atomic
def keep_cases(*, now: datetime) -> list[str]:
    """Open a case for each cause, and close those that have none left. Returns their titles."""
    lock()
    counts: Counter[tuple[int, str]] = Counter()
    examples: dict[tuple[int, str], list[str]] = defaultdict(list)
    for distributor_id, cause, count, listed in db.fetch(
        f"""
        SELECT distributor_id, cause, count(*), (array_agg(
            concat_ws(' ', mpan, '(message ' || id || ')', error) ORDER BY id))[:{_POINTS_LISTED}]
        FROM {_TABLE} WHERE {_STOPPED} GROUP BY 1, 2 ORDER BY min(id)
        """
    ):
        items = [one[5:] for one in cause.split("\n") if one.startswith("item ")]
        for line in {"item" if one.startswith("item ") else one for one in cause.split("\n")}:
            lacking = f" lacks {', '.join(items)}" if line == "item" else ""
            counts[distributor_id, line] += count
            examples[distributor_id, line] += [one.strip() + lacking for one in listed]
    distributors, titles = Distributor.objects.in_bulk(), {}
    for (distributor_id, line), count in sorted(counts.items()):
        kind = "refused" if line.startswith(("rejected", "returned")) else "held"
        key = f"{_CASES} {kind} {distributor_id} {hashlib.sha256(line.encode()).hexdigest()[:20]}"
        distributor, shown = distributors[distributor_id], examples[distributor_id, line]
        titles[key], advice = _wording(distributor, line)
        more = [f"... and {count - _POINTS_LISTED:,} more"] * (count > _POINTS_LISTED)
        detail = "\n".join(
            [advice, f"{counted(count, 'message')}:", *shown[:_POINTS_LISTED], *more]
        )
        cases.open_case(
            key, distributor=distributor, title=titles[key], detail=detail, due_at=now, now=now
        )
    ours = Case.objects.filter(key__startswith=_CASES, closed_at=None)
    cases.close_cases(list(ours.exclude(key__in=titles).values_list("key", flat=True)), now=now)
    return list(titles.values())


def _wording(distributor: Distributor, line: str) -> tuple[str, str]:
    kind, _, rest = line.partition(" ")
    settle = "Put the cause right and resend them under Messages to the DIP, or dismiss them there."
    if kind == "id":
        name = participants.name(participants.in_full(distributor, participant_in(line)))
        return f"{name} has no DIP id, so messages are held", (
            f"Give it under DIP participants, or with `smrs dip set {name} ID`. They then go,"
            f" and this case closes. {_THEN}"
        )
    if kind == "item":
        return "Points lack data that their messages to the DIP need", (
            f"Each goes once the register holds what it lacks, and this case then closes. {_THEN}"
        )
    if kind == "rejected":
        return f"The DIP rejected messages: {rest or 'no code'}", f"{settle} {_THEN}"
    if kind == "returned":
        return f"Recipients rejected messages sent by the DIP: {rest or 'no code'}", settle
    return f"Messages to the DIP are held: {rest}", (
        "Put the cause right and run `smrs dip retry`, or dismiss them under Messages to the DIP."
        f" {_THEN}"
    )
