from datetime import date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING

from django.contrib.postgres.indexes import BrinIndex
from django.db import models
from django.db.models import OuterRef, Q, Subquery

from smrs.core import markup
from smrs.core.models import Audited
from smrs.parties.identity import SMRA, PartyId


class Distributor(Audited):
    """An LDSO whose register this installation keeps."""

    mpid = models.CharField("MPID", max_length=4, unique=True)
    short_code = models.CharField("distributor id", max_length=2, unique=True)

    class Meta:
        ordering = ["mpid"]

    def __str__(self) -> str:
        return self.mpid

    @property
    def service(self) -> PartyId:
        """Who we are in the flow files of this distributor's register."""
        return PartyId(self.mpid, SMRA)


class ShadowRun(models.Model):
    """A spell of shadow mode, in which a distributor's service takes files and sends nothing."""

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT, related_name="shadows")
    entered_at = models.DateTimeField()
    entered_by = models.TextField()
    entry_reason = models.TextField()
    left_at = models.DateTimeField(null=True, blank=True)
    left_by = models.TextField(blank=True)
    leaving_reason = models.TextField(blank=True)

    class Meta:
        verbose_name = "parallel run"
        default_permissions = ["view"]
        permissions = [("switch_shadowrun", "Can enter and leave shadow mode")]
        constraints = [
            models.UniqueConstraint(
                name="one_shadow_at_a_time", fields=["distributor"], condition=Q(left_at=None)
            )
        ]

    def __str__(self) -> str:
        return f"{self.distributor}'s parallel run from {markup.instant(self.entered_at)}"


class Grant(Audited):
    """Lets a member of staff see one distributor's records."""

    user = models.ForeignKey("auth.User", on_delete=models.PROTECT, related_name="grants")
    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(name="grant_once", fields=["user", "distributor"])]

    def __str__(self) -> str:
        return f"{self.user}'s access to {self.distributor}"


class AccessChange(models.Model):
    """One change to who may do what: a user, their roles, their distributors or their login."""

    user = models.ForeignKey("auth.User", on_delete=models.PROTECT, related_name="access_changes")
    changed_at = models.DateTimeField(db_index=True)
    changed_by = models.TextField()
    what = models.TextField()
    before = models.TextField(blank=True)
    after = models.TextField(blank=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        if self.before or self.after:
            return f"{self.what}: {self.before or 'none'} to {self.after or 'none'}"
        return self.what


class Party(Audited):
    """A party admitted to one distributor's service (BSCP501 2.1)."""

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT)
    mpid = models.CharField("MPID", max_length=4)
    role = models.CharField(max_length=1)
    admitted_at = models.DateTimeField()
    conditions = models.JSONField(default=list, blank=True, help_text="Those that staff checked.")
    evidence = models.TextField(blank=True, default="")
    leaving_date = models.DateField(null=True, blank=True, help_text="Its first day unserved.")
    leaving_reason = models.TextField(blank=True, default="")
    wound_up_at = models.DateTimeField(null=True, blank=True)  # Its keys and requests were ended.

    class Meta:
        ordering = ["mpid", "role"]
        verbose_name_plural = "parties"
        permissions = [
            ("admit_party", "Can admit a party"),
            ("remove_party", "Can record that a party leaves"),
            ("number_party", "Can set a party's sequence numbers"),
        ]
        constraints = [
            models.UniqueConstraint(name="party_once", fields=["distributor", "mpid", "role"])
        ]

    def __str__(self) -> str:
        return str(self.party_id)

    @property
    def party_id(self) -> PartyId:
        return PartyId(self.mpid, self.role)

    def has_left(self, today: date) -> bool:
        return bool(self.leaving_date and self.leaving_date <= today)


class ApiKey(Audited):
    """Only the key's hash is kept. Its first characters tell keys apart."""

    class Scope(models.TextChoices):
        READ = "read", "Read only"
        WRITE = "write", "Read and write"

    party = models.ForeignKey(Party, on_delete=models.PROTECT, related_name="keys")
    prefix = models.CharField(max_length=16)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True, blank=True)
    label = models.CharField(max_length=100, blank=True, default="")
    scope = models.CharField(max_length=5, choices=Scope, default=Scope.WRITE)
    expires_at = models.DateTimeField(null=True, blank=True)
    replaces = models.OneToOneField(
        "self", null=True, blank=True, on_delete=models.PROTECT, related_name="replacement"
    )

    class Meta:
        verbose_name = "API key"
        permissions = [
            ("issue_apikey", "Can issue and rotate API keys"),
            ("revoke_apikey", "Can revoke an API key"),
        ]

    def __str__(self) -> str:
        return f"{self.prefix}..."

    def state(self, now: datetime) -> str:
        if self.revoked_at:
            return "revoked"
        return "expired" if self.expires_at and self.expires_at <= now else "active"


