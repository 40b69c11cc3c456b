"""The layer for service levels and reports (BSCP501 2.3, 2.6), not offered yet."""
