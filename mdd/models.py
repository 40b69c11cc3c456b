from django.db import models

from smrs.core.fields import MpanField
from smrs.gateway.models import InboundFile
from smrs.parties.models import Distributor


class Release(models.Model):
    """One load. The latest is the one in force, whatever its number."""

    number = models.IntegerField()
    source = models.TextField()
    digest = models.CharField(max_length=64)
    tables = models.JSONField(help_text="The number of rows in each table that it has.")
    loaded_at = models.DateTimeField()
    loaded_by = models.TextField()
    is_whole = models.BooleanField(
        default=False, help_text="It stems from a complete set, so a table that it lacks is empty."
    )

    class Meta:
        get_latest_by = "id"
        verbose_name = "MDD release"

    def __str__(self) -> str:
        return f"MDD {self.number}"


class EntryQuerySet(models.QuerySet["Entry"]):
    def of(self, release: Release) -> "EntryQuerySet":
        still_there = models.Q(removed_in=None) | models.Q(removed_in__gt=release.pk)
        return self.filter(still_there, added_in__lte=release.pk)


class Entry(models.Model):
    """A row of any table, stored once for the whole run of releases that has it unchanged."""

    table = models.CharField(max_length=50)
    key = models.TextField(db_collation="C")
    from_date = models.DateField(null=True)
    to_date = models.DateField(null=True, help_text="The last day on which it is valid.")
    description = models.TextField(blank=True)
    other = models.JSONField()
    added_in = models.ForeignKey(
        Release, on_delete=models.PROTECT, related_name="+", db_index=False, db_constraint=False
    )
    removed_in = models.ForeignKey(
        Release, null=True, on_delete=models.PROTECT, related_name="+", db_index=False
    )

    objects = EntryQuerySet.as_manager()

    class Meta:
        verbose_name = "MDD entry"
        verbose_name_plural = "MDD entries"
        indexes = [models.Index(name="mdd_entry_key", fields=["table", "key"])]

    def __str__(self) -> str:
        return f"{self.table} {self.key}"


class InvalidPoint(models.Model):
    """A code that a release left invalid at a point, as things stood when it was loaded."""

    release = models.ForeignKey(
        Release, on_delete=models.PROTECT, db_index=False, related_name="invalid_points"
    )
    distributor = models.ForeignKey(
        Distributor, on_delete=models.PROTECT, db_index=False, related_name="+"
    )
    mpan = MpanField("MPAN")
    item = models.TextField()
    code = models.TextField()
    invalid_from = models.DateField()
    supplier = models.CharField(max_length=4, blank=True)
    table = models.CharField(max_length=50)

    class Meta:
        indexes = [models.Index(name="mdd_invalid_point", fields=["release", "mpan", "id"])]

    def __str__(self) -> str:
        return f"{self.mpan}: {self.item} {self.code}"


class Acknowledgement(models.TextChoices):
    P0024 = "p0024"
    GATEWAY = "gateway"


class AcknowledgementChoice(models.Model):
    """How sets that come through the gateway are acknowledged. The latest choice applies."""

    method = models.CharField(max_length=7, choices=Acknowledgement)
    chosen_at = models.DateTimeField()
    chosen_by = models.TextField()

    def __str__(self) -> str:
        return self.method


class Receipt(models.Model):
    """A set that arrived as a flow, with its deadlines (BSCP501 3.1.3, 3.1.7)."""

    class Outcome(models.TextChoices):
        WAITING = "waiting"
        LOADED = "loaded"
        REPEAT = "repeat"
        OLDER = "older"
        FAILED = "failed"

    file = models.OneToOneField(InboundFile, on_delete=models.PROTECT, related_name="+")
    acknowledgement = models.CharField(max_length=7, choices=Acknowledgement)
    acknowledge_by_date = models.DateField()
    load_by_date = models.DateField()
    outcome = models.CharField(max_length=7, choices=Outcome, default=Outcome.WAITING)
    number = models.IntegerField(null=True)
    loaded_at = models.DateTimeField(null=True)
    warnings = models.JSONField(default=list)

    class Meta:
        verbose_name = "MDD set"
        permissions = [
            ("request_set", "Can ask the MDD manager for a set"),
            ("choose_acknowledgement", "Can choose how sets are acknowledged"),
        ]

    def __str__(self) -> str:
        return f"receipt of file {self.file_id}"


class Request(models.Model):
    """Staff asked the MDD manager for a set (BSCP501 3.1.1)."""

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT, related_name="+")
    flow = models.CharField(max_length=5)
    requested_at = models.DateTimeField()
    requested_by = models.TextField()
    answered_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"MDD request {self.pk}"
