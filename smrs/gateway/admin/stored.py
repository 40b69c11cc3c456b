"""Showing and downloading a stored file, which may hold any bytes at all."""

import re
from dataclasses import dataclass, field
from itertools import islice

from django.http import HttpRequest, StreamingHttpResponse
from django.urls import URLPattern, path
from django.utils.http import content_disposition_header

from smrs.core.admin import ReadOnlyAdmin
from smrs.core.errors import BadValue, printable
from smrs.gateway import blobs
from smrs.gateway.flows.catalogue import BY_NAME
from smrs.gateway.messages import CSS_MESSAGES, DELIVERY_RECEIPTS, DISTRIBUTORS_FILE

LINES_SHOWN = 200
WIDTH_SHOWN = 500
_LEAD_IN = 3


@dataclass
class Excerpt:
    lines: list[tuple[int, str]] = field(default_factory=list)
    is_whole: bool = True


def excerpt(blob_id: int, around: int | None = None) -> Excerpt:
    """A file's first lines, or those from just before one, with control characters spelt out."""
    skipped = max((around or 0) - _LEAD_IN - 1, 0)
    shown = Excerpt(is_whole=not skipped)
    try:
        for number, line in islice(enumerate(blobs.lines(blob_id), start=1), skipped, None):
            if len(shown.lines) == LINES_SHOWN:
                shown.is_whole = False
                break
            text = line.removesuffix("\n")
            if len(text) > WIDTH_SHOWN:
                text, shown.is_whole = f"{text[:WIDTH_SHOWN]}…", False
            shown.lines.append((number, printable(text)))
    except BadValue:  # A line too long to read.
        shown.is_whole = False
    return shown


_OTHER_TITLES = {
    DISTRIBUTORS_FILE: "The distributor's file",
    CSS_MESSAGES: "Messages from CSS",
    DELIVERY_RECEIPTS: "Delivery receipts",
}


def flow_title(name: str) -> str:
    return BY_NAME[name].title if name in BY_NAME else _OTHER_TITLES.get(name, "")


class StoredFileAdmin(ReadOnlyAdmin):
    """For a model with a `name`, a `blob` and a `size`."""

    ordering = ["-id"]

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.download)
        name = f"{self.opts.app_label}_{self.opts.model_name}_download"
        return [path("<str:object_id>/download/", view, name=name), *super().get_urls()]

    def download(self, request: HttpRequest, object_id: str) -> StreamingHttpResponse:
        file = self.viewable(request, object_id)
        name = re.sub(r"[^\w.-]", "_", file.name).strip(".") or "file"
        return StreamingHttpResponse(
            blobs.chunks(file.blob_id),
            content_type="application/octet-stream",  # Never anything that a browser would run.
            headers={
                "Content-Disposition": content_disposition_header(True, name),
                "Content-Length": file.size,
            },
        )
