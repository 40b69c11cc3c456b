"""What `smrs compare` found."""

from django.contrib import admin
from django.http import HttpRequest

from moving.parallel.models import Comparison
from smrs.core import markup, mpans
from smrs.core.admin import Context
from smrs.core.errors import counted
from smrs.gateway.admin import stored


@admin.register(Comparison)
class ComparisonAdmin(stored.StoredFileAdmin):
    list_display = ["comparison", "distributor", "verdict", "compared", "made"]
    list_select_related = ["distributor"]
    when_empty = "Nothing has been compared yet. Run `smrs compare`."
    page_template = "office/parallel/comparison.html"

    def comparison(self, one: Comparison) -> str:
        return str(one)

    def verdict(self, one: Comparison) -> str:
        if one.differences:
            return markup.badge(counted(one.differences, "difference"), "bad")
        if one.is_empty:
            return markup.badge("Nothing to compare", "wary")
        return markup.badge("No difference", "good")

    def compared(self, one: Comparison) -> str:
        return ", ".join(one.sources)

    def made(self, one: Comparison) -> str:
        return markup.instant(one.made_at)

    def page_context(self, request: HttpRequest, record: Comparison) -> Context:
        for group in record.groups:
            for one in group["examples"]:
                one["is_point"] = mpans.is_valid(one["subject"])
        totals = [(*row, stored.flow_title(row[0])) for row in record.totals]
        return {"verdict": self.verdict(record), "totals": totals}
