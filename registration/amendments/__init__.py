"""Manual amendment and undo (BSCP501 2.7.4, A55)."""
