"""Files that the back office hands to a browser, streamed and never shown inline."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header

from smrs.core import db, tables


def attachment(
    name: str, chunks: Iterable[bytes], size: int | None = None
) -> StreamingHttpResponse:
    name = re.sub(r"[^\w.-]", "_", name).strip(".") or "file"
    headers: dict[str, Any] = {"Content-Disposition": content_disposition_header(True, name)}
    return StreamingHttpResponse(
        chunks,
        content_type="application/octet-stream",  # Never anything that a browser would run.
        headers=headers if size is None else headers | {"Content-Length": size},
    )


def table(
    name: str, columns: Sequence[str], rows: Iterable[Iterable[Any]]
) -> StreamingHttpResponse:
    return attachment(name, _as_csv(columns, rows))


def _as_csv(columns: Sequence[str], rows: Iterable[Iterable[Any]]) -> Iterator[bytes]:
    def written(some: Iterable[Iterable[Any]]) -> str:
        tables.write(out := io.StringIO(), columns, some)
        return out.getvalue()

    header = written(())
    yield header.encode()
    for chunk in db.chunks(rows, 2000):
        yield written(chunk).removeprefix(header).encode()
