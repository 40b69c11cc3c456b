from functools import cached_property
from typing import Any

from django.contrib.postgres.indexes import GinIndex
from django.contrib.postgres.search import SearchVector
from django.core.exceptions import ValidationError
from django.db import models

from registration.gas.points import Point
from smrs.core import mprns
from smrs.core.fields import MpanField
from smrs.gateway.models import InboundFile
from smrs.parties.models import Distributor

ADDRESS_WORDS = SearchVector("address", config="simple")


class MprnField(MpanField):
    def to_python(self, value: Any) -> str | None:
        if value is not None and not mprns.is_one(str(value)):
            raise ValidationError("An MPRN has up to 10 digits.")
        return None if value is None else str(value)


class GasPoint(models.Model):
    """`state` is the whole point. The columns after it are drawn from it, for finding points."""

    mprn = MprnField("MPRN", primary_key=True)
    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT, db_index=False)
    version = models.IntegerField()
    state = models.JSONField()
    status = models.CharField(max_length=10)
    is_excluded = models.BooleanField()
    address = models.TextField()
    postcode = models.CharField(max_length=10, db_index=True, help_text="Without its space.")
    pending_from = models.DateField(null=True, help_text="Of its earliest pending Registration.")

    class Meta:
        default_permissions = ["view"]
        indexes = [
            models.Index(name="gas_status", fields=["status", "mprn"]),
            models.Index(
                name="gas_pending",
                fields=["pending_from"],
                condition=models.Q(pending_from__isnull=False),
            ),
            GinIndex(ADDRESS_WORDS, name="gas_address"),
        ]

    def __str__(self) -> str:
        return f"MPRN {self.mprn}"

    @cached_property
    def point(self) -> Point:
        return Point.from_json(self.mprn, self.state)


class GasChange(models.Model):
    """One version of a point: who made it, on what authority, why, when and from which file."""

    point = models.ForeignKey(
        GasPoint, on_delete=models.PROTECT, db_index=False, related_name="changes"
    )
    version = models.IntegerField()
    recorded_at = models.DateTimeField()
    effective_date = models.DateField()
    actor = models.TextField()
    authority = models.TextField()
    reason = models.TextField()
    file = models.ForeignKey(
        InboundFile, on_delete=models.PROTECT, db_index=False, related_name="+"
    )
    line = models.IntegerField()
    edits = models.JSONField(help_text="Each has `label`, `old` and `new`.")
    state = models.JSONField(help_text="The point as this left it.")

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(name="gas_version", fields=["point", "version"])]

    def __str__(self) -> str:
        return f"version {self.version} of {self.point_id}"


class CdspNotice(models.Model):
    """What CSS said of a Registration, for the CDSP. Ids are in the order of their commits."""

    point = models.ForeignKey(GasPoint, on_delete=models.PROTECT, related_name="notices")
    event = models.CharField(max_length=12)
    registration_id = models.CharField(max_length=36)
    supplier = models.CharField(max_length=4)
    supply_start_date = models.DateField()
    supply_end_date = models.DateField(null=True)
    recorded_at = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"notice {self.pk} to the CDSP"


class CdspFile(models.Model):
    """A run of notices, fixed before it is delivered, so that a repeat has the same bytes."""

    first = models.BigIntegerField()
    last = models.BigIntegerField(unique=True)
    delivered_at = models.DateTimeField(null=True, db_index=True)
    is_withheld = models.BooleanField(
        db_default=False, default=False, help_text="It was made in shadow mode, and is never sent."
    )

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"GRDA_{self.first:012}.csv"
