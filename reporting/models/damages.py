from django.db import models

from smrs.parties.models import Distributor


class Statement(models.Model):
    """A Quarter's damages as issued, whole. A revision is another row (DMG-11)."""

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT, db_index=False)
    quarter = models.CharField(max_length=6)
    revision = models.IntegerField(help_text="0 for the statement as first issued.")
    issued_at = models.DateTimeField()
    issued_by = models.TextField()
    reason = models.TextField(blank=True)
    differences = models.JSONField(default=list, help_text="From the revision before.")
    figures = models.JSONField()
    suppliers_gbp = models.DecimalField(max_digits=14, decimal_places=2)
    bscco_gbp = models.DecimalField(max_digits=14, decimal_places=2)

    class Meta:
        verbose_name = "damages statement"
        permissions = [
            ("issue_statement", "Can issue a damages statement"),
            ("revise_statement", "Can revise a damages statement"),
            ("settle_statement", "Can settle damages that no supplier's gains claim"),
        ]
        constraints = [
            models.UniqueConstraint(
                name="statement_once", fields=["distributor", "quarter", "revision"]
            ),
            models.CheckConstraint(
                name="revision_has_reason", condition=models.Q(revision=0) | ~models.Q(reason="")
            ),
        ]

    def __str__(self) -> str:
        revision = f", revision {self.revision}" if self.revision else ""
        return f"Damages statement for {self.quarter}{revision}"


class Settlement(models.Model):
    """What a manager did with an amount that was owed when no supplier had gained (A13)."""

    statement = models.ForeignKey(Statement, on_delete=models.PROTECT, related_name="settlements")
    amount_gbp = models.DecimalField(max_digits=14, decimal_places=2)
    reason = models.TextField()
    settled_at = models.DateTimeField()
    settled_by = models.TextField()

    def __str__(self) -> str:
        return f"settlement of £{self.amount_gbp:,}"
