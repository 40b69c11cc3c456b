from django.db import models

from smrs.core.models import Audited
from smrs.parties.models import Distributor


class Case(Audited):
    """Something that needs a person. `key` names the trouble, so that it is raised only once."""

    distributor = models.ForeignKey(Distributor, null=True, blank=True, on_delete=models.PROTECT)
    key = models.CharField(max_length=100)
    title = models.TextField()
    detail = models.TextField()
    opened_at = models.DateTimeField()
    due_at = models.DateTimeField()
    closed_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["due_at", "id"]
        constraints = [
            models.UniqueConstraint(
                name="case_open_once", fields=["key"], condition=models.Q(closed_at=None)
            )
        ]

    def __str__(self) -> str:
        return self.title
