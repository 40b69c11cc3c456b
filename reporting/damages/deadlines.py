"""Warning staff, by a case and by email, of work that has waited too long (SLA-13)."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from django.conf import settings
from django.core import mail

from reporting.damages import exposure
from reporting.damages.amounts import pounds
from reporting.damages.exposure import Exposure, Unfinished
from reporting.models import DeadlineEmail
from smrs.cases import usecases as cases
from smrs.cases.models import Case
from smrs.core import clock, db, markup, queries
from smrs.core.errors import printable
from smrs.core.work import Report
from smrs.core.working_days import NOTIFICATION_CUT_OFF
from smrs.parties.models import Distributor
from smrs.parties.queries import is_in_shadow


def warn() -> Report:
    """A step of `smrs work`. Each deadline has a case of its own, and one email."""
    report, now = Report(), clock.now()
    options = queries.options_on(clock.london_date(now))
    stuck_from = now - timedelta(minutes=options.warn_after_minutes)
    with db.claim("deadline warnings", wait=False) as is_ours:
        for distributor in Distributor.objects.all() if is_ours else ():
            found, key = exposure.exposure(distributor, now=now), ""
            if stuck := [one for one in found.unfinished if _since(one) <= stuck_from]:
                key = _warn_of(found, stuck, options.warning_emails, report)
            ours = Case.objects.filter(key__startswith=_prefix(distributor), closed_at=None)
            for stale in ours.exclude(key=key).values_list("key", flat=True):
                cases.close_case(stale, now=now)
    return report


def describe(one: Unfinished) -> str:
    late = f" It is at level {one.level}." if one.level else ""
    return f"{markup.day(one.receipt_day)}, for {one.audience}: {one.work.what_waits}.{late}"


def _since(one: Unfinished) -> datetime:
    """What fell due by time alone has no cause to date it by, so its day's cut-off serves."""
    return one.work.waiting_since or clock.london_instant(one.receipt_day, NOTIFICATION_CUT_OFF)


def _prefix(distributor: Distributor) -> str:
    return f"unfinished output {distributor} "


def _warn_of(
    found: Exposure, stuck: Sequence[Unfinished], addresses: Sequence[str], report: Report
) -> str:
    """Returns the key of the case."""
    now, distributor = found.found.now, found.distributor
    if ahead := [one.next_deadline_at for one in stuck if one.next_deadline_at]:
        due_at = min(ahead)
        adds = found.added_by(due_at)
        title = f"Output is unfinished, and due by {markup.instant(due_at)}"
        cost = (
            f"Missing that deadline would add {pounds(adds.suppliers_gbp)} for suppliers and"
            f" {pounds(adds.bscco_gbp)} for BSCCo."
        )
    else:
        due_at = max(one.last_deadline_at for one in stuck)
        title, cost = "Output is unfinished, and past its last deadline", "It must still be sent."
    left = [f"{one.left} for {one.audience}" for one in found.allowances if one.level == 1]
    detail = "\n".join(
        [
            *map(describe, stuck),
            cost,
            f"Late days still allowed in {found.quarter}: {' and '.join(left)}.",
            "The other open cases say what is in the way. See Service levels, or `smrs exposure`.",
        ]
    )
    key = f"{_prefix(distributor)}{clock.london_date(due_at)}"
    if failure := _email(distributor, due_at, title, detail, addresses, now):
        report.failures.append(failure)
        detail += f"\n{failure}"
    cases.open_case(
        key, distributor=distributor, title=title, detail=detail, due_at=due_at, now=now
    )
    report.warnings.append(f"{distributor}: {title}.")
    return key


def _email(
    distributor: Distributor,
    due_at: datetime,
    title: str,
    detail: str,
    addresses: Sequence[str],
    now: datetime,
) -> str | None:
    """Returns why it could not be sent. It is then tried at the next pass."""
    sent = DeadlineEmail.objects.filter(distributor=distributor, deadline_at=due_at)
    if not (settings.EMAIL_HOST and addresses) or sent.exists() or is_in_shadow(distributor):
        return None
    sandbox = " sandbox" if queries.is_sandbox() else ""
    try:
        mail.send_mail(f"[smrs {distributor}{sandbox}] {title}", detail, None, list(addresses))
    except (OSError, ValueError) as error:  # SMTP's errors are among the first.
        return f"The warning could not be emailed: {printable(str(error))[:200]}"
    DeadlineEmail.objects.create(
        distributor=distributor, deadline_at=due_at, sent_at=now, addresses=", ".join(addresses)
    )
    return None
