from refreshes.admin import allocations, failures, requests

__all__ = ["allocations", "failures", "requests"]
