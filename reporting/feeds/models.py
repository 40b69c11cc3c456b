from datetime import time

from django.db import models
from django.db.models import Q

from smrs.core.fields import MpanField
from smrs.core.models import Audited
from smrs.gateway.models import Blob
from smrs.parties.models import Distributor

USUAL_TIME = time(2)


class Extract(Audited):
    """Which columns of which points one user of the register is sent, and when."""

    class Full(models.TextChoices):
        DAILY = "daily", "Every day"
        WEEKLY = "weekly", "Every Sunday"
        MONTHLY = "monthly", "On the first of each month"
        ONCE = "once", "Only at the start, and when asked for"

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT, db_index=False)
    name = models.CharField(max_length=30)
    purpose = models.TextField(blank=True)
    columns = models.TextField()
    where = models.TextField("filters", blank=True)
    at = models.TimeField("time of day", default=USUAL_TIME)
    full = models.CharField("full files", max_length=7, choices=Full, default=Full.MONTHLY)
    has_changes = models.BooleanField("daily changes", default=True)
    is_paused = models.BooleanField("paused", default=False)
    # Each file notes these two, so making one never has to write here.
    edition = models.IntegerField(default=1, help_text="Changes never run from one to the next.")
    fulls_asked = models.IntegerField("full files asked for", default=0)
    numbered_after = models.BigIntegerField(
        default=0, help_text="The last number that went, if a restore lost its file."
    )

    class Meta:
        verbose_name = "scheduled extract"
        permissions = [
            ("define_extract", "Can define, change, pause and resume an extract"),
            ("send_extract", "Can ask for a full extract, and send a file again"),
        ]
        constraints = [models.UniqueConstraint(name="extract_once", fields=["distributor", "name"])]

    def __str__(self) -> str:
        return self.name

    @property
    def route(self) -> str:
        """Its folder, under the gateway's `out/`. Another distributor's may have its name."""
        return f"extracts/{self.distributor}/{self.name}"


class ExtractFile(models.Model):
    """One file, exactly as it went. An extract's files have one series of numbers."""

    class Kind(models.TextChoices):
        FULL = "full"
        CHANGES = "changes"

    extract = models.ForeignKey(
        Extract, on_delete=models.PROTECT, db_index=False, related_name="files"
    )
    number = models.BigIntegerField()
    kind = models.CharField(max_length=7, choices=Kind)
    day = models.DateField(help_text="The day whose values it gives.")
    made_at = models.DateTimeField()
    is_fresh_start = models.BooleanField(help_text="No file of changes leads up to it.")
    columns = models.TextField()
    where = models.TextField(blank=True)
    edition = models.IntegerField()
    fulls_asked = models.IntegerField()
    watermark = models.BigIntegerField(help_text="It has every settled Change up to this number.")
    rows = models.BigIntegerField()
    name = models.TextField()
    blob = models.ForeignKey(Blob, on_delete=models.PROTECT, related_name="+")
    size = models.BigIntegerField()
    sha256 = models.CharField(max_length=64)
    delivered_at = models.DateTimeField(null=True)
    is_waiting = models.BooleanField(default=True, help_text="To be delivered, or to go again.")

    class Meta:
        default_permissions = ["view"]
        constraints = [models.UniqueConstraint(name="extract_number", fields=["extract", "number"])]
        indexes = [models.Index(name="extract_waits", fields=["id"], condition=Q(is_waiting=True))]

    def __str__(self) -> str:
        return self.name

    @property
    def status(self) -> str:
        return "Waiting" if self.is_waiting else "Delivered" if self.delivered_at else "Withheld"


class Holding(models.Model):
    """What an extract's reader holds of one point, once it has applied every file so far."""

    pk = models.CompositePrimaryKey("extract_id", "mpan")
    extract = models.ForeignKey(
        Extract, on_delete=models.PROTECT, db_index=False, db_constraint=False, related_name="+"
    )
    mpan = MpanField("MPAN")
    digest = models.BigIntegerField(null=True, help_text="Of its row. None if it has no row.")
    next_day = models.DateField(null=True, help_text="When time alone may next change that.")

    class Meta:
        default_permissions = ()
        indexes = [
            models.Index(
                name="holding_next_day",
                fields=["extract", "next_day"],
                condition=Q(next_day__isnull=False),
            )
        ]

    def __str__(self) -> str:
        return f"{self.mpan} in extract {self.extract_id}"
