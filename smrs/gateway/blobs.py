"""Files kept in the database, written and read a chunk at a time."""

import io
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import IO

from smrs.core import db, text
from smrs.gateway.models import Blob, BlobChunk

CHUNK_SIZE = 1 << 20


class Writer:
    def __init__(self) -> None:
        self.blob = Blob.objects.create()
        self.size = 0
        self._indexes = count()
        self._buffer = bytearray()

    def write(self, data: bytes) -> None:
        self._buffer += data
        self.size += len(data)
        if len(self._buffer) >= CHUNK_SIZE:
            self.flush()

    def flush(self) -> None:
        """Call this after the last write."""
        if self._buffer:
            data = zlib.compress(self._buffer, level=3)
            BlobChunk.objects.create(blob=self.blob, index=next(self._indexes), data=data)
            self._buffer.clear()


def save(stream: IO[bytes]) -> Writer:
    writer = Writer()
    while data := stream.read(CHUNK_SIZE):
        writer.write(data)
    writer.flush()
    return writer


def chunks(blob_id: int) -> Iterator[bytes]:
    sql = f"SELECT data FROM {BlobChunk._meta.db_table} WHERE blob_id = %s AND index = %s"
    for index in count():
        rows = db.fetch(sql, [blob_id, index])
        if not rows:
            return
        yield zlib.decompress(rows[0][0])


@contextmanager
def opened(blob_id: int) -> Iterator[IO[bytes]]:
    """A copy that can be read again and again, on disk if it is large."""
    with tempfile.SpooledTemporaryFile(8 * CHUNK_SIZE) as copy:
        for chunk in chunks(blob_id):
            copy.write(chunk)
        copy.seek(0)
        yield copy


def lines(blob_id: int) -> Iterator[str]:
    return text.lines(io.BufferedReader(_Reader(chunks(blob_id))))


class _Reader(io.RawIOBase):
    def __init__(self, source: Iterator[bytes]) -> None:
        self._source = source
        self._chunk = io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        if size := self._chunk.readinto(buffer):
            return size
        self._chunk = io.BytesIO(next(self._source, b""))
        return self._chunk.readinto(buffer)
