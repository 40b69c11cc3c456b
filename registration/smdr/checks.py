"""Following each SMDR appointment from its message to CSS to its answer on the DIP."""

from collections.abc import Sequence
from datetime import datetime

from django.db import transaction

from registration.mhhs import site
from registration.smdr import wire
from registration.smdr.models import SmdrCheck
from smrs.cases import usecases as cases
from smrs.core import db, markup, work
from smrs.gateway.css import outbound as css
from smrs.gateway.dip import outbound as dip
from smrs.gateway.messages import Entry
from smrs.gateway.models import CssMessage
from smrs.parties.models import Distributor
from smrs.register import reading, store
from smrs.register.timeline import Registration, Timeline

STEP = "smdr"
CHUNK_SIZE = 1000
Verdict = SmdrCheck.Verdict
_COLUMNS = (
    "distributor_id message_id mpan asked_at smdr from_date supplier supply_start_date"
    " css_registration_id data_service data_service_type"
).split()


def install() -> None:
    css.WHEN_QUEUED.append(expect)
    css.RELAYED_VERDICTS.append(record)
    work.register(work.Step(STEP, pass_on, 46, "schedule", then=("dip",)))


def expect(distributor: Distributor, entries: Sequence[Entry]) -> None:
    """Start the wait for each SMDR appointment among messages that have just been queued."""
    mpans = {
        mpan
        for message, mpan, _ in entries
        if mpan and message.flow == wire.APPOINTMENTS and wire.MARK in message.records[0]
    }
    if not mpans:
        return
    queued = db.fetch(
        f"""
        SELECT id, mpan::text, created_at, data FROM {CssMessage._meta.db_table} told
        WHERE mpan = ANY(%s::bigint[]) AND type = %s AND strpos(data, %s) > 0
          AND state || '' = 'queued' -- The || keeps the planner off the index of all that wait.
          AND NOT EXISTS (SELECT FROM {SmdrCheck._meta.db_table} WHERE message_id = told.id)
        ORDER BY id
        """,
        [db.numbers(mpans), wire.APPOINTMENTS, wire.MARK],
    )
    eras = {one.mpan: one.eras for one in reading.outlines(mpans, ["data_service"])}
    lines = []
    for pk, mpan, asked_at, data in queued:
        for smdr, start, supply in wire.appointments(data):
            era = next((one for one in eras[mpan] if one.start <= start < one.end), None)
            held = era.values.get("data_service") if era else None
            supplier = supply.supplier, supply.start, supply.css_id
            service = held[1:3] if held else (None, None)
            lines.append(
                db.line(distributor.pk, pk, mpan, asked_at, smdr, start, *supplier, *service)
            )
    db.copy(SmdrCheck._meta.db_table, _COLUMNS, lines)


@transaction.atomic
def record(message: CssMessage, has_passed: bool, description: str, now: datetime) -> bool:
    """Returns whether the message had an SMDR appointment. Its first answer stands."""
    if message.type != wire.APPOINTMENTS or wire.MARK not in message.data:
        return False
    own = SmdrCheck.objects.filter(message=message)
    checks = list(own.select_for_update().order_by("id"))
    if not checks:
        return False
    verdict = Verdict.PASSED if has_passed else Verdict.FAILED
    reason = description or ("" if has_passed else "The smart meter service gave no reason.")
    named = ", ".join(f"{one.smdr} from {markup.day(one.from_date)}" for one in checks)
    first = checks[0]
    if first.verdict == Verdict.WAITING:
        own.update(verdict=verdict, reason=reason, answered_at=now, is_to_pass_on=True)
        if not has_passed:
            note = f"The smart meter service failed the appointment: {reason}"
            CssMessage.objects.filter(pk=message.pk).update(note=note)
            title = f"The smart meter service failed the SMDR at {message.mpan}"
            advice = (
                f"The register still holds {named}. {first.supplier} and its Data Service are told"
                " over the DIP, and it is for them to appoint again."
            )
            _open_case(f"smdr failed {message.pk}", message, title, f"{reason}\n{advice}", now)
    elif first.verdict != verdict:
        title = f"CSS has given two answers about the SMDR at {message.mpan}"
        detail = (
            f"It said that {named} had {first.verdict}, and now that it has {verdict}. {reason}\n"
            f"Only the first is passed on. Ask CSS which is right, and tell {first.supplier}."
        )
        _open_case(f"smdr disputed {message.pk}", message, title, detail, now)
    return True


def _open_case(key: str, message: CssMessage, title: str, detail: str, now: datetime) -> None:
    cases.open_case(
        key, distributor=message.distributor, title=title, detail=detail, due_at=now, now=now
    )


def pass_on() -> work.Report:
    """A step of `smrs work`. It is apart from `record`, so that points are locked in order."""
    report = work.Report()
    for distributor in Distributor.objects.all():
        due = SmdrCheck.objects.filter(distributor=distributor, is_to_pass_on=True).order_by("id")
        count = 0
        while chunk := dict(due.values_list("id", "mpan")[:CHUNK_SIZE]):
            with transaction.atomic():
                points = store.lock(distributor, set(chunk.values())).timelines
                # Another worker may have had the points first.
                checks = list(due.filter(pk__in=chunk))
                dip.add(distributor, [_outcome(one, points[one.mpan]) for one in checks], None)
                due.filter(pk__in=chunk).update(is_to_pass_on=False)
            count += len(checks)
        if count:
            report.done.append(f"Answers about SMDRs passed on for {distributor}: {count:,}.")
    return report


def _outcome(check: SmdrCheck, point: Timeline) -> Entry:
    supply = Registration(check.supply_start_date, check.supplier, css_id=check.css_registration_id)
    group = site.latest(point, "gsp_group", check.from_date)
    message = wire.outcome(
        wire.Appointment(check.smdr, check.from_date, supply),
        (check.data_service, check.data_service_type),
        group.value if group else None,
        has_passed=check.verdict == Verdict.PASSED,
        reason=check.reason,
    )
    return Entry(message, check.mpan)
