"""Distributors, the parties admitted to their service, and API keys."""
