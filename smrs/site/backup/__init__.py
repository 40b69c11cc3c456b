"""Backup, restore, and carrying on safely afterwards (BSCP501 2.2(c), 2.9)."""
