"""Surveying the register once a day, or when asked, so that no page has to."""

from datetime import date, datetime, time
from typing import Any

from django.db.models import Q

from mdd import impact
from registration.models import Finding, Survey
from registration.quality.checks import CHECKS, EXPIRY_DAYS, Check
from smrs.core import clock, db, work
from smrs.parties.models import Distributor
from smrs.register import reading
from smrs.register.models import MeteringPoint

STEP = "quality"
_LARGEST_GROUPS = 12
_FINDINGS = Finding._meta.db_table


def ask(distributor: Distributor, *, now: datetime) -> None:
    """Have a survey made soon. One that is already waiting will do."""
    Survey.objects.get_or_create(distributor=distributor, made_at=None, defaults={"asked_at": now})
    work.wake(STEP)


def make_due() -> work.Report:
    """A step of `smrs work`."""
    now = clock.now()
    if _due(now):
        with db.claim(STEP, wait=False) as claimed:
            if claimed and (due := _due(now)):
                _make(due, now)
    return work.Report()


def _due(now: datetime) -> list[Distributor]:
    midnight = clock.london_instant(clock.london_date(now), time.min)
    lately = Survey.objects.filter(Q(made_at=None) | Q(made_at__gte=midnight))
    known = list(lately.values_list("distributor", "made_at"))
    done = {pk for pk, made_at in known if made_at}
    asked = {pk for pk, made_at in known if not made_at}
    return [
        one
        for one in Distributor.objects.all()
        if one.pk in asked or (one.pk not in done and _has_points(one))
    ]


def _has_points(distributor: Distributor) -> bool:
    first, last = reading.mpan_range(distributor)
    return MeteringPoint.objects.filter(mpan__gt=first, mpan__lte=last).exists()


def _make(distributors: list[Distributor], now: datetime) -> None:
    """Each survey replaces the last in one transaction, so a page shows one or the other."""
    today = clock.london_date(now)
    with db.snapshot(), impact.of_expiry(today=today, days=EXPIRY_DAYS):
        for distributor in distributors:
            # The oldest row is used again, so that links to its lists keep working.
            own = Survey.objects.filter(distributor=distributor)
            survey = own.order_by("id").first() or own.create(
                distributor=distributor, asked_at=now, made_at=now
            )
            own.exclude(pk=survey.pk).delete()
            Finding.objects.filter(survey=survey).delete()
            survey.results = {name: _run(survey, name, one, today) for name, one in CHECKS.items()}
            survey.made_at = now
            survey.save()


def _run(survey: Survey, name: str, check: Check, today: date) -> dict[str, Any]:
    """Store a check's rows. Returns how many, and where its largest groups start."""
    source, columns = check.source, ("mpan", "about", "detail", "day")
    if isinstance(source, str):
        count = _store(survey, name, source, today)
    else:
        with db.scratch_table("watched", "mpan bigint, about text, detail text, day date"):
            for rows in db.chunks(source(survey.distributor, today), 2000):
                db.copy("watched", columns, [db.line(*row) for row in rows])
            count = _store(survey, name, "SELECT * FROM watched", today)
    sql = f"""
        SELECT about, count(*), min(number) FROM {_FINDINGS} WHERE survey_id = %s AND kind = %s
        GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT {_LARGEST_GROUPS}
    """
    return {"count": count, "groups": db.fetch(sql, [survey.pk, name]) if count else []}


def _store(survey: Survey, name: str, select: str, today: date) -> int:
    first, last = reading.mpan_range(survey.distributor)
    values: Any = {"survey": survey.pk, "kind": name, "first": first, "last": last, "today": today}
    return db.execute(
        f"""
        INSERT INTO {_FINDINGS} (survey_id, kind, number, mpan, about, detail, day)
        SELECT %(survey)s, %(kind)s, row_number() OVER (ORDER BY about, day, mpan, detail), *
        FROM ({select}) found (mpan, about, detail, day)
        """,
        values,
    )
