from reporting.admin import damages, extracts, quarter, reliefs, reports, service_levels, solr

__all__ = ["damages", "extracts", "quarter", "reliefs", "reports", "service_levels", "solr"]
