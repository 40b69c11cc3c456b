"""Suppliers' requests for additional metering points (REC Schedule 27 7)."""
