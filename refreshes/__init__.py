"""The layer for refreshes and resends (BSCP501 2.7), which the service does not offer yet."""
