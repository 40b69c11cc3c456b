from django.db import models

from smrs.parties.models import Distributor


class Link(models.Model):
    """A distributor's chain as it stands after one settled Change, whose number this is."""

    number = models.BigIntegerField(primary_key=True)
    distributor = models.ForeignKey(
        Distributor, on_delete=models.PROTECT, db_index=False, db_constraint=False, related_name="+"
    )
    digest = models.BinaryField()

    def __str__(self) -> str:
        return f"link {self.number}"


class Seal(models.Model):
    """Vouches for every Change of one distributor up to a number, and for the seals before it."""

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT, db_index=False)
    day = models.DateField()
    last_number = models.BigIntegerField()
    changes = models.BigIntegerField(help_text="How many it covers, from the very first.")
    digest = models.CharField(max_length=64)
    made_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(name="seal_daily", fields=["distributor", "day"])]

    def __str__(self) -> str:
        return f"{self.distributor}'s seal for {self.day}"
