"""What auditors read: changes to the register, what was sent, and staff edits (BSCP501 2.9)."""
