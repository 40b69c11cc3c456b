"""An area's own lines for test_every_page. A module may have any of that file's `RECORDS`, `PAGES`,
`SHARED` and `INSTALLATION_WIDE`, and a `fill(service)` that makes one of each of its records."""

from importlib import import_module
from pkgutil import iter_modules


def each(name):
    modules = (import_module(f"{__name__}.{one.name}") for one in iter_modules(__path__))
    return [getattr(module, name) for module in modules if hasattr(module, name)]
