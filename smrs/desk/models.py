from datetime import datetime

from django.db import models
from django.db.models import F, Q

from smrs.core.fields import MpanField
from smrs.core.models import Audited
from smrs.desk import hours
from smrs.gateway.models import Blob
from smrs.parties.models import Distributor


class Outage(Audited):
    """A time when the service is down. It is the whole installation's (BSCP501 2.2)."""

    CASE_PREFIX = "outage"

    is_planned = models.BooleanField("planned")
    starts_at = models.DateTimeField("start")
    ends_at = models.DateTimeField("end", null=True, blank=True)
    description = models.TextField(help_text="That of a planned outage is published.")
    notice_given_at = models.DateTimeField("notice given", null=True, blank=True)
    notice = models.TextField("how users were told", blank=True)
    cancelled_at = models.DateTimeField("cancelled", null=True, blank=True)
    recovery_began_at = models.DateTimeField("recovery began", null=True, blank=True)
    recovery = models.TextField(blank=True)
    outcome = models.TextField(blank=True, help_text="How it ended, or why it was cancelled.")
    recorded_by = models.TextField()

    class Meta:
        permissions = [("record_outage", "Can plan, record and end an outage")]
        constraints = [
            models.CheckConstraint(name="outage_in_order", condition=Q(ends_at__gt=F("starts_at"))),
            models.CheckConstraint(
                name="planned_outage_ends", condition=Q(is_planned=False) | ~Q(ends_at=None)
            ),
        ]

    def __str__(self) -> str:
        return f"Outage {self.pk}"

    @property
    def recovery_due_at(self) -> datetime:
        return hours.recovery_due_at(self.starts_at)

    def is_recovery_late(self, now: datetime) -> bool:
        """One that ends in time needs no recovery."""
        met_at = self.recovery_began_at or self.ends_at or now
        return not self.is_planned and met_at > self.recovery_due_at


class Query(Audited):
    """A query or an incident, logged until it is resolved (BSCP501 2.5)."""

    CASE_PREFIX = "query"

    class Kind(models.TextChoices):
        QUERY = "query"
        INCIDENT = "incident"

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT)
    kind = models.CharField(max_length=10, choices=Kind)
    raised_by = models.TextField()
    subject = models.TextField()
    detail = models.TextField()
    mpan = MpanField("MPAN", null=True, blank=True)
    received_at = models.DateTimeField("received")
    due_at = models.DateTimeField("due")
    logged_by = models.TextField()
    resolved_at = models.DateTimeField("resolved", null=True, blank=True)
    resolution = models.TextField(blank=True)

    class Meta:
        verbose_name = "query or incident"
        verbose_name_plural = "queries and incidents"
        permissions = [("handle_query", "Can log, note and resolve a query or an incident")]

    def __str__(self) -> str:
        return f"{self.kind.capitalize()} {self.pk}"


class QueryNote(models.Model):
    query = models.ForeignKey(Query, on_delete=models.PROTECT, related_name="notes")
    text = models.TextField()
    written_by = models.TextField()
    written_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.text


class Contact(Audited):
    """How to reach the SMRA about one distributor's register. All of it is published."""

    distributor = models.OneToOneField(Distributor, on_delete=models.PROTECT)
    name = models.TextField()
    email = models.EmailField()
    telephone = models.TextField()
    address = models.TextField(blank=True)
    out_of_hours = models.TextField(blank=True)

    class Meta:
        verbose_name = verbose_name_plural = "contact details"
        permissions = [("publish_contact", "Can publish the contact details")]

    def __str__(self) -> str:
        return self.name


class Evidenced(Audited):
    """A record that may have a document. A later record puts it right, so both are kept."""

    name = models.TextField("document", blank=True)
    blob = models.ForeignKey(Blob, null=True, on_delete=models.PROTECT, related_name="+")
    size = models.BigIntegerField(default=0)
    recorded_by = models.TextField()
    recorded_at = models.DateTimeField("recorded")

    class Meta:
        abstract = True


class Readiness(Evidenced):
    """Whether the SMRA meets one condition for going live (BSCP501 2.1). The latest counts."""

    class Condition(models.TextChoices):
        SMRS = "smrs", "Qualified for the SMRS"
        ERDS = "erds", "Qualified for the ERDS"
        DTSA = "dtsa", "Party to the Data Transfer Services Agreement"
        LDSO_ID = "ldso-id", "Holds a Market Participant Id as LDSO"
        SMRA_ID = "smra-id", "Holds a Market Participant Id as SMRA"

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT)
    condition = models.CharField(max_length=10, choices=Condition)
    is_met = models.BooleanField("met")
    from_date = models.DateField()
    evidence = models.TextField()

    class Meta:
        verbose_name = "readiness record"
        permissions = [("record_readiness", "Can record the SMRA's readiness")]

    def __str__(self) -> str:
        return self.get_condition_display()


class RestoreTest(Evidenced):
    """A trial of restoring the installation from its backup (BSCP501 2.2(c))."""

    tested_on = models.DateField()
    backup_taken_at = models.DateTimeField("backup taken")
    minutes = models.PositiveIntegerField("minutes taken")
    has_passed = models.BooleanField("passed")
    findings = models.TextField()

    class Meta:
        permissions = [("record_restoretest", "Can record a restore test")]

    def __str__(self) -> str:
        return f"Restore test {self.pk}"


class Backup(models.Model):
    """A backup that was written whole. Its file is outside the database."""

    taken_at = models.DateTimeField()
    taken_by = models.TextField()
    path = models.TextField()
    size = models.BigIntegerField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Backup {self.pk}"


class Recovery(models.Model):
    """The database went back in time. Nothing is sent until it is squared with what had gone."""

    CASE_KEY = "recovery"

    restored_to = models.DateTimeField()
    began_at = models.DateTimeField()
    began_by = models.TextField()
    last_change = models.BigIntegerField(help_text="The highest settled number that survived.")
    squared_at = models.DateTimeField(null=True)
    squared_by = models.TextField(db_default="")
    findings = models.TextField(db_default="")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Recovery {self.pk}"
