"""Reports as they were made, where they went, and those still to make (RPT-11)."""

from django.db import models
from django.db.models import Q

from smrs.gateway.models import Blob
from smrs.parties.models import Charge, Distributor


class Report(models.Model):
    """The database refuses to alter or remove one."""

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT)
    kind = models.CharField(max_length=40)
    arguments = models.JSONField()  # As typed.
    format = models.CharField(max_length=20)
    title = models.TextField()
    period = models.TextField()
    standing = models.TextField(blank=True)
    recipient = models.CharField(max_length=6, blank=True)  # The one party that may see it.
    made_at = models.DateTimeField()
    made_by = models.TextField()
    name = models.TextField()
    blob = models.ForeignKey(Blob, on_delete=models.PROTECT, related_name="+", db_index=False)
    size = models.BigIntegerField()
    sha256 = models.CharField("SHA-256", max_length=64)

    class Meta:
        verbose_name = "kept report"
        default_permissions = ["view"]
        permissions = [
            ("make_report", "Can make reports"),
            ("send_report", "Can record that a report was sent"),
        ]

    def __str__(self) -> str:
        return f"report {self.pk}"


class Sending(models.Model):
    """That a report went to someone. The database refuses to alter or remove one."""

    report = models.ForeignKey(Report, on_delete=models.PROTECT, related_name="sendings")
    sent_to = models.TextField()
    sent_at = models.DateTimeField()
    recorded_by = models.TextField()
    recorded_at = models.DateTimeField()
    charge = models.ForeignKey(
        Charge, null=True, blank=True, on_delete=models.PROTECT, related_name="+"
    )

    class Meta:
        ordering = ["sent_at", "id"]
        default_permissions = ["view"]

    def __str__(self) -> str:
        return f"{self.report} to {self.sent_to}"


class ReportOrder(models.Model):
    """A report that a worker is to make, for a person or for the schedule."""

    class Status(models.TextChoices):
        WAITING = "waiting"
        MADE = "made"
        FAILED = "failed"

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT)
    kind = models.CharField(max_length=40)
    arguments = models.JSONField()
    format = models.CharField(max_length=20)
    asked_at = models.DateTimeField()
    asked_by = models.TextField()
    ready_date = models.DateField(null=True, blank=True)  # Only the schedule's have one.
    due_date = models.DateField(null=True, blank=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.WAITING)
    attempts = models.SmallIntegerField(default=0)
    progress = models.TextField(blank=True)
    sent_at = models.DateTimeField(null=True, blank=True)  # When what was due first went.
    failure = models.TextField(blank=True)
    report = models.OneToOneField(
        Report, null=True, blank=True, on_delete=models.PROTECT, related_name="order"
    )

    class Meta:
        verbose_name = "queued report"
        default_permissions = ["view"]
        constraints = [
            models.UniqueConstraint(
                name="occasion_once",
                fields=["distributor", "kind", "arguments"],
                condition=~Q(ready_date=None),
            )
        ]

    def __str__(self) -> str:
        return f"request {self.pk}"


class ScheduleMark(models.Model):
    """The last day for which a kind's schedule has been read."""

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT, related_name="+")
    kind = models.CharField(max_length=40)
    day = models.DateField()

    class Meta:
        default_permissions = ["view"]
        constraints = [
            models.UniqueConstraint(name="schedule_mark_once", fields=["distributor", "kind"])
        ]

    def __str__(self) -> str:
        return f"{self.kind} to {self.day}"
