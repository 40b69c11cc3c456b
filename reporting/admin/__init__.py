from reporting.admin import quarter, reports

__all__ = ["quarter", "reports"]
