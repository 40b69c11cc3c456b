from typing import Any

from django.conf import settings
from django.db import models

from registration.smdr.models import SmdrCheck  # noqa: F401
from registration.uploads.models import PreviewLine, Upload  # noqa: F401
from smrs.core.fields import MpanField
from smrs.core.models import Audited
from smrs.gateway.models import Blob, InboundFile
from smrs.parties.models import Charge, Distributor
from smrs.register.models import Change


class Outcome(models.Model):
    """What became of one instruction. Each finding has a `code`, a `message` and a `rule`."""

    file = models.ForeignKey(
        InboundFile, null=True, on_delete=models.PROTECT, db_index=False, related_name="outcomes"
    )
    line = models.IntegerField(null=True)
    number = models.BigIntegerField(null=True)
    mpan = MpanField("MPAN", null=True)
    accepted = models.BooleanField()
    reasons = models.JSONField()
    warnings = models.JSONField()
    not_checked = models.JSONField()
    # The reasons that the API gives instead, where the real ones would tell of another's point.
    told = models.JSONField(null=True)
    # None if it was rejected, or asked only for what the register already held.
    change = models.ForeignKey(
        Change, null=True, on_delete=models.PROTECT, db_index=False, db_constraint=False
    )

    class Meta:
        constraints = [models.UniqueConstraint(name="outcome_once", fields=["file", "line"])]
        indexes = [models.Index(name="outcome_point", fields=["mpan"])]

    def __str__(self) -> str:
        return f"instruction {self.number}"


class Hold(models.Model):
    """An instruction that waits: for MDD (A60), in a bulk change, or behind one of those."""

    file = models.ForeignKey(
        InboundFile, on_delete=models.PROTECT, db_index=False, related_name="holds"
    )
    line = models.IntegerField()
    number = models.BigIntegerField(null=True)
    mpan = MpanField("MPAN", null=True, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="hold_once", fields=["file", "line"])]

    def __str__(self) -> str:
        return f"instruction {self.number}"


class RegisterImport(models.Model):
    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT)
    # The SHA-256 of each file, by its name.
    files = models.JSONField()
    totals = models.JSONField()
    imported_at = models.DateTimeField()
    imported_by = models.TextField()
    # The MPANs, a line each, of points whose positions replace all that aggregators had before.
    restated = models.ForeignKey(Blob, null=True, on_delete=models.PROTECT, related_name="+")
    # Its place among what they were sent: after this file, and after this notice if withheld.
    last_file = models.BigIntegerField(db_default=0)
    last_notice = models.BigIntegerField(db_default=0)

    def __str__(self) -> str:
        return f"Import {self.pk}"


class ExtractDigest(models.Model):
    """A digest of a point's rows in each table last loaded. It agreed with them at a Change."""

    mpan = MpanField("MPAN", primary_key=True)
    last_change = models.BigIntegerField()
    register = models.BigIntegerField(null=True)
    meters = models.BigIntegerField(null=True)
    switches = models.BigIntegerField(null=True)
    proposals = models.BigIntegerField(null=True)

    def __str__(self) -> str:
        return f"digest of {self.mpan}"


class ImportedReceipt(models.Model):
    """The day on which a Registration counted as received by the system before this one."""

    mpan = MpanField("MPAN")
    supply_start_date = models.DateField()
    receipt_day = models.DateField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="receipt_once", fields=["mpan", "supply_start_date"])
        ]

    def __str__(self) -> str:
        return f"{self.mpan} from {self.supply_start_date}"


