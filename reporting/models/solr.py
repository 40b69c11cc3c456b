"""Last Resort Supply Directions (BSCP501 2.7.5)."""

from django.db import models
from django.db.models import F, Q

from smrs.core.models import Audited
from smrs.parties.identity import SUPPLIER, PartyId
from smrs.parties.models import Distributor


class Direction(Audited):
    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT)
    failed_supplier = models.CharField(max_length=4)
    successor = models.CharField("Supplier of Last Resort", max_length=4)
    reference = models.TextField()
    route = models.TextField(help_text="How the extract is to reach the successor, as agreed.")
    received_at = models.DateTimeField()
    due_date = models.DateField()
    logged_by = models.TextField()
    delivered_at = models.DateTimeField(null=True, blank=True)
    # From this day the successor trades under the failed supplier's id (A56).
    takeover_date = models.DateField(null=True, blank=True)
    taken_over_at = models.DateTimeField(null=True, blank=True)
    withdrawal = models.TextField(blank=True, help_text="Who withdrew it, and why.")

    class Meta:
        verbose_name = "last resort direction"
        default_permissions = ["view"]
        permissions = [
            ("log_direction", "Can log a Last Resort Supply Direction"),
            ("extract_direction", "Can make a direction's extract"),
            ("deliver_direction", "Can record the delivery of a direction's extract"),
            ("take_over_direction", "Can record that a successor takes over an id"),
            ("withdraw_direction", "Can withdraw a direction"),
        ]
        constraints = [
            models.CheckConstraint(
                name="successor_is_another", condition=~Q(successor=F("failed_supplier"))
            )
        ]

    def __str__(self) -> str:
        return f"direction {self.pk}, {self.failed_supplier} to {self.successor}"

    @property
    def failed_id(self) -> PartyId:
        return PartyId(self.failed_supplier, SUPPLIER)

    @property
    def successor_id(self) -> PartyId:
        return PartyId(self.successor, SUPPLIER)

    @property
    def arguments(self) -> dict[str, str]:
        """Those of its extract."""
        return {"supplier": self.failed_supplier, "direction": str(self.pk)}
