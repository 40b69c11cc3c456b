from moving.parallel.admin import runs

__all__ = ["runs"]
