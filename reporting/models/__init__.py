from reporting.models.damages import Settlement, Statement
from reporting.models.extracts import AuthorityRequest
from reporting.models.reports import Report, ReportOrder, ScheduleMark, Sending
from reporting.models.service_levels import DeadlineEmail, EarlierDay, Relief
from reporting.models.solr import Direction

__all__ = [
    "AuthorityRequest",
    "DeadlineEmail",
    "Direction",
    "EarlierDay",
    "Relief",
    "Report",
    "ReportOrder",
    "ScheduleMark",
    "Sending",
    "Settlement",
    "Statement",
]
