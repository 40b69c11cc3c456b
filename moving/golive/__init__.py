"""Whether a distributor is ready to go live, and what to put right if not (BSCP501 2.1)."""
