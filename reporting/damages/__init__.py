"""What late output costs, and who is paid (BSCP501 2.3.2, 2.3.3, 4.5)."""
