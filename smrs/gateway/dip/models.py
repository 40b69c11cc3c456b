from django.db import models

from smrs.core.fields import MpanField
from smrs.core.models import Audited
from smrs.gateway.dip.messages import Participant
from smrs.gateway.models import InboundFile
from smrs.parties.models import Distributor


class DipParticipant(Audited):
    """The id under which the DIP knows one company in one role."""

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT, db_index=False)
    mpid = models.CharField("MPID", max_length=4, blank=True)
    role = models.CharField(max_length=5)
    dip_id = models.CharField("DIP id", max_length=10)
    is_invented = models.BooleanField("invented", default=False)

    class Meta:
        verbose_name = "DIP participant"
        constraints = [
            models.UniqueConstraint(
                name="dip_participant_once", fields=["distributor", "mpid", "role"]
            )
        ]

    def __str__(self) -> str:
        return f"{self.mpid}:{self.role}" if self.mpid else self.role

    @property
    def participant(self) -> Participant:
        return Participant(self.mpid, self.role)


class DipMessage(models.Model):
    """One message for the DIP, saved with the change that caused it. Ids are each point's order."""

    class State(models.TextChoices):
        QUEUED = "queued"
        HELD = "held"  # It lacks something, or cannot go as it is.
        BEHIND = "behind"  # An earlier message for its point is held or rejected.
        SENT = "sent"
        REJECTED = "rejected"  # By the DIP.
        RETURNED = "returned"  # By a status message, after the DIP had taken it.
        DISMISSED = "dismissed"
        REPLACED = "replaced"  # By a message that staff resent.
        WITHHELD = "withheld"  # In shadow mode, and for ever.

    distributor = models.ForeignKey(
        Distributor, on_delete=models.PROTECT, db_index=False, db_constraint=False
    )
    interface = models.CharField(max_length=6)
    event = models.TextField()
    draft = models.TextField(help_text="As JSON, with its gaps and without its envelope.")
    mpan = MpanField("MPAN", null=True, db_index=True)
    change_id = models.BigIntegerField(null=True)
    inbound_file_id = models.BigIntegerField(null=True)
    created_at = models.DateTimeField()
    place = models.BigIntegerField(null=True, help_text="The id whose turn a resent one takes.")
    state = models.CharField(max_length=10, choices=State, db_default="queued")
    cause = models.TextField(db_default="", help_text="Why it is stopped, a line for each case.")
    attempts = models.IntegerField(db_default=0)
    retry_at = models.DateTimeField(null=True)
    error = models.TextField(db_default="")
    sent_at = models.DateTimeField(null=True)
    note = models.TextField(db_default="", help_text="Who resent or dismissed it.")

    class Meta:
        verbose_name = "message to the DIP"
        verbose_name_plural = "messages to the DIP"
        indexes = [
            models.Index(name="dip_queued", fields=["id"], condition=models.Q(state="queued")),
            models.Index(
                name="dip_stopped",
                fields=["distributor", "cause"],
                condition=models.Q(state__in=["held", "rejected", "returned"]),
            ),
            models.Index(
                name="dip_blocked",
                fields=["mpan"],
                condition=models.Q(state__in=["held", "rejected", "behind"]),
            ),
        ]

    def __str__(self) -> str:
        what = f"{self.interface} {self.event}" if self.event else "Status message"
        return f"{what} for {self.mpan}" if self.mpan else what


class DipText(models.Model):
    """A message exactly as it goes, at every attempt. It is stored before the first."""

    message = models.OneToOneField(
        DipMessage,
        primary_key=True,
        on_delete=models.PROTECT,
        db_constraint=False,
        related_name="sealed",
    )
    reference = models.TextField()
    text = models.TextField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.reference


class DipLink(models.Model):
    """The one row that the sender keeps between runs."""

    id = models.SmallIntegerField(primary_key=True, default=1)
    failures = models.IntegerField(default=0)
    paused_until = models.DateTimeField(null=True)
    halted_by = models.TextField(default="", help_text="An answer that must not be retried.")
    keys_refused = models.JSONField(
        default=dict, db_default={}, help_text="The same by MPID, for keys of distributors' own."
    )
    is_mid_run = models.BooleanField(
        default=False, db_default=False, help_text="If a run finds it set, the last one crashed."
    )
    looks_again = models.BooleanField(default=False, help_text="At all that is held.")
    register_mark = models.BigIntegerField(
        default=0, help_text="Held messages have been tried against the register up to here."
    )

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return "the link to the DIP"


class DipArrival(models.Model):
    """One message from the DIP. `line` is its place in its file's array."""

    class State(models.TextChoices):
        WAITING = "waiting"
        ACCEPTED = "accepted"
        REJECTED = "rejected"

    distributor = models.ForeignKey(
        Distributor, on_delete=models.PROTECT, db_index=False, db_constraint=False
    )
    file = models.ForeignKey(
        InboundFile, on_delete=models.PROTECT, db_index=False, db_constraint=False, related_name="+"
    )
    line = models.IntegerField()
    received_at = models.DateTimeField()
    interface = models.TextField()
    event = models.TextField()
    reference = models.TextField()
    sender_id = models.TextField("sender's DIP id")
    mpan = MpanField("MPAN", null=True, db_index=True)
    text = models.TextField()
    is_taken = models.BooleanField(help_text="It goes to the rules, which uses up its reference.")
    state = models.CharField(max_length=10, choices=State)
    reasons = models.JSONField(help_text="Each as a code and its words.")

    class Meta:
        verbose_name = "message from the DIP"
        verbose_name_plural = "messages from the DIP"
        constraints = [
            models.UniqueConstraint(name="dip_arrival_once", fields=["file", "line"]),
            models.UniqueConstraint(
                name="dip_takes_effect_once",
                fields=["reference"],
                condition=models.Q(is_taken=True),
            ),
        ]

    def __str__(self) -> str:
        what = f"{self.interface} {self.event}".strip() or "Unreadable message"
        return f"{what} for {self.mpan}" if self.mpan else what
