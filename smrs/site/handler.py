"""Django's WSGI handler, less one way to make it fail."""

import re
from typing import Any

from django.core.handlers.wsgi import WSGIHandler

_CHARSET = re.compile(r";\s*charset\b[^;]*", re.IGNORECASE)


class Handler(WSGIHandler):
    def __call__(self, environ: Any, start_response: Any) -> Any:
        # Django decodes the address by the body's charset, before it can handle any error.
        # Forms and JSON are always UTF-8, and files are kept as bytes.
        if kind := environ.get("CONTENT_TYPE"):
            environ["CONTENT_TYPE"] = _CHARSET.sub("", kind)
        return super().__call__(environ, start_response)
