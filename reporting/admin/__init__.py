from reporting.admin import extracts, quarter, reports, solr

__all__ = ["extracts", "quarter", "reports", "solr"]
