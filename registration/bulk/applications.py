"""A supplier applies, the SMRA says whether it can cope, and the Panel approves (BSCP513)."""

from datetime import date, datetime

from django.db import transaction

from registration.models import BulkApplication
from smrs.core.errors import Refused, printable
from smrs.parties import charges
from smrs.parties.identity import SUPPLIER, PartyId
from smrs.parties.models import Distributor, Service


def record(
    distributor: Distributor,
    supplier: str,
    *,
    points: int,
    first_day: date,
    last_day: date,
    now: datetime,
) -> BulkApplication:
    if last_day < first_day:
        raise Refused(f"The last day, {last_day}, is before the first, {first_day}.")
    return BulkApplication.objects.create(
        distributor=distributor,
        supplier=supplier,
        points=points,
        first_day=first_day,
        last_day=last_day,
        received_at=now,
    )


@transaction.atomic
def answer(number: int, *, can_cope: bool, note: str, actor: str) -> BulkApplication:
    application = _find(number)
    application.can_cope, application.answer = can_cope, printable(f"{note} ({actor})".strip())
    application.save()
    return application


@transaction.atomic
def approve(number: int, *, reference: str, now: datetime) -> BulkApplication:
    application = _find(number)
    if application.can_cope is None:
        raise Refused(f"Record the SMRA's answer to application {number} first.")
    if not reference.strip():
        raise Refused("Give the reference of the approval.")
    if not application.approved_at:
        supplier = PartyId(application.supplier, SUPPLIER)
        what = f"Bulk change application {number}"
        charges.log(application.distributor, supplier, Service.BULK_CHANGE, what, now=now)
    application.approved_at, application.approval = now, printable(reference)
    application.save()
    return application


def approved_points(distributor_id: int | None, supplier: str, day: date) -> int:
    """How many points the supplier has leave to change on a receipt day."""
    approved = BulkApplication.objects.filter(
        distributor=distributor_id, supplier=supplier, first_day__lte=day, last_day__gte=day
    ).exclude(approved_at=None)
    return sum(approved.values_list("points", flat=True))


def _find(number: int) -> BulkApplication:
    application = BulkApplication.objects.select_for_update().filter(pk=number).first()
    if not application:
        raise Refused(f"There is no application {number}.")
    return application
