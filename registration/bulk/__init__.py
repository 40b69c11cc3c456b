"""Bulk changes of agent (BSCP501 2.4): applications, the threshold, and a queue of their own."""
