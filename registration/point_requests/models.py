from datetime import date
from typing import Any

from django.db import models

from registration.point_requests import clocks, details
from smrs.core.fields import MpanField
from smrs.core.models import Audited
from smrs.gateway.models import Blob
from smrs.parties.models import Distributor
from smrs.register import items
from smrs.register.models import MeteringPoint


class BulkRequest(Audited):
    """One supplier's export requests of one day, once there are enough (REC Schedule 27 7.5)."""

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT, related_name="+")
    supplier = models.CharField(max_length=4)
    day = models.DateField()
    agreement = models.TextField(blank=True)
    agreed_at = models.DateTimeField(null=True, blank=True)
    agreed_by = models.TextField(blank=True)
    decide_by = models.DateField(null=True, blank=True)
    create_by = models.DateField(null=True, blank=True)
    register_by = models.DateField(null=True, blank=True)

    class Meta:
        permissions = [("agree_bulkrequest", "Can record the agreement for a bulk request")]
        constraints = [
            models.UniqueConstraint(
                name="one_bulk_a_day", fields=["distributor", "supplier", "day"]
            )
        ]

    def __str__(self) -> str:
        return f"Bulk request {self.pk} from {self.supplier}"

    @property
    def timetable(self) -> clocks.Timetable | None:
        if self.decide_by and self.create_by and self.register_by:
            return clocks.Timetable(self.decide_by, self.create_by, self.register_by)
        return None


