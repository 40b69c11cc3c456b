from django.db import models

from smrs.gateway.models import Blob
from smrs.parties.models import Distributor


class Comparison(models.Model):
    """One run of `smrs compare`, as it came out."""

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT)
    made_at = models.DateTimeField()
    made_by = models.TextField()
    sources = models.JSONField(help_text="The names of what the old system gave.")
    period = models.TextField(blank=True, help_text="In words. Empty if no files were compared.")
    totals = models.JSONField(help_text="For each flow: its name, ours, theirs and the same.")
    groups = models.JSONField(help_text="Each kind of difference, its count and its first few.")
    notes = models.JSONField(help_text="What was not compared, and why.")
    differences = models.BigIntegerField()
    blob = models.ForeignKey(Blob, on_delete=models.PROTECT, related_name="+")
    size = models.BigIntegerField()

    class Meta:
        default_permissions = ["view"]

    def __str__(self) -> str:
        return f"Comparison {self.pk}"

    @property
    def name(self) -> str:
        return f"{self.distributor}_comparison_{self.pk}.csv"

    @property
    def is_empty(self) -> bool:
        """Then it has no differences, but proves nothing."""
        return not any(ours or theirs for _, ours, theirs, _ in self.totals)
