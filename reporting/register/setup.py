"""Adds the reports on the register, and on what was done with it, to those that can be made."""

from reporting import billing, kinds, volumes
from reporting.register import authority, extract, listing, sp07, supplier_counts
from reporting.solr import directions, takeover
from reporting.solr import extract as solr
from smrs.core import work


def install() -> None:
    for module in supplier_counts, listing, sp07, volumes, billing, extract, solr:
        kinds.register(module.KIND)
    work.register(work.Step("takeovers", takeover.apply_due, 5, "schedule"))
    work.register(work.Step("directions", directions.notice_deliveries, 96, "schedule"))
    work.register(work.Step("authority", authority.notice_answers, 97, "schedule"))
