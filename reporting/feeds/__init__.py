"""Scheduled extracts of the register, whole and as daily changes, for systems that need it."""
