"""When a file does not arrive or does not load (BSCP501 2.3.4, 3.11)."""
