"""The Authority's requests for further data (BSCP501 2.6.4)."""

from django.db import models

from reporting.models.reports import Report, ReportOrder
from smrs.core.models import Audited
from smrs.parties.models import Distributor


class AuthorityRequest(Audited):
    distributor = models.ForeignKey(Distributor, on_delete=models.PROTECT)
    reference = models.TextField()
    wanted = models.TextField(help_text="The data and the format that were asked for.")
    agreed_date = models.DateField()
    logged_at = models.DateTimeField()
    logged_by = models.TextField()
    order = models.ForeignKey(  # The latest extract asked for in answer.
        ReportOrder, null=True, blank=True, on_delete=models.PROTECT, related_name="+"
    )
    report = models.ForeignKey(  # What was sent.
        Report, null=True, blank=True, on_delete=models.PROTECT, related_name="+"
    )
    sent_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        verbose_name = "request from the Authority"
        verbose_name_plural = "requests from the Authority"
        default_permissions = ["view"]
        permissions = [
            ("log_authorityrequest", "Can log a request from the Authority"),
            ("agree_authorityrequest", "Can change the date agreed with the Authority"),
            ("extract_authorityrequest", "Can make an extract for the Authority"),
            ("answer_authorityrequest", "Can record what was sent to the Authority"),
        ]

    def __str__(self) -> str:
        return f"the Authority's request {self.pk}"
