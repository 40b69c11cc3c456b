"""Where higher apps say which cases have a page of their own, and are closed only from it."""

from django.db.models import Model

# A case with the key "<prefix> <number>" is about that record of the model.
OWN_PAGES: dict[str, type[Model]] = {}


def subject(key: str) -> Model | None:
    """Enough of the record to link to."""
    prefix, _, number = key.rpartition(" ")
    return OWN_PAGES[prefix](pk=int(number)) if prefix in OWN_PAGES else None