class KeyUse(models.Model):
    """What changes with every call, kept apart from the key so that it makes no history."""

    key = models.OneToOneField(
        ApiKey, primary_key=True, on_delete=models.PROTECT, related_name="use"
    )
    last_used_at = models.DateTimeField(null=True)
    minute_began_at = models.DateTimeField()  # By the database's clock, which never stands still.
    calls = models.BigIntegerField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"use of key {self.pk}"


class ApiCall(models.Model):
    """Who asked for what. The database lets nothing change but `status`."""

    # Unconstrained, since a constraint would lock the party's row at every call.
    party = models.ForeignKey(
        Party, on_delete=models.PROTECT, related_name="+", db_index=False, db_constraint=False
    )
    key = models.ForeignKey(
        ApiKey, on_delete=models.PROTECT, related_name="+", db_index=False, db_constraint=False
    )
    called_at = models.DateTimeField()
    method = models.TextField()
    route = models.TextField()
    subject = models.TextField(help_text="The MPAN, file or other record that the address names.")
    address = models.TextField()
    status = models.SmallIntegerField()

    class Meta:
        verbose_name = "API call"
        default_permissions = ["view"]
        indexes = [
            models.Index(name="api_call_party", fields=["party", "id"]),
            models.Index(name="api_call_subject", fields=["subject"], condition=~Q(subject="")),
            BrinIndex(name="api_call_time", fields=["called_at"]),
        ]

    def __str__(self) -> str:
        return f"call {self.pk}"


class Service(models.TextChoices):
    """What may be charged for (BSCP501 4.4)."""

    BULK_CHANGE = "bulk-change", "Bulk change of agent"
    MANUAL_AMENDMENT = "manual-amendment", "Manual amendment"
    FULL_REFRESH = "full-refresh", "Full Refresh"
    SELECTIVE_REFRESH = "selective-refresh", "Selective Refresh"
    RESEND = "resend", "Resend"
    REPORT = "report", "Report to the Panel or BSCCo"
    LAST_SEQUENCE = "last-sequence", "Last sequence number"


class Price(Audited):
    """The price of one service from a date."""

    service = models.CharField(max_length=20, choices=Service)
    from_date = models.DateField()
    amount_gbp = models.DecimalField("price", max_digits=9, decimal_places=2)
    reason = models.TextField()

    class Meta:
        ordering = ["service", "-from_date"]
        permissions = [("set_price", "Can set a price")]
        constraints = [
            models.UniqueConstraint(name="price_day", fields=["service", "from_date"]),
            models.CheckConstraint(name="price_not_negative", condition=Q(amount_gbp__gte=0)),
        ]

    def __str__(self) -> str:
        return f"{self.get_service_display()} from {markup.day(self.from_date)}"


class Charges(models.QuerySet["Charge"]):
    def priced(self) -> "Charges":
        """Adds `price_gbp`: the list's price for the day, or None if it has none."""
        prices = Price.objects.filter(
            service=OuterRef("service"), from_date__lte=OuterRef("charge_date")
        )
        latest = prices.order_by("-from_date").values("amount_gbp")[:1]
        return self.annotate(price_gbp=Subquery(latest))


class Charge(Audited):
    """One chargeable service. It takes its price from the list, so one set late still applies."""

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT)
    mpid = models.CharField("MPID", max_length=4)
    role = models.CharField(max_length=1)
    service = models.CharField(max_length=20, choices=Service)
    reference = models.TextField(help_text="What it was for.")
    charge_date = models.DateField(db_index=True)
    waived_at = models.DateTimeField(null=True, blank=True)
    waived_by = models.TextField(blank=True)
    waiver_reason = models.TextField(blank=True)

    objects = Charges.as_manager()

    class Meta:
        permissions = [
            ("log_charge", "Can log a charge by hand"),
            ("waive_charge", "Can waive a charge"),
        ]
        constraints = [
            models.CheckConstraint(
                name="waiver_has_reason", condition=Q(waived_at=None) | ~Q(waiver_reason="")
            )
        ]

    if TYPE_CHECKING:
        price_gbp: Decimal | None  # Once `priced`.

    def __str__(self) -> str:
        return f"charge {self.pk} to {self.party_id}"

    @property
    def state(self) -> str:
        if self.waived_at:
            return "waived"
        return "unpriced" if self.price_gbp is None else "payable"

    @property
    def payable_gbp(self) -> Decimal | None:
        """None while it is unpriced."""
        return Decimal("0.00") if self.waived_at else self.price_gbp

    @property
    def party_id(self) -> PartyId:
        return PartyId(self.mpid, self.role)


class KeptAnswer(models.Model):
    """Our answer to a request that had an Idempotency-Key, for when it comes again."""

    party = models.ForeignKey(Party, on_delete=models.PROTECT, db_index=False, related_name="+")
    key = models.CharField(max_length=255)
    fingerprint = models.CharField(max_length=64, help_text="Of the route and the body.")
    status = models.SmallIntegerField()
    headers = models.JSONField()
    body = models.BinaryField()
    expires_at = models.DateTimeField(db_index=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(name="answer_once", fields=["party", "key"])]

    def __str__(self) -> str:
        return self.key
