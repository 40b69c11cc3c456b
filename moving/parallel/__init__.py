"""Running beside the old system, and comparing the two (BSCP501 2.10)."""
