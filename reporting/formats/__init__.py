"""The formats that any document can take. Each is a module with a `write`."""

from importlib import import_module
from typing import IO

from reporting.documents import Document, Stamp

# Imported when used, since some of their libraries are slow to load.
_MODULES = {"csv": "as_csv", "json": "as_json", "xlsx": "as_xlsx", "pdf": "as_pdf", "zip": "as_zip"}
BINARY = frozenset({"xlsx", "pdf", "zip"})


def write(format: str, document: Document, stamp: Stamp, out: IO[bytes]) -> None:
    import_module(f"{__name__}.{_MODULES[format]}").write(document, stamp, out)


def suffix(format: str) -> str:
    """A kind's own formats are all text."""
    return format if format in _MODULES else "txt"
