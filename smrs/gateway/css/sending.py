"""Sending queued messages to CSS, in order for each point."""

from smrs.core import clock, db
from smrs.core.errors import counted
from smrs.core.work import Report
from smrs.gateway import folders
from smrs.gateway.models import CssMessage
from smrs.parties.models import Distributor

AT_ONCE = 50_000
State = CssMessage.State


def send() -> Report:
    report = Report()
    with db.claim("send to css", wait=True):
        for distributor in Distributor.objects.all():
            while _send_file(distributor, report):
                pass
    return report


def _send_file(distributor: Distributor, report: Report) -> bool:
    blocked = CssMessage.objects.filter(state=State.REJECTED).values("mpan")
    queued = CssMessage.objects.filter(distributor=distributor, state=State.QUEUED)
    columns = ("id", "message_id", "type", "data")
    rows = list(queued.exclude(mpan__in=blocked).order_by("id").values_list(*columns)[:AT_ONCE])
    if not rows:
        return False
    lines = (
        f'{{"messageId": "{uid}", "messageType": "{kind}", "data": {data}}}\n'
        for _, uid, kind, data in rows
    )
    try:
        folders.publish(
            f"{distributor}_{rows[0][0]:012}.jsonl", map(str.encode, lines), route="css"
        )
    except OSError as error:
        report.failures.append(f"{folders.outbound('css')} cannot be written: {error.strerror}.")
        return False
    db.execute(
        f"UPDATE {CssMessage._meta.db_table} SET state = %s, sent_at = %s, attempts = attempts + 1"
        " WHERE id = ANY(%s::bigint[]) AND state = %s",
        [State.SENT.value, clock.now(), db.numbers(row[0] for row in rows), State.QUEUED.value],
    )
    report.done.append(f"Sent CSS {counted(len(rows), 'message')} for {distributor}.")
    return True
