from reporting.models.reports import Report, ReportOrder, ScheduleMark, Sending

__all__ = ["Report", "ReportOrder", "ScheduleMark", "Sending"]
