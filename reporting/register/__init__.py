"""Reports on the register itself (BSCP501 2.6)."""
