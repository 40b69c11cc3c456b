"""Sending queued messages to CSS, in order for each point, and trying again when that fails."""

import os
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime

from django.db.models import F

from smrs.cases import usecases as cases
from smrs.core import clock, db, markup
from smrs.core.errors import Refused, counted
from smrs.core.work import Report
from smrs.gateway import backoff
from smrs.gateway.css import outbound, rounds
from smrs.gateway.css.folder import Folder
from smrs.gateway.css.transport import Fate, Letter, Result, Transport
from smrs.gateway.models import CssMessage, CssPause
from smrs.parties import queries as parties
from smrs.parties.models import Distributor

# How many failures in a row show that the fault is the link's, and not one point's.
PATIENCE = {Fate.LINK_DOWN: 1, Fate.UNANSWERED: 3, Fate.FAILED: 25}
CASE = "css link"
LOCK = "send to css"
State = CssMessage.State
_ROUND = 5000  # New changes may go between rounds, so a backlog of requests delays little else.
_TABLE = CssMessage._meta.db_table


def send() -> Report:
    """A step of `smrs work`."""
    report, url = Report(), os.environ.get("SMRS_CSS_URL", "").strip()
    # HTTPS may take long, and workers must not pile up behind it.
    with db.claim(LOCK, wait=not url) as claimed:
        if not claimed:
            return report
        is_paused = url and CssPause.objects.filter(until__gt=clock.now()).exists()
        try:
            queued = CssMessage.objects.filter(state=State.QUEUED)
            if not is_paused and queued.filter(distributor__in=parties.sending()).exists():
                with closing(_transport(url)) as transport:
                    _Run(transport, report, started_at=clock.now()).send_all()
        except Refused as fault:
            report.failures.append(fault.summary)
        _keep_case(report)
    return report


def retry_now() -> int:
    """End every wait, as when staff have mended the link. Returns how many messages had one."""
    CssPause.objects.all().delete()
    waiting = CssMessage.objects.filter(state=State.QUEUED, retry_at__isnull=False)
    return waiting.update(retry_at=None)


def _transport(url: str) -> Transport:
    if not url:
        return Folder()
    from smrs.gateway.css.https import Https  # Slow to import, and most commands never need it.

    return Https(url)


@dataclass
class _Run:
    transport: Transport
    report: Report
    started_at: datetime
    failures_in_a_row: int = 0
    is_down: bool = False

    def send_all(self) -> None:
        size = max(self.transport.at_once, _ROUND)
        for distributor in parties.sending():
            taken = 0
            try:
                with closing(rounds.of(distributor, self.started_at, size)) as each:
                    while not self.is_down and (due := next(each, None)):
                        taken += sum(self._send_round(distributor, due))
            finally:
                if taken:
                    sent = counted(taken, "message")
                    self.report.done.append(f"Sent CSS {sent} for {distributor}.")

    def _send_round(self, distributor: Distributor, due: list[tuple[int, int]]) -> Iterator[int]:
        stopped: set[int] = set()
        for batch in db.chunks(due, self.transport.at_once):
            letters = _letters([pk for pk, mpan in batch if mpan not in stopped])
            if not letters:
                continue
            result = self.transport.deliver(distributor, letters)
            _record(letters, result, self.report)
            self._judge_link(result)
            if self.is_down:
                return
            if result.fate is Fate.TAKEN:
                yield len(letters)
            else:
                stopped.update(mpan for _, mpan in batch)

    def _judge_link(self, result: Result) -> None:
        if result.fate not in PATIENCE:
            self.failures_in_a_row = 0
            db.execute(f"DELETE FROM {CssPause._meta.db_table}")
            return
        self.failures_in_a_row += 1
        if self.failures_in_a_row >= PATIENCE[result.fate]:
            self.is_down = True
            pause = CssPause.objects.first() or CssPause(failures=0)
            pause.failures += 1
            pause.until = backoff.next_try(pause.failures, result.retry_after)
            pause.save()


def _letters(ids: list[int]) -> list[Letter]:
    """Read at the last moment, since a message may have been settled while it waited."""
    sql = f"SELECT state, id, message_id, type, data FROM {_TABLE} WHERE id = ANY(%s::bigint[])"
    rows = db.fetch(sql, [db.numbers(ids)])
    return sorted(Letter(*row) for state, *row in rows if state == State.QUEUED)


def _record(letters: Sequence[Letter], result: Result, report: Report) -> None:
    # CSS's later verdict may have come first, and stands.
    if result.fate is Fate.TAKEN:
        db.execute(
            f"UPDATE {_TABLE} SET state = CASE state WHEN 'queued' THEN 'sent' ELSE state END,"
            " error = CASE state WHEN 'queued' THEN '' ELSE error END,"
            " sent_at = %s, attempts = attempts + 1, retry_at = NULL WHERE id = ANY(%s::bigint[])",
            [clock.now(), db.numbers(letter.pk for letter in letters)],
        )
        return
    for message in CssMessage.objects.filter(pk__in=[letter.pk for letter in letters]):
        queued = CssMessage.objects.filter(pk=message.pk, state=State.QUEUED)
        retry_at = backoff.next_try(message.attempts + 1, result.retry_after)
        queued.update(attempts=F("attempts") + 1, error=result.error, retry_at=retry_at)
        if result.fate is Fate.REJECTED:
            outbound.reject(message, result.error, now=clock.now())
            report.warnings.append(f"CSS rejected {message}: {result.error}")


def _keep_case(report: Report) -> None:
    """One case is open for as long as any message is failing to get through."""
    now = clock.now()
    failing = CssMessage.objects.filter(state=State.QUEUED, attempts__gt=0)
    latest = failing.order_by(F("retry_at").desc(nulls_last=True), "-id").first()
    if report.failures:
        cause = report.failures[0]
    elif latest:
        cause, when = latest.error, markup.instant(latest.retry_at or now, "%H:%M:%S")
        report.warnings.append(f"Messages to CSS will be tried again by {when}. {cause}")
    else:
        cases.close_case(CASE, now=now)
        return
    advice = (
        "Nothing is lost, and this case closes once they have gone. Messages to CSS lists"
        " them, and `smrs css retry` ends the wait."
    )
    cases.open_case(
        CASE,
        distributor=None,
        title="Messages are not reaching CSS",
        detail=f"{cause}\n{advice}",
        due_at=now,
        now=now,
    )
