from django.db import models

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


class Party(Audited):
    """A party admitted to one distributor's service (BSCP501 2.1)."""

    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT)
    mpid = models.CharField("MPID", max_length=4)
    role = models.CharField(max_length=1)
    admitted_at = models.DateTimeField()

    class Meta:
        ordering = ["mpid", "role"]
        verbose_name_plural = "parties"
        constraints = [
            models.UniqueConstraint(name="party_once", fields=["distributor", "mpid", "role"])
        ]

    def __str__(self) -> str:
        return str(self.party_id)

    @property
    def party_id(self) -> PartyId:
        return PartyId(self.mpid, self.role)


class ApiKey(Audited):
    """Only the key's hash is kept. Its first characters tell keys apart."""

    party = models.ForeignKey(Party, on_delete=models.PROTECT, related_name="keys")
    prefix = models.CharField(max_length=16)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        verbose_name = "API key"

    def __str__(self) -> str:
        return f"{self.prefix}..."
