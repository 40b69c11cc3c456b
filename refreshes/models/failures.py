from django.contrib.postgres.fields import ArrayField
from django.db import models

from refreshes.models.requests import Request
from smrs.core.fields import MpanField
from smrs.gateway.models import Addressed, Copy, InboundFile, OutboundFile

CASE_PREFIX = "failure"


class Failure(Addressed):
    """A file of ours that did not arrive or did not load (BSCP501 2.3.4, 3.11)."""

    class Kind(models.TextChoices):
        DELIVERY = "delivery", "Not delivered"  # The network says so.
        TRANSMISSION = "transmission", "Not loaded"  # A P0035.
        INSTRUCTIONS = "instructions", "Failed instructions"  # A D0023.

    class Status(models.TextChoices):
        OPEN = "open"
        RESOLVED = "resolved"
        UNRESOLVED = "unresolved"
        INFORMATION = "information"  # The D0023 reported nothing wrong.

    kind = models.CharField(max_length=12, choices=Kind)
    # None if the party named something that we never sent it.
    file = models.ForeignKey(
        OutboundFile, null=True, on_delete=models.PROTECT, related_name="failures"
    )
    title = models.TextField()
    opened_at = models.DateTimeField()
    status = models.CharField(max_length=11, choices=Status, default=Status.OPEN)
    closed_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name = "failed file"
        permissions = [
            ("log_failure", "Can log a failed file that was reported by another route"),
            ("contact_failure", "Can record contact about a failed file"),
            ("copy_failure", "Can send an exact copy of a failed file"),
            ("resend_failure", "Can treat a failed file as a Resend request"),
            ("refresh_failure", "Can send a refresh for a failed file"),
            ("revise_failure", "Can send a revised file for a failed file"),
            ("blame_failure", "Can record that an aggregator seems to be at fault"),
            ("resolve_failure", "Can close a failed file's case as resolved"),
            ("abandon_failure", "Can close a failed file's case as unresolved"),
        ]

    def __str__(self) -> str:
        return self.title

    @property
    def case_key(self) -> str:
        return f"{CASE_PREFIX} {self.pk}"

    @property
    def is_open(self) -> bool:
        return self.status == self.Status.OPEN


class FailedInstruction(models.Model):
    """One instruction of a D0023: what the aggregator says, and what we had sent."""

    failure = models.ForeignKey(Failure, on_delete=models.PROTECT, related_name="instructions")
    number = models.BigIntegerField(null=True, help_text="None if it could not be read.")
    named = models.TextField(help_text="An MPAN or, for a whole Full Refresh, a distributor id.")
    significant_date = models.DateField(null=True, help_text="As reported.")
    reasons = models.JSONField(help_text="Each has a J1361 `code` and its `data`.")
    is_information = models.BooleanField()
    # The point that we sent it about, and from when. None if we sent no such thing.
    mpan = MpanField("MPAN", null=True, db_index=True)
    sent_from_date = models.DateField(null=True)

    def __str__(self) -> str:
        return f"instruction {self.number}"


class FailureStep(models.Model):
    """One entry in a failure's log."""

    class Kind(models.TextChoices):
        REPORTED = "reported"
        ARRIVED = "arrived", "Receipt"
        CONTACT = "contact"
        COPY = "copy", "Exact copy"
        RESEND = "resend", "Resend request"
        REFRESH = "refresh"
        REVISED = "revised", "Revised file"
        NUMBERED = "numbered", "Sequence number"
        AT_FAULT = "at-fault", "Aggregator at fault"
        RESOLVED = "resolved"
        UNRESOLVED = "unresolved"

    failure = models.ForeignKey(Failure, on_delete=models.PROTECT, related_name="steps")
    kind = models.CharField(max_length=10, choices=Kind)
    at = models.DateTimeField()
    actor = models.TextField()
    text = models.TextField()
    source = models.ForeignKey(InboundFile, null=True, on_delete=models.PROTECT, related_name="+")
    copy = models.ForeignKey(Copy, null=True, on_delete=models.PROTECT, related_name="+")
    request = models.ForeignKey(Request, null=True, on_delete=models.PROTECT, related_name="+")
    notice_ids = ArrayField(models.BigIntegerField(), default=list)
    # A sequence number follows the remedy whose file took it.
    follows = models.OneToOneField(
        "self", null=True, on_delete=models.PROTECT, related_name="sequel"
    )

    class Meta:
        indexes = [
            models.Index(
                name="step_makes_file",
                fields=["id"],
                condition=models.Q(kind__in=["refresh", "revised"]),
            )
        ]

    def __str__(self) -> str:
        return self.get_kind_display()


class Advice(Addressed):
    """What one party is told of a failure. No flow carries it (BSCP501 3.11.4)."""

    failure = models.ForeignKey(Failure, on_delete=models.PROTECT, related_name="advices")
    kind = models.CharField(max_length=10, choices=FailureStep.Kind)
    at = models.DateTimeField()
    text = models.TextField()
    sequence_numbers = ArrayField(
        models.BigIntegerField(), default=list, help_text="Of the files that put it right."
    )
    points = models.IntegerField(default=0, help_text="How many of a supplier's it concerns.")
    mpans = ArrayField(
        models.CharField(max_length=13), default=list, help_text="Empty if they are too many."
    )
    written_at = models.DateTimeField(null=True)
    is_withheld = models.BooleanField(
        db_default=False, default=False, help_text="Shadow mode overtook it, so it is never sent."
    )

    class Meta:
        indexes = [
            models.Index(name="advice_party", fields=["recipient_mpid", "recipient_role", "id"]),
            models.Index(
                name="advice_unwritten", fields=["id"], condition=models.Q(written_at=None)
            ),
        ]

    def __str__(self) -> str:
        return f"Advice {self.pk} to {self.recipient}"

    @property
    def name(self) -> str:
        party = f"{self.recipient_role}_{self.recipient_mpid}"
        return f"{self.distributor.mpid}_{party}_advice{self.pk:09}.txt"
