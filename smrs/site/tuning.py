"""The private PostgreSQL's settings, from the machine's memory. docs/operating.md says why."""

import os
from contextlib import suppress
from pathlib import Path

from smrs.core.errors import Refused

VARIABLE = "SMRS_DATABASE_MEMORY_MB"
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def memory_mb() -> int:
    """What the database may count on: all that the machine or container has, unless told less."""
    if text := os.environ.get(VARIABLE, "").strip():
        if not (text.isascii() and text.isdigit() and len(text) < 8):
            raise Refused(f"{VARIABLE} must be a whole number of megabytes.")
        return int(text)
    size = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    with suppress(OSError, ValueError):  # It is absent, or says "max".
        size = min(size, int(_CONTAINER_LIMIT.read_text()))
    return size >> 20


def settings(memory: int) -> dict[str, str]:
    def share(part: int, least: int, most: int) -> str:
        return f"{min(max(memory // part, least), most)}MB"

    return {
        "shared_buffers": share(3, 128, 16384),
        "effective_cache_size": share(2, 256, 1 << 20),
        "work_mem": "32MB",
        "maintenance_work_mem": share(24, 64, 1024),
        "max_wal_size": share(3, 1024, 8192),
        "wal_buffers": share(256, 4, 64),
        "wal_writer_delay": "10ms",
        "checkpoint_timeout": "15min",
        "random_page_cost": "1.1",
        "jit": "off",
        "autovacuum_vacuum_scale_factor": "0.02",
        "autovacuum_analyze_scale_factor": "0.05",
    }
