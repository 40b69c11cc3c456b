from django.db import models
from django.db.models import F, Q

from smrs.core import markup
from smrs.core.models import Audited
from smrs.gateway.models import Blob
from smrs.parties.models import Distributor


class Relief(Audited):
    """Force Majeure, or more time from the Panel, for a run of receipt days (A15)."""

    class Kind(models.TextChoices):
        FORCE_MAJEURE = "force-majeure", "Force Majeure"
        EXTENSION = "extension", "Panel extension"

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT)
    kind = models.CharField(max_length=20, choices=Kind)
    first_day = models.DateField()
    last_day = models.DateField()
    working_days = models.IntegerField(help_text="By which an extension moves each deadline.")
    reference = models.TextField(help_text="Of the notice or decision. Suppliers see it.")
    reason = models.TextField()
    # The evidence, if a file was given.
    blob = models.ForeignKey(
        Blob, null=True, blank=True, on_delete=models.PROTECT, db_index=False, related_name="+"
    )
    name = models.TextField(blank=True)
    size = models.IntegerField(default=0)
    recorded_at = models.DateTimeField()
    recorded_by = models.TextField()
    revoked_at = models.DateTimeField(null=True, blank=True)
    revoked_by = models.TextField(blank=True)
    revocation_reason = models.TextField(blank=True)

    class Meta:
        verbose_name = "excused or extended days"
        verbose_name_plural = "excused and extended days"
        permissions = [
            ("record_relief", "Can record Force Majeure or a Panel extension"),
            ("revoke_relief", "Can revoke Force Majeure or a Panel extension"),
            ("view_exposure", "Can view service levels and what they have cost"),
        ]
        constraints = [
            models.CheckConstraint(name="relief_days", condition=Q(first_day__lte=F("last_day")))
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} for {self.span}"

    @property
    def span(self) -> str:
        return " to ".join(dict.fromkeys(map(markup.day, (self.first_day, self.last_day))))


class EarlierDay(Audited):
    """An earlier system's share of one receipt day. Its work is added to our own."""

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT, db_index=False)
    receipt_day = models.DateField()
    files = models.IntegerField()
    instructions = models.BigIntegerField()
    supplier_notices = models.BigIntegerField()
    supplier_delivered_at = models.DateTimeField(null=True, blank=True)
    aggregator_notices = models.BigIntegerField()
    aggregator_delivered_at = models.DateTimeField(null=True, blank=True)
    other_notices = models.BigIntegerField()
    other_delivered_at = models.DateTimeField(null=True, blank=True)
    held_notices = models.BigIntegerField()

    class Meta:
        verbose_name = "earlier system's day"
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(name="earlier_day_once", fields=["distributor", "receipt_day"])
        ]

    def __str__(self) -> str:
        return f"Service levels of {markup.day(self.receipt_day)}"


class DeadlineEmail(models.Model):
    """A warning that the mail server took, so that each deadline is emailed about once."""

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT, db_index=False)
    deadline_at = models.DateTimeField()
    sent_at = models.DateTimeField()
    addresses = models.TextField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="deadline_emailed_once", fields=["distributor", "deadline_at"]
            )
        ]

    def __str__(self) -> str:
        return f"warning of {markup.instant(self.deadline_at)}"
