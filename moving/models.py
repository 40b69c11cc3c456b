from django.db import models

from smrs.core.errors import counted
from smrs.gateway.models import Blob
from smrs.parties.models import Distributor


class Load(models.Model):
    """One run of `smrs move in`, whatever became of it (BSCP501 2.10). It is never altered."""

    class Result(models.TextChoices):
        LOADED = "loaded"
        CHECKED = "checked"
        REFUSED = "refused"

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT)
    run_at = models.DateTimeField()
    run_by = models.TextField()
    is_dry_run = models.BooleanField()
    result = models.CharField(max_length=10, choices=Result)
    taken_at = models.DateTimeField(null=True, help_text="When the extract was, if it says.")
    # Each has a `table`, its `file`, `sha256` and `rows`, and the `counts` of what became of them.
    tables = models.JSONField()
    register_totals = models.JSONField(help_text="As lines of text.")
    warnings = models.JSONField()
    fault_count = models.IntegerField()
    faults = models.JSONField(help_text="The first by line, and any of a whole file.")
    # Each has the `source`, `text`, `count` and `first_line` of one kind of fault.
    kinds = models.JSONField()
    # A zip file of the tables with their faults marked, unless they were too large to keep.
    blob = models.ForeignKey(
        Blob, null=True, on_delete=models.PROTECT, db_index=False, related_name="+"
    )

    class Meta:
        default_permissions = ["view"]

    def __str__(self) -> str:
        return f"Load {self.pk}"

    @property
    def summary(self) -> str:
        if self.result == self.Result.REFUSED:
            return f"Nothing was loaded ({counted(self.fault_count, 'fault')})."
        if self.is_dry_run:
            return "Dry run: every table would load, and nothing was changed."
        return f"Loaded for {self.distributor}."
