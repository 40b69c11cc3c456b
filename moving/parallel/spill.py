"""Sorting more than fits in memory, through compressed runs in one temporary file."""

import heapq
import marshal
import os
import tempfile
import zlib
from collections.abc import Iterator
from typing import Any

ROOM = 24 << 20  # Roughly the bytes held before a run is written out.
_OVERHEAD = 500  # What Python spends on a tuple and its parts.
_BATCH = 200  # Merging holds one batch of each run.


class Spill:
    """Add plain tuples, then iterate once. Close it afterwards."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._held: list[tuple[Any, ...]] = []
        self._size = 0
        self._runs: list[tuple[int, list[int]]] = []  # Each one's start, and its batches' lengths.

    def add(self, row: tuple[Any, ...], size: int = 0) -> None:
        """`size` is the length of any long text in it."""
        self._held.append(row)
        self._size += size + _OVERHEAD
        if self._size > ROOM:
            self._write_run()

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        self._held.sort()
        self._file.flush()
        return heapq.merge(self._held, *(self._read_run(*run) for run in self._runs))

    def close(self) -> None:
        self._file.close()

    def _write_run(self) -> None:
        self._held.sort()
        start, lengths = self._file.tell(), []
        for first in range(0, len(self._held), _BATCH):
            packed = zlib.compress(marshal.dumps(self._held[first : first + _BATCH]), level=1)
            lengths.append(self._file.write(packed))
        self._runs.append((start, lengths))
        self._held, self._size = [], 0

    def _read_run(self, start: int, lengths: list[int]) -> Iterator[tuple[Any, ...]]:
        for length in lengths:
            yield from marshal.loads(zlib.decompress(os.pread(self._file.fileno(), length, start)))
            start += length
