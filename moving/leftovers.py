"""What an export does not carry, so that nobody finds out from a party."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import Q

from refreshes.models import Advice, Failure
from registration.gas.models import GasPoint
from registration.models import Amendment
from registration.transfer import exporting
from reporting.models import AuthorityRequest, Direction
from smrs.core.errors import counted
from smrs.desk.models import Query
from smrs.gateway import uncollected
from smrs.gateway.dip.models import DipMessage
from smrs.gateway.models import Copy, CssMessage, InboundFile, OutboundFile, WaitingNotice
from smrs.parties.models import ApiKey, Distributor


def unfinished(distributor: Distributor, now: datetime) -> Iterator[str]:
    """Work that a party would never get, were this export the last."""
    own = Q(distributor=distributor)
    unsettled = Q(state__in=["queued", "held", "behind", "rejected", "returned"])
    waiting = WaitingNotice.objects.filter(own)
    for count, noun, state in (
        (len(list(uncollected.files_for(distributor, now))), "file", "lying in the gateway"),
        (
            InboundFile.objects.filter(own, status__in=["waiting", "held"]).count(),
            "inbound file",
            "not yet processed",
        ),
        (waiting.filter(was_held=False).count(), "notice", "in no file yet"),
        (
            OutboundFile.objects.filter(own, delivered_at=None, is_withheld=False).count(),
            "outbound file",
            "numbered but not delivered, which would leave a gap",
        ),
        (
            Copy.objects.filter(
                file__distributor=distributor, delivered_at=None, is_withheld=False
            ).count(),
            "resent file",
            "not delivered",
        ),
        (
            Advice.objects.filter(own, written_at=None, is_withheld=False).count(),
            "advice",
            "not yet written",
        ),
        (CssMessage.objects.filter(own, unsettled).count(), "message", "not yet taken by CSS"),
        (DipMessage.objects.filter(own, unsettled).count(), "message", "not yet taken by the DIP"),
        (Amendment.objects.filter(own, status="approved").count(), "amendment", "half applied"),
    ):
        if count:
            yield f"{counted(count, noun)} {state}."
    yield from exporting.left_behind(distributor, with_gas=False)  # No work would finish those.


def not_carried(distributor: Distributor, now: datetime) -> Iterator[str]:
    """What staff must finish here, or set up again there."""
    own = Q(distributor=distributor)
    keys = ApiKey.objects.filter(party__distributor=distributor, revoked_at=None)
    for rows, noun, advice in (
        (GasPoint.objects.filter(own), "gas point", "use `smrs gas export`"),
        (keys.exclude(expires_at__lte=now), "API key", "issue each party a new one"),
        (
            WaitingNotice.objects.filter(own, was_held=True),
            "held notice",
            "their recipients are not admitted, and will need a refresh",
        ),
        (Failure.objects.filter(own, status="open"), "open failed file", "resolve each first"),
        (
            Amendment.objects.filter(own, status__in=["draft", "proposed"]),
            "undecided amendment",
            "decide each first",
        ),
        (
            Direction.objects.filter(own, delivered_at=None, withdrawal=""),
            "open last resort direction",
            "deliver each extract first",
        ),
        (
            AuthorityRequest.objects.filter(own, sent_at=None),
            "unanswered Authority request",
            "answer each first",
        ),
        (Query.objects.filter(own, resolved_at=None), "open service desk record", "log each again"),
    ):
        if count := rows.count():
            yield f"No table carries {counted(count, noun)}: {advice}."
