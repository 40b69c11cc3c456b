from django.db import models

from moving.golive.provisional import FORMATS
from smrs.desk.models import Evidenced
from smrs.parties.models import Distributor


class Confirmation(Evidenced):
    """Whether a provisional format has been agreed with those who use it. The latest counts."""

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT)
    format = models.CharField(max_length=30)
    is_confirmed = models.BooleanField("confirmed")
    evidence = models.TextField()

    class Meta:
        verbose_name = "confirmation of a format"
        verbose_name_plural = "confirmations of formats"
        permissions = [("record_confirmation", "Can confirm a provisional format")]

    def __str__(self) -> str:
        return FORMATS[self.format].title if self.format in FORMATS else self.format
