"""Sending queued messages to the DIP, in order for each point, and trying again when that fails."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, field
from datetime import datetime
from itertools import islice

from django.db.models import F

from smrs.cases import usecases as cases
from smrs.cases.models import Case
from smrs.core import clock, db, markup
from smrs.core.errors import Refused, counted
from smrs.core.work import Report
from smrs.gateway import backoff
from smrs.gateway.dip import batches, stoppages, variables
from smrs.gateway.dip.answers import STATUS
from smrs.gateway.dip.folder import Folder
from smrs.gateway.dip.models import DipLink, DipMessage
from smrs.gateway.dip.sealing import Sealer
from smrs.gateway.dip.transport import Fate, Result, Transport
from smrs.parties import queries as parties
from smrs.parties.models import Distributor

STEP = "dip"
CASE = "dip link"
LOCK = "send to the dip"
# How many failed calls in a row show that the fault is the link's, and not one batch's.
PATIENCE = {Fate.HALTED: 1, Fate.LINK_DOWN: 1, Fate.FAILED: 3}
State = DipMessage.State
_ROUND = 250_000  # The most that are planned at once, which bounds the memory.
_SEALED_AT_ONCE = 2000
_TABLE = DipMessage._meta.db_table


def send() -> Report:
    """A step of `smrs work`."""
    report, url = Report(), variables.text("URL")
    if _is_idle():
        return report
    # HTTPS may take long, and workers must not pile up behind it.
    with db.claim(LOCK, wait=not url) as claimed:
        if not claimed:
            return report
        link, _ = DipLink.objects.get_or_create(pk=1)
        is_paused = link.halted_by or (link.paused_until and link.paused_until > clock.now())
        if not (url and is_paused):
            _send_what_is_due(link, url, report)
        _keep_case(link, report)
    return report


def _is_idle() -> bool:
    """One query and no lock, since the step is asked for every few seconds."""
    return not db.fetch(
        f"""
        (SELECT 1 FROM {_TABLE} WHERE state = 'queued' ORDER BY id LIMIT 1)
        UNION ALL
        (SELECT 1 FROM {_TABLE} WHERE state = 'held' ORDER BY distributor_id, cause LIMIT 1)
        UNION ALL SELECT 1 FROM {DipLink._meta.db_table} WHERE is_mid_run OR looks_again
        UNION ALL SELECT 1 FROM {Case._meta.db_table} WHERE key = %s AND closed_at IS NULL
        """,
        [CASE],
    )


def _send_what_is_due(link: DipLink, url: str, report: Report) -> None:
    stoppages.release_what_may_go(link)
    now, cases_are_stale = clock.now(), link.is_mid_run
    served = parties.sending().exclude(mpid__in=list(link.keys_refused) if url else [])
    queued = DipMessage.objects.filter(state=State.QUEUED).exclude(retry_at__gt=now)
    if queued.filter(distributor__in=parties.sending()).exists():
        _note_run(link, is_begun=True)
        try:
            with closing(_transport(url)) as transport:
                run = _Run(transport, link, report, started_at=now)
                for distributor in served:
                    run.send_for(distributor)
                cases_are_stale |= run.stops > 0
        except Refused as fault:
            report.failures.append(fault.summary)
    if cases_are_stale:
        report.warnings += [f"{one}." for one in stoppages.keep_cases(now=clock.now())]
    _note_run(link, is_begun=False)


def _note_run(link: DipLink, *, is_begun: bool) -> None:
    """So that what a run had held or seen rejected still gets its case after a crash."""
    if link.is_mid_run != is_begun:
        link.is_mid_run = is_begun
        link.save(update_fields=["is_mid_run"])


def _transport(url: str) -> Transport:
    if not url:
        return Folder()
    from smrs.gateway.dip.https import Https  # Slow to import, and most commands never need it.

    return Https()


@dataclass
class _Run:
    transport: Transport
    link: DipLink
    report: Report
    started_at: datetime
    taken: int = 0
    stops: int = 0
    failures_in_a_row: int = 0
    is_down: bool = False
    is_turn_over: bool = False  # For this distributor, whose trouble may be its own.
    stopped: set[int] = field(default_factory=set)  # Points whose later messages must wait.

    def send_for(self, distributor: Distributor) -> None:
        taken_before = self.taken
        self.failures_in_a_row, self.is_turn_over = 0, self.is_down
        try:
            while not self.is_turn_over and self._send_round(distributor):
                pass
        except Refused as fault:  # Such as a key that only this distributor lacks.
            if fault.summary not in self.report.failures:
                self.report.failures.append(fault.summary)
        finally:
            if count := self.taken - taken_before:
                self.report.done.append(
                    f"Sent the DIP {counted(count, 'message')} for {distributor}."
                )

    def _send_round(self, distributor: Distributor) -> bool:
        """Returns whether anything left the queue."""
        self.stopped.clear()
        before, sealer = self.taken + self.stops, Sealer(distributor, self.stopped)
        behind: list[int] = []
        with closing(_due(distributor, self.started_at, behind)) as due:
            planned = list(
                batches.plan(
                    islice(due, _ROUND),
                    size=self.transport.at_once,
                    may_share=self.transport.is_all_or_nothing,
                )
            )
        for ids in db.chunks(behind, _SEALED_AT_ONCE):
            stoppages.set_aside(ids)
        for interface, ids in planned:
            parts = db.chunks(ids, _SEALED_AT_ONCE)
            held_before = sealer.held
            letters = [letter for part in parts for letter in sealer.letters(part)]
            self.stops += sealer.held - held_before
            for result in (
                self.transport.deliver(distributor, interface, letters) if letters else ()
            ):
                self._record(result)
                self._judge_link(result, distributor)
                if self.is_turn_over:
                    return False
        return self.taken + self.stops > before

    def _record(self, result: Result) -> None:
        ids = [letter.pk for letter in result.letters]
        if result.fate is Fate.TAKEN:
            self.taken += len(ids)
            # A status message, or staff, may have settled it meanwhile, and that stands.
            db.execute(
                f"UPDATE {_TABLE} SET state = CASE state WHEN 'queued' THEN 'sent' ELSE state END,"
                " error = CASE state WHEN 'queued' THEN '' ELSE error END, sent_at = %s,"
                " attempts = attempts + 1, retry_at = NULL WHERE id = ANY(%s::bigint[])",
                [clock.now(), db.numbers(ids)],
            )
            return
        self.stopped.update(letter.point for letter in result.letters if letter.point)
        failures = max(letter.attempts for letter in result.letters) + 1
        DipMessage.objects.filter(pk__in=ids, state=State.QUEUED).update(
            attempts=F("attempts") + 1,
            error=result.error,
            retry_at=backoff.next_try(failures, result.retry_after),
        )
        if result.fate is Fate.REJECTED:
            state, cause = State.REJECTED, f"rejected {result.code}"
        elif result.fate is Fate.UNWELCOME:
            state, cause = State.HELD, f"fault {result.code}"
        else:
            return
        stoppages.stop([(pk, cause, result.error) for pk in ids], state)
        self.stops += len(ids)

    def _judge_link(self, result: Result, distributor: Distributor) -> None:
        link, fields = self.link, ["failures", "paused_until", "halted_by"]
        if result.fate is Fate.KEY_REFUSED:
            self.is_turn_over = True
            link.keys_refused[distributor.mpid] = result.error
            link.save(update_fields=["keys_refused"])
            return
        if result.fate not in PATIENCE:
            self.failures_in_a_row = 0
            if link.failures:
                link.failures, link.paused_until, link.halted_by = 0, None, ""
                link.save(update_fields=fields)
            return
        self.failures_in_a_row += 1
        if self.failures_in_a_row >= PATIENCE[result.fate]:
            # After mere failures the next distributor has its turn, and a success ends the pause.
            self.is_turn_over, self.is_down = True, result.fate is not Fate.FAILED
            link.failures += 1
            link.paused_until = backoff.next_try(link.failures, result.retry_after)
            link.halted_by = result.error if result.fate is Fate.HALTED else ""
            link.save(update_fields=fields)


def _due(
    distributor: Distributor, now: datetime, behind: list[int]
) -> Generator[batches.Waiting, None, None]:
    """What may go now, in order. `behind` is given those that follow a held or rejected one."""
    waiting: set[int] = set()
    for pk, point, interface, attempts, is_due, is_behind in db.stream(
        f"""
        SELECT id, CASE interface WHEN %s THEN 0 ELSE coalesce(mpan, 0) END, interface, attempts,
            coalesce(retry_at <= %s, true), (
                SELECT min(coalesce(place, id)) FROM {_TABLE}
                WHERE mpan = queued.mpan AND state IN ('held', 'rejected') AND interface <> %s
            ) < coalesce(place, id)
        FROM {_TABLE} queued WHERE state = 'queued' AND distributor_id = %s
        ORDER BY coalesce(place, id)
        """,
        [STATUS, now, STATUS, distributor.pk],
    ):
        if point and is_behind:
            behind.append(pk)
        elif is_due and point not in waiting:
            yield batches.Waiting(pk, point, interface, attempts)
        elif point:
            waiting.add(point)


def _keep_case(link: DipLink, report: Report) -> None:
    """One case is open for as long as any message is failing to get through."""
    now = clock.now()
    failing = DipMessage.objects.filter(state=State.QUEUED, attempts__gt=0).exclude(error="")
    advice = "`smrs dip retry` ends the wait."
    if report.failures:
        cause = report.failures[0]
    elif link.halted_by:
        cause, advice = link.halted_by, "Nothing more goes until you run `smrs dip retry`."
        report.warnings.append(f"{cause} {advice}")
    elif link.keys_refused and variables.text("URL"):
        cause = " ".join(f"For {mpid}: {error}" for mpid, error in link.keys_refused.items())
        advice = "Nothing more goes with that API key until you run `smrs dip retry`."
        report.warnings.append(f"{cause} {advice}")
    elif not (first := failing.only("error", "retry_at").first()):
        cases.close_case(CASE, now=now)
        return
    else:
        soonest = max(filter(None, [first.retry_at, link.paused_until, now]))
        cause, when = first.error, markup.instant(soonest, "%H:%M:%S")
        report.warnings.append(f"Messages to the DIP will be tried again at {when}. {cause}")
    cases.open_case(
        CASE,
        distributor=None,
        title="Messages are not reaching the DIP",
        detail=f"{cause}\nNothing is lost, and this case closes once they have gone. {advice}",
        due_at=now,
        now=now,
    )
