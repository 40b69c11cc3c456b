from datetime import datetime

from django.db import models

from refreshes.allocation import Basis
from smrs.core import markup
from smrs.core.fields import MpanField
from smrs.core.models import Audited
from smrs.gateway.models import Copy, Notice, OutboundFile
from smrs.parties.identity import PartyId
from smrs.parties.models import Charge, Distributor

_BASES = [(basis.value, basis.value) for basis in Basis]


class Request(Audited):
    """A supplier's or aggregator's request, kept whatever became of it (BSCP501 2.7)."""

    class Kind(models.TextChoices):
        SELECTIVE_REFRESH = "selective-refresh", "Selective Refresh"
        RESEND = "resend", "Resend"
        FULL_REFRESH = "full-refresh", "Full Refresh"
        LAST_SEQUENCE = "last-sequence", "Last sequence number"

    class Status(models.TextChoices):
        REJECTED = "rejected"
        WAITING = "waiting"  # For its place, or for its Full Refresh to be built.
        SERVED = "served"  # What it asked for is on its way to the gateway.
        DELIVERED = "delivered"
        WITHDRAWN = "withdrawn"

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT, db_index=False)
    kind = models.CharField(max_length=20, choices=Kind)
    mpid = models.CharField("MPID", max_length=4)
    role = models.CharField(max_length=1)
    received_at = models.DateTimeField()
    route = models.TextField(help_text="How it came.")
    logged_at = models.DateTimeField(help_text="When it was accepted or rejected.")
    logged_by = models.TextField()
    request_day = models.DateField(help_text="The Working Day for which it first counts.")
    reply_by_date = models.DateField()
    asked = models.TextField(blank=True, help_text="The MPAN or the files, as they were given.")
    reason = models.TextField(blank=True, help_text="The requester's own.")
    status = models.CharField(max_length=10, choices=Status)
    # Why it was rejected: each has a `code` and a `message`.
    reasons = models.JSONField(default=list, blank=True)
    note = models.TextField(blank=True, help_text="An answer, or a decision and who took it.")
    earlier_reference = models.TextField(
        blank=True, default="", db_default="", help_text="If an earlier system received it."
    )
    charge = models.ForeignKey(
        Charge, null=True, blank=True, on_delete=models.PROTECT, related_name="requests"
    )

    queue_day = models.DateField(null=True, blank=True, help_text="It moves on if it is carried.")
    # None while a queued request has no place, and for one served beyond those owed (A19).
    due_at = models.DateTimeField(null=True, blank=True)
    basis = models.CharField(max_length=10, choices=_BASES, blank=True)
    retry_at = models.DateTimeField(null=True, blank=True, help_text="After a fault of ours.")
    served_at = models.DateTimeField(null=True, blank=True)
    delivered_at = models.DateTimeField(null=True, blank=True)

    # Either kind of refresh.
    from_date = models.DateField(null=True, blank=True, help_text="If not the usual period (A22).")

    # A Selective Refresh.
    mpan = MpanField("MPAN", null=True, blank=True, db_index=True)
    notice = models.ForeignKey(
        Notice, null=True, blank=True, on_delete=models.PROTECT, db_index=False, related_name="+"
    )

    # A Resend. Whether the originals had arrived is None until it is known (BSCP501 2.7.3).
    had_arrived = models.BooleanField(null=True, blank=True)
    finding = models.TextField(blank=True, help_text="The reasons, which the requester may see.")
    found_by = models.TextField(blank=True, help_text="Empty if the receipts decided it.")

    # A Full Refresh.
    treated_as_received_date = models.DateField(null=True, blank=True)
    period_start_date = models.DateField(null=True, blank=True)
    start_date = models.DateField(null=True, blank=True, help_text="When building may begin.")
    deliver_by_date = models.DateField(null=True, blank=True)
    is_directed = models.BooleanField(default=False, help_text="The PAB or BSCCo ordered it.")
    is_free = models.BooleanField(default=False, help_text="The aggregator's one for the year.")
    is_remedy = models.BooleanField(default=False, help_text="It replaces one that failed.")
    by_hand = models.BooleanField(default=False, help_text="Staff send it, not the gateway.")
    # Also the last file sent, for a request that asks which that is.
    file = models.ForeignKey(
        OutboundFile, null=True, blank=True, on_delete=models.PROTECT, related_name="requests"
    )

    class Meta:
        permissions = [
            ("log_request", "Can log a request that came by another route"),
            ("manage_request", "Can release, bring forward, withdraw and record on requests"),
        ]
        indexes = [
            models.Index(
                name="request_unfinished",
                fields=["distributor", "kind", "received_at"],
                condition=models.Q(status__in=["waiting", "served"]),
            ),
            models.Index(name="request_party", fields=["mpid", "role", "id"]),
            models.Index(name="request_day", fields=["kind", "request_day"]),
        ]
        constraints = [
            models.UniqueConstraint(
                name="request_moved_once",
                fields=["distributor", "earlier_reference"],
                condition=~models.Q(earlier_reference=""),
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.pk} for {self.party}"

    @property
    def party(self) -> PartyId:
        return PartyId(self.mpid, self.role)

    @property
    def is_queued(self) -> bool:
        """Whether it still waits for a place."""
        return bool(self.queue_day and self.status == self.Status.WAITING and not self.basis)

    @property
    def lock_name(self) -> str:
        return f"request {self.pk}"

    def is_late(self, now: datetime) -> bool:
        """Only what was owed can be late. Work that is not delivered counts up to the present."""
        if not self.due_at or self.status in (self.Status.REJECTED, self.Status.WITHDRAWN):
            return False
        return (self.delivered_at or now) > self.due_at


class EarlierFreeRefresh(models.Model):
    """An aggregator's free Full Refresh of a year, which an earlier system gave it (OPS-18)."""

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT, db_index=False)
    mpid = models.CharField("MPID", max_length=4)
    role = models.CharField(max_length=1)
    received_date = models.DateField()

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(
                name="earlier_free_once", fields=["distributor", "mpid", "role", "received_date"]
            )
        ]

    def __str__(self) -> str:
        return f"free Full Refresh of {self.mpid}:{self.role}, {markup.day(self.received_date)}"


