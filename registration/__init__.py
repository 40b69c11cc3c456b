"""Changing the register: instructions, rules, notices, and import and export."""
