"""The register's tables. Only `store` writes them. Each item's columns come from `items`."""

from typing import Any

from django.conf import settings
from django.contrib.postgres.constraints import ExclusionConstraint
from django.contrib.postgres.fields import DateRangeField
from django.contrib.postgres.indexes import GinIndex
from django.contrib.postgres.search import SearchVectorField
from django.db import models

from smrs.core.fields import MpanField, TransactionIdField
from smrs.core.models import history
from smrs.parties.models import Distributor, Party
from smrs.register import addresses, items, timeline


def _column(item: items.Item) -> models.Field:
    if item.format.kind == "text":
        return models.CharField(item.label, max_length=item.format.width, null=True, blank=True)
    kind = models.DateField if item.format.kind == "date" else MpanField
    return kind(item.label, null=True, blank=True)


def dated_columns(item: items.Item) -> dict[str, models.Field]:
    """An item's columns in an era, in the order of the fields of `Dated`."""
    columns = {
        f"{item.name}_from": models.DateField(null=True, blank=True),
        item.name: _column(item),
    }
    if item.qualifier:
        columns[item.qualifier.name] = _column(item.qualifier)
    columns[f"{item.name}_set_by"] = models.BigIntegerField(null=True, blank=True)
    if item.name in items.OF_REGISTRATION:
        columns[f"{item.name}_carried"] = models.BooleanField(null=True, blank=True)
    return columns


class Caused(models.Model):
    """What ties a history row to its Change."""

    # Found by way of the point, so it needs no index. The store writes both in one transaction.
    change = models.ForeignKey(
        "register.Change",
        on_delete=models.PROTECT,
        db_index=False,
        db_constraint=False,
        related_name="+",
    )

    class Meta:
        abstract = True


def _history() -> Any:
    # The Change names the user, so a plain column spares each history table a foreign key.
    user = models.BigIntegerField(null=True)
    return history(bases=[Caused], history_user_id_field=user, no_db_index=["id", "distributor"])


def _where_set(name: str, column: str) -> models.Index:
    return models.Index(
        name=name, fields=[column], condition=models.Q(**{f"{column}__isnull": False})
    )


class MeteringPoint(models.Model):
    mpan = MpanField("MPAN", primary_key=True)
    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT, db_index=False)
    vars().update({name: _column(item) for name, item in items.UNDATED.items()})
    history = _history()

    class Meta:
        indexes = [
            models.Index(name="point_postcode", fields=["postcode"]),
            GinIndex(
                models.Func(template=addresses.WORDS, output_field=SearchVectorField()),
                name="point_address_words",
            ),
            _where_set("point_uprn", "uprn"),
            _where_set("point_primary", "primary_mpan"),
            _where_set("point_shared_main", "shared_main_mpan"),
            _where_set("point_disconnected", "disconnection_date"),
            _where_set("point_awaits_agents", "awaits_agents"),
            # With the nulls, so that legacy points are quick to find when few are left.
            models.Index(name="point_mhhs_from", fields=["mhhs_from"]),
        ]

    def __str__(self) -> str:
        return str(self.mpan)


