from reporting.models.extracts import AuthorityRequest
from reporting.models.reports import Report, ReportOrder, ScheduleMark, Sending
from reporting.models.solr import Direction

__all__ = ["AuthorityRequest", "Direction", "Report", "ReportOrder", "ScheduleMark", "Sending"]
