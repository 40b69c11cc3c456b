"""The installation itself, its calendar, and its backups."""

from datetime import UTC, date, datetime, timedelta

from django.conf import settings

from moving.golive.findings import Subject, Verdict, failed, listed, passed, warned
from smrs.core import clock, db, markup, queries, work
from smrs.core.errors import counted
from smrs.core.models import Heartbeat
from smrs.core.working_days import DAY, add_months
from smrs.desk import recovery
from smrs.desk.models import Backup, RestoreTest
from smrs.parties import queries as parties

BANK_HOLIDAYS = 8  # In an ordinary year, in England and Wales.
BACKUP_WITHIN = timedelta(hours=26)  # A day, and time to take the next.
WORKED_WITHIN = timedelta(hours=1)
CLOCKS_WITHIN = timedelta(minutes=1)


def is_live(subject: Subject) -> Verdict:
    if queries.is_sandbox():
        return failed(
            "This is a sandbox, whose files are flagged as test data.",
            "Run `smrs init` without --sandbox, in another SMRS_HOME, and move in there.",
        )
    return passed("This is a live installation.")


def may_send(subject: Subject) -> Verdict:
    if cause := recovery.hold():
        return failed(cause, "See docs/backup.md.")
    if parties.is_in_shadow(subject.distributor):
        return warned(  # Leaving it is going live, so this must be able to pass first.
            "It is in shadow mode, so it sends nothing.",
            "Once it is ready and the old system has stopped, run `smrs shadow leave`.",
        )
    return passed("It is not in shadow mode, nor held after a restore.")


def web(subject: Subject) -> Verdict:
    if settings.DEBUG:
        return failed("Debug pages are on, and show secrets.", "Unset SMRS_DEBUG.")
    if not settings.SESSION_COOKIE_SECURE:
        return warned(
            "It is not set up for HTTPS.",
            "Put it behind a proxy that ends TLS, and set SMRS_HTTPS and SMRS_ALLOWED_HOSTS.",
        )
    return passed("It is set up for HTTPS, with debug pages off.")


def workers(subject: Subject) -> Verdict:
    beating = Heartbeat.objects.filter(at__gte=subject.now - WORKED_WITHIN)
    queues = {step.queue for step in work.steps().values()}
    if quiet := queues.difference(beating.values_list("queue", flat=True)):
        return failed(
            f"No worker has served these queues in the last hour: {listed(quiet)}.",
            "Run `smrs serve`, or beat and a worker for every queue.",
        )
    return passed("Every queue has been served in the last hour.")


def holidays(subject: Subject) -> Verdict:
    calendar, found = queries.calendar(), {}
    for year in subject.today.year, subject.today.year + 1:
        first = date(year, 1, 1)
        days = (first + n * DAY for n in range((first.replace(year + 1) - first).days))
        found[year] = sum(day.weekday() < 5 and not calendar.is_working_day(day) for day in days)
    told = " and ".join(f"{counted(n, 'bank holiday')} in {year}" for year, n in found.items())
    if min(found.values()) < BANK_HOLIDAYS:
        return failed(
            f"It has {told}, but a year has at least {BANK_HOLIDAYS}.",
            "Compare `smrs holidays list` with GOV.UK's, and use `smrs holidays add`.",
        )
    return passed(f"It has {told}.")


def clocks(subject: Subject) -> Verdict:
    if clock.standing_at():
        return failed("The clock is standing still.", "Unset SMRS_NOW.")
    [(theirs,)] = db.fetch("SELECT clock_timestamp()")
    if (apart := abs(theirs - datetime.now(UTC))) > CLOCKS_WITHIN:
        return failed(
            f"This machine's clock and the database's are {apart.total_seconds():,.0f} s apart.",
            "Synchronise both: the time decides each file's receipt day.",
        )
    return passed("This machine's clock agrees with the database's.")


def backup(subject: Subject) -> Verdict:
    archived_at, is_failing = _archiving()
    if is_failing:
        return failed("PostgreSQL is failing to archive its log.", "Mend its archive_command.")
    last = Backup.objects.order_by("taken_at").last()
    if last and subject.now - last.taken_at <= BACKUP_WITHIN:
        return passed(f"A backup was taken at {markup.instant(last.taken_at)}.")
    if archived_at and subject.now - archived_at <= BACKUP_WITHIN:
        return passed(f"PostgreSQL archived its log at {markup.instant(archived_at)}.")
    return failed(
        f"The last backup is of {markup.instant(last.taken_at)}."
        if last
        else "There is no backup.",
        "Run `smrs backup FILE` every day, or set up point-in-time recovery (docs/backup.md).",
    )


def restore_test(subject: Subject) -> Verdict:
    test = RestoreTest.objects.order_by("tested_on", "id").last()
    remedy = "Run `smrs recovery drill FILE`, or record your own trial under Restore tests."
    if not test:
        return failed("No restore has been tested.", remedy)
    day = markup.day(test.tested_on)
    if not test.has_passed:
        return failed(f"The last restore test, on {day}, failed.", remedy)
    if test.tested_on < add_months(subject.today, -12):
        return failed(f"The last restore test, on {day}, is over a year old.", remedy)
    return passed(f"A restore passed on {day}, in {counted(test.minutes, 'minute')}.")


def _archiving() -> tuple[datetime | None, bool]:
    """When the server last archived its write-ahead log, and whether it has failed to since."""
    found = db.fetch(
        "SELECT last_archived_time, last_failed_time > coalesce(last_archived_time, '-infinity')"
        " FROM pg_stat_archiver WHERE current_setting('archive_mode') <> 'off'"
    )
    return (found[0][0], bool(found[0][1])) if found else (None, False)