class NamedFile(models.Model):
    """One of the files of a Resend."""

    request = models.ForeignKey(Request, on_delete=models.PROTECT, related_name="files")
    file = models.ForeignKey(OutboundFile, on_delete=models.PROTECT, related_name="+")
    copy = models.ForeignKey(Copy, null=True, on_delete=models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return str(self.file)


class Build(models.Model):
    """How far a Full Refresh has come. It is written from outside the build's snapshot."""

    request = models.OneToOneField(
        Request, primary_key=True, on_delete=models.PROTECT, related_name="build"
    )
    attempts = models.IntegerField(default=0)
    started_at = models.DateTimeField(null=True)
    done = models.IntegerField(default=0)
    total = models.IntegerField(default=0)
    points = models.IntegerField(null=True, help_text="In the finished file.")
    significant_date = models.DateField(null=True)

    def __str__(self) -> str:
        return f"build of request {self.pk}"


class Allocation(models.Model):
    """One Working Day's places in one queue, with the settings that decided them."""

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT, db_index=False)
    kind = models.CharField(max_length=20, choices=Request.Kind)
    day = models.DateField()
    fixed_at = models.DateTimeField()
    due_at = models.DateTimeField()
    daily_places = models.IntegerField()
    first_share = models.IntegerField()
    extra_places = models.IntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="allocation_once", fields=["distributor", "kind", "day"])
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} places of {markup.day(self.day)}"


class Place(models.Model):
    """Where one request stood in one day's allocation, whether it was served or carried."""

    allocation = models.ForeignKey(
        Allocation, on_delete=models.PROTECT, db_index=False, related_name="places"
    )
    request = models.ForeignKey(Request, on_delete=models.PROTECT, related_name="places")
    rank = models.IntegerField()
    nth = models.IntegerField(help_text="Which of its party's requests it was, that day.")
    basis = models.CharField(max_length=10, choices=_BASES)

    class Meta:
        ordering = ["allocation", "rank"]
        constraints = [
            models.UniqueConstraint(name="place_once", fields=["allocation", "request"]),
            models.UniqueConstraint(
                name="request_served_once",
                fields=["request"],
                condition=~models.Q(basis=Basis.CARRIED.value),
            ),
        ]

    def __str__(self) -> str:
        return f"place {self.rank}"
