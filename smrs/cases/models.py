from django.conf import settings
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
    owner = models.ForeignKey(
        settings.AUTH_USER_MODEL, null=True, blank=True, on_delete=models.PROTECT, related_name="+"
    )

    class Meta:
        ordering = ["due_at", "id"]
        indexes = [
            models.Index(
                name="case_open_by_due", fields=["due_at", "id"], condition=models.Q(closed_at=None)
            )
        ]
        constraints = [
            models.UniqueConstraint(
                name="case_open_once", fields=["key"], condition=models.Q(closed_at=None)
            )
        ]

    def __str__(self) -> str:
        return self.title


class Note(models.Model):
    """What someone found or did about a case. It is never altered."""

    case = models.ForeignKey(Case, on_delete=models.PROTECT, related_name="notes")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, on_delete=models.PROTECT, related_name="+")
    written_at = models.DateTimeField()
    text = models.TextField()

    def __str__(self) -> str:
        return self.text
