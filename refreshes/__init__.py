"""Refreshes and resends, and the remedies for a file that fails (BSCP501 2.7, 3.8, 3.11)."""
