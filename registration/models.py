from django.db import models

from smrs.core.fields import MpanField
from smrs.core.models import Audited
from smrs.gateway.models import Blob, InboundFile
from smrs.parties.models import Distributor
from smrs.register.models import Change


class Outcome(models.Model):
    """What became of one instruction. Each finding has a `code`, a `message` and a `rule`."""

    file = models.ForeignKey(
        InboundFile, null=True, on_delete=models.PROTECT, db_index=False, related_name="outcomes"
    )
    line = models.IntegerField(null=True)
    number = models.BigIntegerField(null=True)
    mpan = MpanField("MPAN", null=True)
    accepted = models.BooleanField()
    reasons = models.JSONField()
    warnings = models.JSONField()
    not_checked = models.JSONField()
    # None if it was rejected, or asked only for what the register already held.
    change = models.ForeignKey(
        Change, null=True, on_delete=models.PROTECT, db_index=False, db_constraint=False
    )

    class Meta:
        constraints = [models.UniqueConstraint(name="outcome_once", fields=["file", "line"])]
        indexes = [models.Index(name="outcome_point", fields=["mpan"])]

    def __str__(self) -> str:
        return f"instruction {self.number}"


class Hold(models.Model):
    """An instruction that waits: for MDD (A60), in a bulk change, or behind one of those."""

    file = models.ForeignKey(
        InboundFile, on_delete=models.PROTECT, db_index=False, related_name="holds"
    )
    line = models.IntegerField()
    number = models.BigIntegerField(null=True)
    mpan = MpanField("MPAN", null=True, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="hold_once", fields=["file", "line"])]

    def __str__(self) -> str:
        return f"instruction {self.number}"


class RegisterImport(models.Model):
    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT)
    # The SHA-256 of each file, by its name.
    files = models.JSONField()
    totals = models.JSONField()
    imported_at = models.DateTimeField()
    imported_by = models.TextField()

    def __str__(self) -> str:
        return f"Import {self.pk}"


class OpeningPosition(models.Model):
    """What an aggregator is taken to hold already, as the MSH records of a D0209 Full Refresh."""

    register_import = models.ForeignKey(
        RegisterImport, on_delete=models.PROTECT, related_name="opening_positions"
    )
    mpid = models.CharField("MPID", max_length=4)
    role = models.CharField(max_length=1)
    points = models.IntegerField()
    blob = models.ForeignKey(Blob, on_delete=models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"{self.mpid}:{self.role}"


class Due(models.Model):
    """The next day on which time alone gives a point's parties something to hear."""

    mpan = MpanField("MPAN", primary_key=True)
    due_on = models.DateField(db_index=True)

    def __str__(self) -> str:
        return f"{self.mpan} on {self.due_on}"


class MpanCounter(models.Model):
    """The last unique reference tried for a new point that came without an MPAN."""

    distributor = models.OneToOneField(Distributor, primary_key=True, on_delete=models.PROTECT)
    last = models.BigIntegerField()

    def __str__(self) -> str:
        return str(self.last)


class CssEvent(models.Model):
    """One message from CSS. A repeat of its event id adds no other."""

    class Status(models.TextChoices):
        APPLIED = "applied"
        HELD = "held"
        DISMISSED = "dismissed"

    distributor = models.ForeignKey(
        Distributor, on_delete=models.PROTECT, db_index=False, db_constraint=False
    )
    file = models.ForeignKey(
        InboundFile, on_delete=models.PROTECT, db_index=False, db_constraint=False, related_name="+"
    )
    line = models.IntegerField()
    received_at = models.DateTimeField()
    event_id = models.CharField(max_length=36, null=True)
    event_type = models.CharField(max_length=60, blank=True)
    mpan = MpanField("MPAN", null=True, db_index=True)
    registration_id = models.CharField(max_length=36, null=True)
    body = models.TextField()
    status = models.CharField(max_length=10, choices=Status)
    reasons = models.JSONField()
    tried_version = models.IntegerField(help_text="Of its point, when it was last held.")
    note = models.TextField(db_default="", help_text="Who dismissed it, and why.")

    class Meta:
        verbose_name = "message from CSS"
        verbose_name_plural = "messages from CSS"
        constraints = [
            models.UniqueConstraint(name="css_event_once", fields=["event_id", "distributor"])
        ]
        indexes = [
            models.Index(name="css_event_held", fields=["id"], condition=models.Q(status="held"))
        ]

    def __str__(self) -> str:
        return f"{self.event_type or 'Message'} for {self.mpan or 'no known point'}"


class BulkApplication(Audited):
    """A supplier's application to change many points' agents, and what became of it."""

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT)
    supplier = models.CharField(max_length=4)
    points = models.IntegerField(help_text="The most on any one receipt day.")
    first_day = models.DateField()
    last_day = models.DateField()
    received_at = models.DateTimeField()
    can_cope = models.BooleanField(null=True)
    answer = models.TextField(blank=True)
    approved_at = models.DateTimeField(null=True)
    approval = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"application {self.pk} from {self.supplier}"