class OpeningPosition(models.Model):
    """What an aggregator is taken to hold already, as the MSH records of a D0209 Full Refresh."""

    register_import = models.ForeignKey(
        RegisterImport, on_delete=models.PROTECT, related_name="opening_positions"
    )
    mpid = models.CharField("MPID", max_length=4)
    role = models.CharField(max_length=1)
    points = models.IntegerField()
    blob = models.ForeignKey(Blob, on_delete=models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"{self.mpid}:{self.role}"


class Due(models.Model):
    """The next day on which time alone gives a point's parties something to hear."""

    mpan = MpanField("MPAN", primary_key=True)
    due_on = models.DateField(db_index=True)

    def __str__(self) -> str:
        return f"{self.mpan} on {self.due_on}"


class MpanCounter(models.Model):
    """The last unique reference tried for a new point that came without an MPAN."""

    distributor = models.OneToOneField(Distributor, primary_key=True, on_delete=models.PROTECT)
    last = models.BigIntegerField()

    def __str__(self) -> str:
        return str(self.last)


class CssEvent(models.Model):
    """One message from CSS. A repeat of its event id adds no other."""

    class Status(models.TextChoices):
        APPLIED = "applied"
        HELD = "held"
        DISMISSED = "dismissed"

    distributor = models.ForeignKey(
        Distributor, on_delete=models.PROTECT, db_index=False, db_constraint=False
    )
    file = models.ForeignKey(
        InboundFile, on_delete=models.PROTECT, db_index=False, db_constraint=False, related_name="+"
    )
    line = models.IntegerField()
    received_at = models.DateTimeField()
    event_id = models.CharField(max_length=36, null=True)
    event_type = models.CharField(max_length=60, blank=True)
    mpan = MpanField("MPAN", null=True, db_index=True)
    registration_id = models.CharField(max_length=36, null=True)
    body = models.TextField()
    status = models.CharField(max_length=10, choices=Status)
    reasons = models.JSONField()
    tried_version = models.IntegerField(help_text="Of its point, when it was last held.")
    note = models.TextField(db_default="", help_text="Who dismissed it, and why.")

    class Meta:
        verbose_name = "message from CSS"
        verbose_name_plural = "messages from CSS"
        constraints = [
            models.UniqueConstraint(name="css_event_once", fields=["event_id", "distributor"])
        ]
        indexes = [
            models.Index(name="css_event_held", fields=["id"], condition=models.Q(status="held"))
        ]

    def __str__(self) -> str:
        return f"{self.event_type or 'Message'} for {self.mpan or 'no known point'}"


class BulkApplication(Audited):
    """A supplier's application to change many points' agents, and what became of it."""

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT)
    supplier = models.CharField(max_length=4)
    points = models.IntegerField(help_text="The most on any one receipt day.")
    first_day = models.DateField()
    last_day = models.DateField()
    received_at = models.DateTimeField()
    can_cope = models.BooleanField(null=True)
    answer = models.TextField(blank=True)
    approved_at = models.DateTimeField(null=True)
    approval = models.TextField(blank=True)

    class Meta:
        verbose_name = "bulk change application"
        permissions = [
            ("record_bulkapplication", "Can record an application for a bulk change"),
            ("answer_bulkapplication", "Can say whether the service can cope with a bulk change"),
            ("approve_bulkapplication", "Can record the approval of a bulk change"),
        ]

    def __str__(self) -> str:
        return f"application {self.pk} from {self.supplier}"


def _user(**kwargs: Any) -> Any:
    return models.ForeignKey(
        settings.AUTH_USER_MODEL, on_delete=models.PROTECT, related_name="+", **kwargs
    )


class Amendment(Audited):
    """A change made by hand: corrections to one point, or an undo (BSCP501 2.7.4)."""

    class Status(models.TextChoices):
        DRAFT = "draft"
        PROPOSED = "proposed"
        APPROVED = "approved"  # And being applied.
        APPLIED = "applied"
        REFUSED = "refused"
        WITHDRAWN = "withdrawn"

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT)
    status = models.CharField(max_length=10, choices=Status, default=Status.DRAFT, db_index=True)
    reason = models.TextField()
    corrections = models.JSONField(default=list, blank=True)
    undoes_change = models.ForeignKey(
        Change, null=True, blank=True, on_delete=models.PROTECT, related_name="undoings"
    )
    undoes_file = models.ForeignKey(
        InboundFile, null=True, blank=True, on_delete=models.PROTECT, related_name="undoings"
    )
    charge_to = models.CharField(max_length=6, blank=True)
    charge = models.ForeignKey(
        Charge, null=True, blank=True, on_delete=models.PROTECT, related_name="+"
    )
    digest = models.CharField(max_length=64, blank=True, help_text="Of its dry run, once whole.")
    proposed_by = _user()
    drafted_at = models.DateTimeField()
    checked_at = models.DateTimeField(null=True, blank=True)
    proposed_at = models.DateTimeField(null=True, blank=True)
    decided_by = _user(null=True, blank=True)
    decided_at = models.DateTimeField(null=True, blank=True)
    decision = models.TextField(blank=True, help_text="Why it was refused.")
    applied_at = models.DateTimeField(null=True, blank=True)
    retry_at = models.DateTimeField(null=True, blank=True, help_text="After a fault of ours.")

    class Meta:
        permissions = [
            ("propose_amendment", "Can propose an amendment or an undo"),
            ("approve_amendment", "Can approve or refuse an amendment"),
        ]

    def __str__(self) -> str:
        return f"Amendment {self.pk}"

    @property
    def is_open(self) -> bool:
        return self.status in (self.Status.DRAFT, self.Status.PROPOSED)