class Era(models.Model):
    point = models.ForeignKey(MeteringPoint, on_delete=models.PROTECT, related_name="eras")
    effective = DateRangeField()
    supplier = models.CharField(max_length=4, null=True, blank=True)
    supply_start_date = models.DateField(null=True, blank=True)
    vars().update(pair for item in items.DATED.values() for pair in dated_columns(item).items())
    history = _history()

    class Meta:
        indexes = [
            models.Index(
                name="era_not_traded",
                fields=["point"],
                condition=models.Q(supplier__isnull=False, energisation_status=None),
            ),
            models.Index(
                name="era_default_llfc", fields=["point"], condition=models.Q(llfc_is_default="Y")
            ),
            models.Index(
                name="era_back_to_legacy",
                fields=[f"{items.MODE}_from"],
                condition=models.Q(**{items.MODE: items.LEGACY}),
            ),
            # A party's points in MPAN order. Each of its possible places needs its own.
            *(
                models.Index(
                    name=f"era_{place}",
                    fields=[place, "point"],
                    condition=models.Q(**{f"{place}__isnull": False}),
                )
                for place in ("supplier", *items.AGENTS)
            ),
        ]
        constraints = [
            ExclusionConstraint(
                name="era_no_overlap", expressions=[("point", "="), ("effective", "&&")]
            ),
            # An empty range overlaps nothing, so the exclusion alone would let it in.
            models.CheckConstraint(
                name="era_not_empty",
                condition=models.Q(effective__isempty=False, effective__lower_inf=False),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.point_id} {self.effective}"


class Registration(models.Model):
    point = models.ForeignKey(MeteringPoint, on_delete=models.PROTECT, related_name="registrations")
    effective = DateRangeField()
    supplier = models.CharField(max_length=4)
    standing = models.CharField(
        max_length=9, choices=[(s.value, s.value) for s in timeline.Standing]
    )
    css_registration_id = models.CharField(max_length=36, null=True, blank=True)
    history = _history()

    class Meta:
        indexes = [
            models.Index(
                name="registration_pending",
                fields=["point"],
                condition=models.Q(standing="pending"),
            )
        ]

    def __str__(self) -> str:
        return f"{self.point_id} {self.supplier} {self.effective}"


class Meter(models.Model):
    point = models.ForeignKey(MeteringPoint, on_delete=models.PROTECT, related_name="meters")
    vars().update({name: _column(item) for name, item in items.METER.items()})
    history = _history()

    class Meta:
        indexes = [models.Index(name="meter_serial", fields=["serial_number"])]

    def __str__(self) -> str:
        return f"meter {self.pk} of {self.point_id}"


class Proposal(models.Model):
    """The columns of `timeline.Proposal`. A closed one stays until the next for its service."""

    point = models.ForeignKey(MeteringPoint, on_delete=models.PROTECT, related_name="proposals")
    number = models.IntegerField()
    service = models.CharField(max_length=14)
    provider = models.CharField(max_length=4)
    provider_type = models.CharField(max_length=1)
    start = models.DateField()
    scenario = models.CharField(max_length=3)
    supplier = models.CharField(max_length=4)
    supply_start_date = models.DateField()
    stage = models.CharField(max_length=8, choices=[(s.value, s.value) for s in timeline.Stage])
    lapses_on = models.DateField(null=True, blank=True)
    outcome = models.CharField(max_length=200, null=True, blank=True)
    correlation = models.CharField(max_length=60, null=True, blank=True)
    contract = models.CharField(max_length=50, null=True, blank=True)
    smdr = models.CharField("SMDR", max_length=4, null=True, blank=True)
    smdr_from = models.DateField("SMDR from", null=True, blank=True)
    consent = models.CharField(max_length=1, null=True, blank=True)
    domestic = models.CharField(max_length=1, null=True, blank=True)
    read_frequency = models.CharField(max_length=1, null=True, blank=True)
    history = _history()

    class Meta:
        verbose_name = "proposed appointment"
        indexes = [_where_set("proposal_open", "lapses_on")]

    def __str__(self) -> str:
        return f"proposal {self.number} for {self.point_id}"


class Change(models.Model):
    """Who changed a point, on what authority, why, when and by which message (BSCP501 2.9)."""

    point = models.ForeignKey(
        MeteringPoint, on_delete=models.PROTECT, db_index=False, related_name="changes"
    )
    version = models.IntegerField()
    distributor = models.ForeignKey(
        Distributor, on_delete=models.PROTECT, db_index=False, db_constraint=False
    )
    recorded_at = models.DateTimeField()
    transaction_id = TransactionIdField(db_default=models.Func(function="pg_current_xact_id"))
    actor = models.TextField()
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, null=True, on_delete=models.PROTECT, db_index=False
    )
    authority = models.TextField()
    reason = models.TextField()
    effective_date = models.DateField()
    # For each value set: item, from_date, old and new. Empty for an import.
    summary = models.JSONField()
    inbound_file = models.ForeignKey(
        "gateway.InboundFile", null=True, on_delete=models.PROTECT, db_index=False, related_name="+"
    )
    line = models.IntegerField(null=True, help_text="Of the file that asked for it.")

    class Meta:
        constraints = [
            models.UniqueConstraint(name="change_version", fields=["point", "version"]),
            models.CheckConstraint(
                name="change_manual_has_reason",
                condition=models.Q(user=None) | ~models.Q(reason=""),
            ),
        ]
        indexes = [
            models.Index(name="change_transaction", fields=["transaction_id"]),
            _where_set("change_file", "inbound_file"),
            # The audit reads in this order. Each only ever grows at its end, or at an actor's.
            models.Index(name="change_time", fields=["recorded_at", "id"]),
            models.Index(name="change_actor", fields=["actor", "recorded_at", "id"]),
            models.Index(
                name="change_manual",
                fields=["recorded_at", "id"],
                condition=models.Q(user__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.point_id}, version {self.version}"


class SettledChange(models.Model):
    """A committed Change's place in one order, in which nothing can later appear behind it."""

    number = models.BigIntegerField(primary_key=True)
    change = models.OneToOneField(
        Change, on_delete=models.PROTECT, db_constraint=False, related_name="settled"
    )

    def __str__(self) -> str:
        return f"change number {self.number}"


class Watermark(models.Model):
    """Every Change of an older transaction in this cluster has its number."""

    cluster = models.CharField(max_length=24, primary_key=True)
    transaction_id = TransactionIdField()

    def __str__(self) -> str:
        return f"transaction {self.transaction_id}"


class Feed(models.Model):
    """How far the settled Changes have been searched for one party's news."""

    party = models.OneToOneField(Party, primary_key=True, on_delete=models.PROTECT)
    searched_to = models.BigIntegerField(default=0)
    last_number = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return f"feed of {self.party}"


class FeedEntry(models.Model):
    """What one Change did to one party's view. A feed has its own numbers, so it has no gaps."""

    feed = models.ForeignKey(Feed, on_delete=models.PROTECT, db_index=False, related_name="entries")
    number = models.BigIntegerField()
    mpan = MpanField("MPAN")
    recorded_at = models.DateTimeField()
    news = models.JSONField()

    class Meta:
        verbose_name_plural = "feed entries"
        constraints = [models.UniqueConstraint(name="feed_number", fields=["feed", "number"])]

    def __str__(self) -> str:
        return f"entry {self.number} of the {self.feed}"
