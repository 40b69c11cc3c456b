"""Service levels, liquidated damages and reports (BSCP501 2.3, 2.6, 2.7.5, 4.5)."""
