"""Defining extracts, and what staff may ask of one. Each function raises `Refused`."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from django.db import transaction
from django.db.models import Max

from reporting.feeds.models import Extract, ExtractFile
from reporting.register.extract import parse_columns, parse_filters
from smrs.core import db, work
from smrs.core.errors import BadValue, Refused, printable, quoted
from smrs.parties import queries as parties
from smrs.parties.models import Distributor

STEP = "extracts"
TERMS = ("purpose", "columns", "where", "at", "full", "has_changes")
_CONTENT = ("columns", "where", "has_changes")  # What the digests of the rows held depend on.
_LEAP = 10_000  # Past any number that lost days can have used, if nothing shows which they did.


def parse_name(text: str) -> str:
    """It goes in the names of a folder and of files. Raises `BadValue`."""
    name = text.strip().lower()
    if not re.fullmatch(r"[a-z0-9][a-z0-9-]{0,29}", name):
        raise BadValue("is not a name of up to 30 letters, digits and hyphens, such as billing")
    return name


def named(distributor: Distributor, name: str) -> Extract:
    extracts = {one.name: one for one in distributor.extract_set.order_by("name")}
    if name not in extracts:
        others = f"It has {', '.join(extracts)}." if extracts else "It has none yet."
        raise Refused(f"{distributor} has no extract named {quoted(name)}. {others}")
    return extracts[name]


def file_of(extract: Extract, number: int) -> ExtractFile:
    file = extract.files.filter(number=number).first()
    if not file:
        raise Refused(f"Extract {extract} has no file {number}.")
    return file


@transaction.atomic
def define(distributor: Distributor, name: str, *, actor: str, **terms: Any) -> Extract:
    """`terms` are any of `TERMS`, and must include the columns. Its first file is made at once."""
    db.lock("define an extract")
    if distributor.extract_set.filter(name=name).exists():
        raise Refused(f"{distributor} already has an extract named {name}. Change that one.")
    return _save(Extract(distributor=distributor, name=name, **_tidied(terms)), "Defined", actor)


@transaction.atomic
def revise(extract: Extract, *, actor: str, **terms: Any) -> Extract:
    """With other columns or filters, its next file is a full one, from which readers start anew."""
    extract = _locked(extract)
    differing = {k: v for k, v in _tidied(terms).items() if getattr(extract, k) != v}
    for term, value in differing.items():
        setattr(extract, term, value)
    extract.edition += not differing.keys().isdisjoint(_CONTENT)
    return _save(extract, "Changed", actor) if differing else extract


@transaction.atomic
def set_paused(extract: Extract, is_paused: bool, *, actor: str) -> None:
    """The first changes after a pause cover all of it."""
    extract = _locked(extract)
    if extract.is_paused == is_paused:
        raise Refused(f"Extract {extract} is {'already' if is_paused else 'not'} paused.")
    extract.is_paused = is_paused
    _save(extract, "Paused" if is_paused else "Resumed", actor)


@transaction.atomic
def ask_for_full(extract: Extract, *, actor: str) -> None:
    extract = _running(_locked(extract))
    extract.fulls_asked += 1
    _save(extract, "A full file was asked for", actor)


@transaction.atomic
def restart(extract: Extract, *, after: int, actor: str) -> None:
    """Readers may hold files that we have lost, so go on above those, with a fresh start."""
    extract = _locked(extract)
    extract.numbered_after = max(extract.numbered_after, after)
    extract.edition += 1
    _save(extract, "Restarted", actor)


def restart_all(names: Collection[str], actor: str) -> Iterator[str]:
    """After a restore, given the names of the files that went. Says what became of each."""
    for extract in Extract.objects.select_related("distributor").order_by("id"):
        ours = re.compile(rf"{extract.distributor}_{extract}_([0-9]{{9}})_")
        went = [int(found[1]) for found in map(ours.match, names) if found]
        kept = extract.files.aggregate(last=Max("number"))["last"] or 0
        last = max(*went, kept, extract.numbered_after) + (0 if went else _LEAP)
        restart(extract, after=last, actor=actor)
        yield f"{extract.distributor}'s extract {extract} starts afresh with file {last + 1}."


@transaction.atomic
def send_again(file: ExtractFile, *, actor: str) -> None:
    """Under the same name, and with the same bytes."""
    extract = _running(_locked(file.extract))
    if file.status == "Withheld":
        raise Refused(f"{file} was withheld in shadow mode, and is never sent.")
    ExtractFile.objects.filter(pk=file.pk).update(is_waiting=True)
    _save(extract, f"File {file.number} was asked for again", actor)


def _tidied(terms: dict[str, Any]) -> dict[str, Any]:
    def columns(text: str) -> str:
        return " ".join(dict.fromkeys(["mpan", *(one.name for one in parse_columns(text))]))

    def where(text: str) -> str:
        return "; ".join(map(str, parse_filters(text)))

    tidied = dict(terms)
    for term, tidy in ("columns", columns), ("where", where), ("purpose", printable):
        try:
            if term in terms:
                tidied[term] = tidy(terms[term] or "")
        except BadValue as error:
            raise Refused(f"{term.capitalize()}: {quoted(terms[term] or '')} {error}.") from None
    return tidied


def _locked(extract: Extract) -> Extract:
    # Without `no_key` this would wait for a file that is being made.
    return Extract.objects.select_for_update(no_key=True).get(pk=extract.pk)


def _running(extract: Extract) -> Extract:
    if extract.is_paused:
        raise Refused(f"Extract {extract} is paused. Resume it first.")
    if parties.is_in_shadow(extract.distributor):  # Else it would go when shadow mode is left.
        raise Refused(f"{extract.distributor} is in shadow mode, so no extract is sent.")
    return extract


def _save(extract: Extract, what: str, actor: str) -> Extract:
    extract._change_reason = printable(f"{what} by {actor}")  # type: ignore[attr-defined]
    extract.save()
    work.wake(STEP)
    return extract
