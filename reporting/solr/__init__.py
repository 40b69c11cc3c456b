"""The Supplier of Last Resort (BSCP501 2.7.5)."""
