"""The log of chargeable services, and their prices (BSCP501 4.4). Invoicing is done elsewhere."""

import re
from datetime import date, datetime, time
from decimal import Decimal

from django.db import transaction

from smrs.core import clock
from smrs.core.errors import BadValue, Refused, printable
from smrs.parties import queries
from smrs.parties.identity import PartyId
from smrs.parties.models import Charge, Distributor, Price, Service


def log(
    distributor: Distributor, party: PartyId, service: Service, reference: str, *, now: datetime
) -> Charge | None:
    """None in shadow mode, when the service is given, and charged for, by the old system."""
    if not reference.strip():
        raise Refused("Say what the charge is for.")
    if queries.is_in_shadow(distributor):
        return None
    return Charge.objects.create(
        distributor=distributor,
        mpid=party.mpid,
        role=party.role,
        service=service,
        reference=printable(reference.strip()),
        charge_date=clock.london_date(now),
    )


def log_by_hand(
    distributor: Distributor,
    party: PartyId,
    service: Service,
    reference: str,
    *,
    on: date | None,
    now: datetime,
) -> Charge:
    """Only a report may be charged to someone who is not admitted, as BSCCo is not."""
    if service != Service.REPORT and party not in queries.admitted(distributor):
        raise Refused(f"{party} is not admitted to {distributor}'s service.")
    if on and on > clock.london_date(now):
        raise Refused(f"{on} is in the future. Log a charge once the service has been given.")
    given_at = clock.london_instant(on, time(12)) if on else now
    if not (charge := log(distributor, party, service, reference, now=given_at)):
        raise Refused(f"{distributor} is in shadow mode, so it charges nobody.")
    return charge


@transaction.atomic
def waive(number: int, *, reason: str, actor: str, now: datetime) -> Charge:
    """Waiving it again changes nothing."""
    charge = Charge.objects.select_for_update().filter(pk=number).first()
    if not charge:
        raise Refused(f"There is no charge {number}.")
    if not reason.strip():
        raise Refused("Give the reason for the waiver.")
    if not charge.waived_at:
        charge.waived_at, charge.waived_by = now, actor
        charge.waiver_reason = printable(reason.strip())
        charge.save()
    return charge


def set_price(service: Service, amount_gbp: Decimal, *, from_date: date, reason: str) -> Price:
    if not reason.strip():
        raise Refused("Give the reason for the price.")
    values = {"amount_gbp": amount_gbp, "reason": printable(reason.strip())}
    return Price.objects.update_or_create(service=service, from_date=from_date, defaults=values)[0]


def parse_pounds(text: str) -> Decimal:
    """Read an amount such as 12, 12.50 or £1,250.00. Raises `BadValue`."""
    found = re.fullmatch(r"£? ?(\d{1,7}|\d{1,3},\d{3})(\.\d\d?)?", text.strip(), re.ASCII)
    if not found:
        raise BadValue("is not an amount in pounds such as 12.50")
    return Decimal(found[1].replace(",", "") + (found[2] or "")).quantize(Decimal("0.01"))


def pounds(amount_gbp: Decimal | None) -> str:
    """A service with no price is not a free one."""
    return "unpriced" if amount_gbp is None else f"£{amount_gbp:,.2f}"
