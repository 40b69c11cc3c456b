from moving.parallel.admin import comparisons, runs

__all__ = ["comparisons", "runs"]