class AmendedPoint(models.Model):
    """What an amendment would do to one point, or did."""

    class State(models.TextChoices):
        UNCHECKED = "unchecked"
        READY = "ready"
        REJECTED = "rejected"  # By a rule, such as for a clash with a later change.
        HELD = "held"  # A check needs MDD that is not loaded.
        APPLIED = "applied"
        OVERTAKEN = "overtaken"  # It changed after approval, so it was left alone.

    amendment = models.ForeignKey(
        Amendment, on_delete=models.PROTECT, db_index=False, related_name="points"
    )
    mpan = MpanField("MPAN", db_index=True)
    undoes = models.JSONField(db_default=[], help_text="The ids of the Changes.")
    state = models.CharField(max_length=10, choices=State, db_default="unchecked")
    # Its `reasons`, `warnings` and `not_checked`, as an `Outcome` has them.
    findings = models.JSONField(db_default={})
    # Each has `item`, `label`, `from_date`, `before` and `after`.
    differences = models.JSONField(db_default=[])
    # Each has `recipient`, `flow` and `records`.
    messages = models.JSONField(db_default=[])
    suppliers = models.JSONField(db_default=[], help_text="Those whose Registrations it alters.")
    digest = models.CharField(max_length=32, db_default="")
    change = models.ForeignKey(
        Change, null=True, on_delete=models.PROTECT, related_name="amended_points"
    )

    class Meta:
        ordering = ["mpan"]
        constraints = [models.UniqueConstraint(name="amended_once", fields=["amendment", "mpan"])]
        indexes = [models.Index(name="amended_state", fields=["amendment", "state", "mpan"])]

    def __str__(self) -> str:
        return str(self.mpan)


class Evidence(models.Model):
    """A document behind an amendment, or a reference to one."""

    amendment = models.ForeignKey(Amendment, on_delete=models.PROTECT, related_name="evidence")
    description = models.TextField()
    agreement_of = models.CharField(max_length=4, blank=True, help_text="A supplier's id.")
    agreed_to = models.TextField(
        blank=True, db_default="", help_text="The corrections as they were."
    )
    name = models.TextField(blank=True)
    blob = models.ForeignKey(Blob, null=True, on_delete=models.PROTECT, related_name="+")
    size = models.BigIntegerField(default=0)
    added_by = _user()
    added_at = models.DateTimeField()

    class Meta:
        verbose_name_plural = "evidence"

    def __str__(self) -> str:
        return self.description


class Survey(models.Model):
    """One look through a distributor's points for faults. Only the latest is kept."""

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT, related_name="+")
    asked_at = models.DateTimeField()
    made_at = models.DateTimeField(null=True)
    # By check: its `count`, and its largest `groups`, each a name, a size and a first number.
    results = models.JSONField(default=dict)

    class Meta:
        verbose_name = "data quality survey"
        verbose_name_plural = "data quality"
        permissions = [("request_survey", "Can ask for a data quality survey")]
        constraints = [
            models.UniqueConstraint(
                name="survey_waits_once", fields=["distributor"], condition=models.Q(made_at=None)
            )
        ]

    def __str__(self) -> str:
        return f"Survey of {self.distributor}"


class Finding(models.Model):
    """One row of a survey. Numbering them spares a page from counting or skipping any."""

    survey = models.ForeignKey(
        Survey, on_delete=models.CASCADE, db_index=False, db_constraint=False, related_name="+"
    )
    kind = models.CharField(max_length=30)
    number = models.IntegerField()
    mpan = MpanField("MPAN", null=True)
    about = models.TextField()
    detail = models.TextField()
    day = models.DateField(null=True)

    class Meta:
        indexes = [models.Index(name="finding_order", fields=["survey", "kind", "number"])]

    def __str__(self) -> str:
        return f"{self.kind} {self.number}"
