"""The ways in and out, judged by their configuration and what last happened on them."""

import os
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.db.models import Max, QuerySet

from moving.golive.findings import Subject, Verdict, failed, listed, passed, warned
from smrs.core import markup
from smrs.core.errors import Refused, counted
from smrs.gateway import folders
from smrs.gateway.css.https import Https as CssHttps
from smrs.gateway.dip import credentials, participants, variables
from smrs.gateway.dip.https import Https as DipHttps
from smrs.gateway.dip.models import DipLink, DipMessage
from smrs.gateway.messages import CSS_MESSAGES, DIP_MESSAGES
from smrs.gateway.models import CssMessage, InboundFile, OutboundFile
from smrs.register.models import MeteringPoint

STUCK_AFTER = timedelta(hours=1)
HEARD_WITHIN = timedelta(days=7)
_UNPROVED = "Prove the link in the parallel run, or with a test message."


def gateway(subject: Subject) -> Verdict:
    inward, outward = folders.inbound(), folders.outbound()
    if shut := [one for one in (inward, outward) if not _is_open(one)]:
        return failed(
            f"These folders are missing, or cannot be written: {listed(shut)}.",
            "Run `smrs init`, and share them with the network's gateway software.",
        )
    since = subject.now - STUCK_AFTER
    waiting = OutboundFile.objects.filter(
        distributor=subject.distributor, delivered_at=None, is_withheld=False, by_hand=False
    )
    if count := waiting.filter(created_at__lt=since).count():
        return failed(
            f"{counted(count, 'file')} made over an hour ago cannot be delivered.",
            "Run `smrs work`, which gives the cause.",
        )
    if count := _lying(outward, f"{subject.distributor}_*", since.timestamp()):
        return warned(
            f"The gateway has left {counted(count, 'file')} in {outward} for over an hour.",
            "See that its software is running, and collects from there.",
        )
    arrived = _arrivals(subject).filter(route="gateway").exclude(sender_role="")
    if not arrived.exists():
        return warned("No flow file has come through the gateway in the last week.", _UNPROVED)
    return passed("The folders are in order, and flow files have come in the last week.")


def css(subject: Subject) -> Verdict:
    url, see = os.environ.get("SMRS_CSS_URL", "").strip(), "See docs/css.md."
    try:
        if url:
            CssHttps(url).close()  # It reads the certificates, and connects to nothing.
    except Refused as fault:
        return failed(fault.summary, f"Correct the variable. {see}")
    ours = CssMessage.objects.filter(distributor=subject.distributor)
    if failing := ours.filter(state=CssMessage.State.QUEUED, attempts__gt=0).order_by("id").last():
        return failed(
            f"Messages are not reaching CSS. {failing.error}",
            "Mend the link, and run `smrs css retry`.",
        )
    if count := ours.filter(state=CssMessage.State.REJECTED).count():
        return failed(
            f"CSS has rejected {counted(count, 'message')} of ours.",
            "Resend or dismiss each, under Messages to CSS.",
        )
    route = "by HTTPS" if url else f"to {folders.outbound('css')}"
    heard_at = _arrivals(subject).filter(flow=CSS_MESSAGES).aggregate(at=Max("arrived_at"))["at"]
    if heard_at:
        return passed(f"Ours go {route}. CSS was last heard at {markup.instant(heard_at)}.")
    if url:
        return warned(f"Ours go {route}, but CSS has not been heard in the last week.", _UNPROVED)
    return failed(
        "SMRS_CSS_URL is not set, and CSS has not been heard in the last week.",
        f"Set it and run `smrs css key`, or connect an adapter to the gateway's folder. {see}",
    )


def dip(subject: Subject) -> Verdict:
    distributor, url = subject.distributor, variables.text("URL")
    migrating = MeteringPoint.objects.filter(distributor=distributor, mhhs_from__isnull=False)
    if not (url or subject.options.new_points == "mhhs" or migrating.exists()):
        return warned(
            "There is no link to the DIP, and no MHHS point to need one.",
            "Set one up before the first point migrates. See docs/dip.md.",
        )
    own = participants.Table(distributor).row(participants.US)
    if not own or own.is_invented:
        return failed("The service has no DIP id of its own.", "Run `smrs dip set REGS ID`.")
    try:
        if url:
            DipHttps().close()  # It reads the certificates, and connects to nothing.
            credentials.api_key(distributor)
            credentials.trust()
        environment = variables.environment()
    except Refused as fault:
        return failed(fault.summary, "Correct the variable. See docs/dip.md.")
    if environment != "PRD":
        return failed(f"Messages are tagged {environment}.", "Set SMRS_DIP_ENVIRONMENT to PRD.")
    return _dip_results(subject, "by HTTPS" if url else f"to {folders.outbound('dip')}")


def email(subject: Subject) -> Verdict:
    if not settings.EMAIL_HOST:
        return warned("No warning of a deadline would be emailed.", "Set SMRS_EMAIL_HOST.")
    if not subject.options.warning_emails:
        return warned("Warnings have no address to go to.", "Give the setting warning_emails.")
    return passed(f"Warnings go to {listed(subject.options.warning_emails)}.")


def _dip_results(subject: Subject, route: str) -> Verdict:
    state, link = DipMessage.State, DipLink.objects.first()
    ours = DipMessage.objects.filter(distributor=subject.distributor)
    failing = ours.filter(state=state.QUEUED, attempts__gt=0).order_by("id").last()
    halt = link and (link.halted_by or link.keys_refused.get(subject.distributor.mpid))
    if halt or failing:
        return failed(
            f"Messages are not reaching the DIP. {halt or (failing and failing.error)}",
            "Mend the link, and run `smrs dip retry`.",
        )
    if count := ours.filter(state__in=[state.HELD, state.REJECTED, state.RETURNED]).count():
        return failed(
            f"{counted(count, 'message')} to the DIP cannot go, or came back.",
            "Messages to the DIP gives each one's cause.",
        )
    heard_at = _arrivals(subject).filter(flow=DIP_MESSAGES).aggregate(at=Max("arrived_at"))["at"]
    if not heard_at:
        return warned(f"Ours go {route}, but the DIP has not been heard in a week.", _UNPROVED)
    return passed(f"Ours go {route}. The DIP was last heard at {markup.instant(heard_at)}.")


def _arrivals(subject: Subject) -> QuerySet[InboundFile]:
    since = subject.now - HEARD_WITHIN
    recent = InboundFile.objects.filter(receipt_day__gte=since.date(), arrived_at__gte=since)
    return recent.filter(distributor=subject.distributor).exclude(status=InboundFile.Status.REFUSED)


def _is_open(folder: Path) -> bool:
    return os.access(folder, os.R_OK | os.W_OK | os.X_OK) and folder.is_dir()


def _lying(folder: Path, pattern: str, since: float) -> int:
    count = 0
    for path in folder.glob(pattern):
        with suppress(FileNotFoundError):  # The gateway has just taken it.
            count += path.stat().st_mtime < since
    return count
