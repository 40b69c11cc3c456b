from datetime import datetime, timedelta

from django.db import models

from smrs.core.fields import MpanField
from smrs.gateway.models import CssMessage
from smrs.parties.models import Distributor


class SmdrCheck(models.Model):
    """One SMDR appointment as CSS was told it, and the answer that CSS relays."""

    class Verdict(models.TextChoices):
        WAITING = "waiting"
        PASSED = "passed"
        FAILED = "failed"

    UNSENT = "not-sent"

    distributor = models.ForeignKey(
        Distributor, on_delete=models.PROTECT, db_index=False, db_constraint=False
    )
    message = models.ForeignKey(
        CssMessage, on_delete=models.PROTECT, db_constraint=False, related_name="+"
    )
    mpan = MpanField("MPAN", db_index=True)
    smdr = models.CharField("SMDR", max_length=4)
    from_date = models.DateField()
    # Those that made the appointment, who hear the answer whoever has the point by then.
    supplier = models.CharField(max_length=4)
    supply_start_date = models.DateField()
    css_registration_id = models.CharField(max_length=36, null=True, blank=True)
    data_service = models.CharField(max_length=4, null=True, blank=True)
    data_service_type = models.CharField(max_length=1, null=True, blank=True)
    asked_at = models.DateTimeField()
    verdict = models.CharField(max_length=7, choices=Verdict, db_default="waiting")
    reason = models.TextField(db_default="")
    answered_at = models.DateTimeField(null=True)
    is_to_pass_on = models.BooleanField(db_default=False)

    class Meta:
        verbose_name = "SMDR check"
        indexes = [
            models.Index(name="smdr_verdict", fields=["verdict", "id"]),
            models.Index(
                name="smdr_to_pass_on", fields=["id"], condition=models.Q(is_to_pass_on=True)
            ),
        ]

    def __str__(self) -> str:
        return f"SMDR {self.smdr} at {self.mpan}"

    @property
    def standing(self) -> str:
        """No answer will come to a message that CSS refused and staff then gave up."""
        is_given_up = not self.answered_at and self.message.state == CssMessage.State.DISMISSED
        return self.UNSENT if is_given_up else self.verdict

    def waited(self, now: datetime) -> timedelta | None:
        if self.standing == self.UNSENT:
            return None
        return max((self.answered_at or now) - self.asked_at, timedelta())
