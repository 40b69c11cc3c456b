"""What a file of ours told its recipient, and which of that a failure concerns."""

from array import array
from collections.abc import Sequence
from datetime import date

from django.db.models import Min

from refreshes.models import Failure, Request
from smrs.core import db
from smrs.gateway import blobs
from smrs.gateway.flows.agent_layouts import D0209
from smrs.gateway.models import Notice, OutboundFile, SentNotice

# Of a D0209's notice, as SQL. Its second record is always the ISD.
_SIGNIFICANT_DATE = "to_date(substr(split_part(body, E'\\n', 2), 5), 'YYYYMMDD')"
_SENT = f"{SentNotice._meta.db_table} sent JOIN {Notice._meta.db_table} ON id = notice_id"


def full_refresh(file: OutboundFile) -> Request | None:
    """The request that the file answers, if it is a Full Refresh."""
    return file.requests.filter(kind=Request.Kind.FULL_REFRESH).select_related("build").first()


def listed_in(refresh: OutboundFile) -> Sequence[int]:
    """In order, the MPANs of an aggregator's Full Refresh. It has no notices to say."""
    lines = blobs.lines(refresh.blob_id)
    return array("q", (int(line[4:17]) for line in lines if line.startswith("MSH|")))


def instructions(file: OutboundFile, numbers: Sequence[int]) -> dict[int, tuple[str, date]]:
    """The MPAN and significant date of some of a D0209's instructions."""
    rows = db.fetch(
        f"SELECT instruction_number, mpan::text, {_SIGNIFICANT_DATE} FROM {_SENT}"
        " WHERE file_id = %s AND instruction_number = ANY(%s::bigint[])",
        [file.pk, db.numbers(numbers)],
    )
    return {number: (mpan, day) for number, mpan, day in rows}


def failed_refresh(failure: Failure) -> Request | None:
    """The Full Refresh that failed as a whole, if one did."""
    if not (failure.file and (request := full_refresh(failure.file))):
        return None
    whole = failure.instructions.filter(named=failure.distributor.mpid, is_information=False)
    if failure.kind == Failure.Kind.INSTRUCTIONS and not whole.exists():
        return None
    return request


def points(failure: Failure) -> dict[str, date]:
    """Each point that failed, with its earliest significant date.

    They come from what we sent, so a party cannot get a point by naming it.
    """
    if not failure.file or failure.file.flow != D0209.name:
        return {}
    if failure.kind == Failure.Kind.INSTRUCTIONS:
        failed = failure.instructions.filter(is_information=False, mpan__isnull=False)
        return dict(failed.values_list("mpan").annotate(Min("sent_from_date")))
    return dict(
        db.fetch(
            f"SELECT mpan::text, min({_SIGNIFICANT_DATE}) FROM {_SENT}"
            " WHERE file_id = %s GROUP BY mpan",
            [failure.file_id],
        )
    )


def changed_from(file: OutboundFile, mpans: Sequence[str]) -> dict[str, date]:
    """For each point, the earliest day that this D0209 or a later one spoke of.

    A later instruction may have failed for want of this one, and not been reported yet.
    """
    return dict(
        db.fetch(
            f"""
            SELECT mpan::text, min({_SIGNIFICANT_DATE}) FROM {_SENT}
            WHERE mpan = ANY(%s::bigint[]) AND file_id >= %s AND flow = %s
              AND recipient_mpid = %s AND recipient_role = %s
            GROUP BY mpan
            """,
            [db.numbers(mpans), file.pk, D0209.name, *file.recipient],
        )
    )
