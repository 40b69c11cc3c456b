"""Each recipient's last numbers, and the files that it may still ask to have again."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date

from django.db.models import OuterRef, Q, QuerySet, Subquery

from moving.tables import cells
from moving.tables.base import Column, Line, Outcome, Row, Run, Table, past, require
from moving.tables.parties import PARTY
from refreshes import resends
from refreshes.models import NamedFile, Request
from smrs.core import clock, formats
from smrs.core.errors import Refused, counted
from smrs.core.working_days import DAY
from smrs.gateway import adoption, blobs, sequences
from smrs.gateway.models import Acknowledgement, OutboundFile
from smrs.gateway.models import Sequence as Numbers
from smrs.parties.identity import PartyId
from smrs.parties.models import Distributor

_NUMBER = cells.number(sequences.HIGHEST_START)


class Sequences(Table):
    name = "sequences"
    holds = "Each recipient's last file and instruction numbers, or that it is new"
    columns = [
        *PARTY,
        Column("last_file", _NUMBER),
        Column("last_instruction", _NUMBER),
        Column("new", cells.flag),
    ]
    key = ["mpid", "role"]

    def rows(self, distributor: Distributor) -> Iterator[Row]:
        for party, last in sorted(sequences.known(distributor).items()):
            yield party._asdict() | (last._asdict() if any(last) else {"new": True})

    def take(self, row: Row, run: Run, warn: Callable[[str], None]) -> Outcome:
        party = PartyId(row["mpid"], row["role"])
        file, instruction = row.get("last_file"), row.get("last_instruction")
        if row.get("new"):
            require((not (file or instruction), "a new party has no last numbers"))
        else:
            cause = "give both last_file and last_instruction, or Y under new"
            require((None not in (file, instruction), cause))
            require((bool(file) == bool(instruction), "only one of the last numbers is 0"))
        if (file or 0) > (instruction or 0):
            warn("last_file is above last_instruction: are they the right way round?")
        held = Numbers.objects.filter(**sequences.address(run.distributor, party))
        before = held.values_list("last_file", "last_instruction").first()
        if not sequences.set_last(
            run.distributor,
            party,
            last_file=file or 0,
            last_instruction=instruction or 0,
            actor=run.actor,
        ):
            return Outcome.HELD
        if before == (file or 0, instruction or 0):  # So they had gone stale.
            warn("the parallel run had files for it, but its numbers have not moved: are they old?")
        return Outcome.CHANGED if before else Outcome.NEW


def still_wanted(distributor: Distributor) -> QuerySet[OutboundFile]:
    """Those that a Resend may name today, and any older that an open one already does."""
    unfinished = [Request.Status.WAITING, Request.Status.SERVED]
    named = NamedFile.objects.filter(request__status__in=unfinished)
    wanted = Q(pk__in=_recent(distributor).values("pk")) | Q(pk__in=named.values("file"))
    return adoption.sent_since(distributor, date(formats.FIRST_YEAR, 1, 1)).filter(wanted)


def name_of(file: OutboundFile) -> str:
    """Another system's file ids may repeat, and may hold anything."""
    is_plain = file.sequence_number or (file.file_id.isalnum() and not file.is_adopted)
    return file.name if is_plain else f"{file.distributor}_earlier{file.pk}_{file.flow}.txt"


class SentFiles(Table):
    name = "sent_files"
    holds = f"The files sent in the last {resends.DAYS_KEPT} days, whose bytes are in sent/"
    columns = [
        Column("file", str, True),
        Column("sent_at", cells.instant, True),
        Column("acknowledged_at", cells.instant),
        Column("sha256", str.lower),
    ]
    key = ["file"]

    def rows(self, distributor: Distributor) -> Iterator[Row]:
        owned = Acknowledgement.objects.filter(file=OuterRef("pk"), copy=None).values("at")
        for file in still_wanted(distributor).annotate(owned_at=Subquery(owned)).iterator():
            digest = hashlib.sha256()
            for chunk in blobs.chunks(file.blob_id):
                digest.update(chunk)
            yield {
                "file": name_of(file),
                "sent_at": file.delivered_at,
                "acknowledged_at": file.owned_at,
                "sha256": digest.hexdigest(),
            }

    def take_all(self, lines: Sequence[Line], run: Run) -> Iterator[tuple[int, Outcome | Refused]]:
        """In the order sent, which a Resend of several and a party's mailbox both keep."""
        return super().take_all(sorted(lines, key=lambda line: line.row["sent_at"]), run)

    def take(self, row: Row, run: Run, warn: Callable[[str], None]) -> Outcome:
        require(*past(row, run, "sent_at", "acknowledged_at"))
        with run.source.sent_file(row["file"]) as stream:
            if row.get("sha256"):
                digest = hashlib.file_digest(stream, "sha256").hexdigest()  # type: ignore[call-overload]
                require((digest == row["sha256"], "the file's bytes do not have this sha256"))
            file, is_new = adoption.adopt(run.distributor, stream, sent_at=row["sent_at"])
        if file.delivered_at != row["sent_at"]:
            warn("these bytes are already kept with another sent_at, which stands")
        is_news = False
        if at := row.get("acknowledged_at"):
            _, is_news = Acknowledgement.objects.get_or_create(
                file=file, copy=None, defaults={"at": at}
            )
        return Outcome.NEW if is_new else Outcome.CHANGED if is_news else Outcome.HELD

    def review(self, lines: Sequence[Line], run: Run) -> Iterable[str]:
        kept: defaultdict[PartyId, set[int]] = defaultdict(set)
        numbered = _recent(run.distributor).exclude(sequence_number=None)
        for mpid, role, number in numbered.values_list(
            "recipient_mpid", "recipient_role", "sequence_number"
        ):
            kept[PartyId(mpid, role)].add(number or 0)
        for party, last in sorted(sequences.known(run.distributor).items()):
            if (own := kept[party]) and (lacking := last.last_file - min(own) + 1 - len(own)) > 0:
                first = min(number + 1 for number in own if number + 1 not in own)
                yield (
                    f"{party} could not be resent {counted(lacking, 'file')} of those up to its"
                    f" last, {last.last_file}. The first that is missing is {first}."
                )


def _recent(distributor: Distributor) -> QuerySet[OutboundFile]:
    return adoption.sent_since(distributor, clock.today() - resends.DAYS_KEPT * DAY)