class RequestFile(models.Model):
    """A table of requests that came by the SDES, as it was uploaded."""

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT, related_name="+")
    name = models.TextField()
    blob = models.ForeignKey(Blob, on_delete=models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField()
    uploaded_by = models.TextField()
    confirmed_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        verbose_name, verbose_name_plural = "table of requests", "tables of requests"

    def __str__(self) -> str:
        return self.name


class PointRequest(Audited):
    """A supplier's request for an additional metering point."""

    class Kind(models.TextChoices):
        RELATED = details.RELATED
        IMPORT = details.IMPORT
        EXPORT = details.EXPORT

    class Stage(models.TextChoices):
        RECEIVED = "received", "To decide"
        QUERIED = "information-needed", "Information needed"
        ACCEPTED = "accepted", "To create"
        CREATED = "created", "To register"
        REGISTERED = "registered", "Registered"
        EXISTS = "already-exists", "Already exists"
        REJECTED = "rejected", "Rejected"
        WITHDRAWN = "withdrawn", "Withdrawn"
        DISCONNECTED = "disconnected", "Disconnected"

    class Route(models.TextChoices):
        API = "API", "API"
        SDES = "SDES", "SDES"

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT, related_name="+")
    supplier = models.CharField(max_length=4)
    kind = models.CharField(max_length=7, choices=Kind.choices)
    route = models.CharField(max_length=4, choices=Route.choices)
    reference = models.CharField(max_length=60, blank=True)
    earlier_reference = models.TextField(
        blank=True, default="", db_default="", help_text="If an earlier system received it."
    )
    # Of all that a request by the SDES first said, so that it is logged once.
    digest = models.CharField(max_length=64, blank=True)
    file = models.ForeignKey(
        RequestFile, null=True, blank=True, on_delete=models.PROTECT, related_name="requests"
    )
    line = models.IntegerField(null=True, blank=True)

    import_mpan = MpanField("import MPAN", null=True, blank=True, db_index=True)
    address = models.JSONField(default=dict, blank=True)
    # False if it was filled in from a point that the supplier does not supply.
    supplier_sees_address = models.BooleanField(default=False)
    reason = models.TextField(blank=True)
    microgeneration = models.TextField(blank=True)
    serial_number = models.TextField(blank=True)
    installation_date = models.DateField(null=True, blank=True)
    estimated_installation_date = models.DateField(null=True, blank=True)

    stage = models.CharField(max_length=18, choices=Stage.choices, default=Stage.RECEIVED)
    bulk = models.ForeignKey(
        BulkRequest, null=True, blank=True, on_delete=models.PROTECT, related_name="requests"
    )
    received_at = models.DateTimeField()
    queried_at = models.DateTimeField(null=True, blank=True)
    answered_at = models.DateTimeField(null=True, blank=True)
    accepted_at = models.DateTimeField(null=True, blank=True)
    created_at = models.DateTimeField(null=True, blank=True)
    registered_at = models.DateTimeField(null=True, blank=True)
    # The supplier reads it: what is missing, or why the request ended.
    message = models.TextField(blank=True)
    point = models.OneToOneField(
        MeteringPoint, null=True, blank=True, on_delete=models.PROTECT, related_name="point_request"
    )
    existing_mpan = MpanField("existing MPAN", null=True, blank=True)

    decide_by = models.DateField()
    create_by = models.DateField(null=True, blank=True)
    register_by = models.DateField(null=True, blank=True)
    due_by = models.DateField(null=True, blank=True, help_text="Of the clock that now runs.")

    class Meta:
        verbose_name = "request for an additional point"
        verbose_name_plural = "requests for additional points"
        permissions = [
            ("log_pointrequest", "Can log what a supplier sent by the SDES"),
            ("decide_pointrequest", "Can decide a request, and create its point"),
            ("disconnect_pointrequest", "Can disconnect a point that was never registered"),
        ]
        indexes = [
            models.Index(name="point_request_stage", fields=["stage", "due_by"]),
            models.Index(name="point_request_day", fields=["supplier", "received_at"]),
        ]
        constraints = [
            models.UniqueConstraint(
                name="point_request_reference",
                fields=["distributor", "supplier", "reference"],
                condition=~models.Q(reference=""),
            ),
            models.UniqueConstraint(
                name="point_request_digest",
                fields=["distributor", "digest"],
                condition=~models.Q(digest=""),
            ),
            models.UniqueConstraint(
                name="point_request_moved_once",
                fields=["distributor", "earlier_reference"],
                condition=~models.Q(earlier_reference=""),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.kind.capitalize()} request {self.pk} from {self.supplier}"

    @property
    def mpan(self) -> str | None:
        mpan: str | None = self.point_id or self.existing_mpan
        return mpan

    @property
    def place(self) -> str:
        return ", ".join(filter(None, map(self.address.get, items.ADDRESS)))

    @property
    def said(self) -> details.Details:
        """What the supplier has said, which leaves out an address that we filled in."""
        given = {name: value for name in _COLUMNS if (value := getattr(self, name))}
        return given | (self.address if self.kind == self.Kind.IMPORT else {})

    @said.setter
    def said(self, values: details.Details) -> None:
        for name in _COLUMNS:
            field: Any = self._meta.get_field(name)
            setattr(self, name, values.get(name, None if field.null else ""))
        self.address = {name: values[name] for name in details.PLACE if name in values}

    @property
    def may_disconnect_from(self) -> date | None:
        if self.stage != self.Stage.CREATED:
            return None
        return clocks.Deadlines(self.decide_by, None, self.register_by).may_disconnect_from

    def is_overdue(self, today: date) -> bool:
        return bool(self.due_by and self.due_by < today)

    def may_be_disconnected(self, today: date) -> bool:
        return bool(self.may_disconnect_from and self.may_disconnect_from <= today)


_COLUMNS = [name for name in details.PARSERS if name not in details.PLACE]
Kind = PointRequest.Kind
Stage = PointRequest.Stage
Route = PointRequest.Route
UNDECIDED = (Stage.RECEIVED, Stage.QUERIED)
UNCREATED = (*UNDECIDED, Stage.ACCEPTED)
OPEN = (*UNCREATED, Stage.CREATED)


class Step(models.Model):
    """One thing that happened to a request. It is never altered."""

    class Event(models.TextChoices):
        RECEIVED = "received"
        BULK = "made-bulk", "Became part of a bulk request"
        AGREED = "dates-agreed", "Dates agreed"
        QUERIED = "information-needed", "Information needed"
        ANSWERED = "answered"
        ACCEPTED = "accepted"
        CREATED = "created", "Point created"
        REGISTERED = "registered", "Registration asked for"
        EXISTS = "already-exists", "Already exists"
        REJECTED = "rejected"
        WITHDRAWN = "withdrawn"
        DISCONNECTED = "disconnected"

    request = models.ForeignKey(PointRequest, on_delete=models.PROTECT, related_name="steps")
    event = models.CharField(max_length=18, choices=Event.choices)
    happened_at = models.DateTimeField()
    recorded_at = models.DateTimeField()
    actor = models.TextField()
    text = models.TextField(blank=True, help_text="The supplier reads it.")
    note = models.TextField(blank=True, help_text="For staff alone.")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.get_event_display()}: request {self.request_id}"


Event = Step.Event
