"""The counterparties' files: gathering instructions, sending them, and checking the verdicts."""

import io
import json
import random
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from registration import outcomes
from smrs.core import clock, mprns, tables
from smrs.gateway import cdsp, folders, intake
from smrs.gateway.flows import envelopes, writer
from smrs.gateway.flows.catalogue import BY_NAME
from smrs.gateway.messages import CSS_MESSAGES, DIP_MESSAGES, DISTRIBUTORS_FILE
from smrs.gateway.models import InboundFile
from smrs.parties.identity import CSS, DISTRIBUTOR, PartyId
from smrs.parties.models import Distributor

ROUTE = "the sandbox market"
_MISHAPS = 0.04
_NAMES = {
    CSS_MESSAGES: "CSS messages",
    DIP_MESSAGES: "DIP messages",
    DISTRIBUTORS_FILE: "Distributor's rows",
}
_SUFFIXES = {
    CSS_MESSAGES: "jsonl",
    DIP_MESSAGES: "json",
    DISTRIBUTORS_FILE: "csv",
    cdsp.UPDATES: "csv",
}
Status = InboundFile.Status


class Letter(NamedTuple):
    """One instruction: a flow's records, the distributor's row, or CSS's or the DIP's message."""

    mpan: str
    content: Any
    is_good: bool


class Post:
    """`tally` counts by heading and label. `faults` are the expectations that were not met."""

    def __init__(self, distributor: Distributor, chance: random.Random) -> None:
        self.tally: Counter[tuple[str, str]] = Counter()
        self.faults: list[str] = []
        self._distributor, self._chance = distributor, chance
        self._waiting: dict[tuple[PartyId, str, str], list[Letter]] = defaultdict(list)
        self._sent: list[tuple[InboundFile, list[Letter]]] = []
        self._numbers: Counter[tuple[PartyId, str]] = Counter()
        self._unconfirmed: set[str] = set()
        self._earlier = set(folders.outbound().glob("*"))

    def flow(self, sender: PartyId, flow: str, letter: Letter, heading: str = "") -> None:
        self._waiting[sender, flow, heading].append(letter)

    def next_number(self, sender: PartyId) -> int:
        """For an instruction. Each run's are above the last run's."""
        if (key := (sender, "instruction")) not in self._numbers:
            self._numbers[key] = sum(self._files(sender).values_list("received", flat=True))
        self._numbers[key] += 1
        return self._numbers[key]

    def from_distributor(self, action: str, mpan: str, is_good: bool = True, **cells: Any) -> None:
        row = {"action": action, "mpan": mpan, "from_date": clock.today()} | cells
        sender = PartyId(self._distributor.mpid, DISTRIBUTOR)
        self.flow(sender, DISTRIBUTORS_FILE, Letter(mpan, row, is_good))

    def from_css(self, mpan: str, line: str, *, is_good: bool = True) -> None:
        if mpan.startswith(self._distributor.short_code) or mprns.is_one(mpan):
            self.flow(CSS, CSS_MESSAGES, Letter(mpan, line, is_good))

    def send(self) -> bool:
        """Hand in what has gathered, as `smrs receive` does. Returns whether there was any."""
        batches, self._waiting = self._waiting, defaultdict(list)
        for (sender, flow, heading), letters in sorted(batches.items()):
            if (sender, flow) not in self._numbers:
                taken = self._files(sender).filter(flow=flow, status=Status.PROCESSED)
                self._numbers[sender, flow] = taken.count()
            self._numbers[sender, flow] += 1
            number = self._numbers[sender, flow]
            content = self._write(sender, flow, heading, number, letters)
            name = f"{sender.mpid}_{flow}_{number}.{_SUFFIXES.get(flow, 'txt')}"
            luck = self._chance.random() if flow in BY_NAME else 1
            if luck < _MISHAPS:
                cut = content[: content.rindex(envelopes.TRAILER)]
                self._store(f"{name}.part", cut, sender, Status.REFUSED, "cut short, and refused")
            file = self._store(name, content, sender, Status.WAITING, "sound")
            if _MISHAPS <= luck < 2 * _MISHAPS:
                self._store(name, content, sender, Status.DUPLICATE, "sent twice, and ignored")
            self._sent.append((file, letters))
            if flow == "D0205":
                self._unconfirmed.add(f"{sender.mpid} {file.file_id}")
        return bool(batches)

    def check_verdicts(self) -> None:
        """Call this once the work is done. It reads what `smrs receive --json` prints."""
        for file, letters in self._sent:
            kind = _NAMES.get(file.flow, file.flow)
            for letter, outcome in zip_longest(letters, outcomes.of_file(file)):
                where = f"{clock.today()} {file.name}"
                if not (letter and outcome) or outcome.get("held"):
                    self.faults.append(f"{where}: not every instruction was decided.")
                    break
                verdict = "accepted" if outcome["accepted"] else "rejected"
                self.tally["Instructions", f"{kind} {verdict}"] += 1
                if outcome["accepted"] != letter.is_good:
                    quality = "good" if letter.is_good else "bad"
                    fault = f"{where}: a {quality} instruction for {letter.mpan} was {verdict}."
                    reasons = (reason["message"] for reason in outcome["reasons"])
                    self.faults.append(" ".join([fault, *reasons]))
        self._sent = []

    def read_replies(self) -> None:
        """Count the files that came out. Each supplier waits for a D0172 to each of its own."""
        for path in set(folders.outbound().glob("*")) - self._earlier:
            header, *records = (line.split("|") for line in path.read_text().splitlines())
            self.tally["Files from the service", header[2][:5]] += 1
            self._unconfirmed -= {f"{header[6]} {one[4]}" for one in records if one[0] == "357"}
        self.faults += [f"No D0172 answered file {one}." for one in sorted(self._unconfirmed)]

    def _files(self, sender: PartyId) -> Any:
        return InboundFile.objects.filter(
            distributor=self._distributor, sender_mpid=sender.mpid, sender_role=sender.role
        )

    def _store(
        self, name: str, content: str, sender: PartyId, expected: str, label: str
    ) -> InboundFile:
        now = clock.now()
        arrival = intake.Arrival(name, ROUTE, now, sender, self._distributor)
        file = intake.store(io.BytesIO(content.encode()), arrival, now=now)
        self.tally["Files to the service", label] += 1
        if file.status != expected:
            fault = f"{clock.today()} {name}: its status is {file.status}, not {expected}."
            self.faults.append(" ".join([fault, *(file.faults or ())]))
        return file

    def _write(
        self, sender: PartyId, flow: str, heading: str, number: int, letters: Sequence[Letter]
    ) -> str:
        contents = [letter.content for letter in letters]
        if flow == DIP_MESSAGES:
            return json.dumps(contents)
        if flow == CSS_MESSAGES:
            return "".join(f"{line}\n" for line in contents)
        if flow in (DISTRIBUTORS_FILE, cdsp.UPDATES):
            out, columns = io.StringIO(), list(dict.fromkeys(c for row in contents for c in row))
            tables.write(out, columns, (map(row.get, columns) for row in contents))
            return out.getvalue()
        layout, to = BY_NAME[flow], self._distributor.service
        file_id = f"M{flow[2:]}{number:06}"
        header = envelopes.Header(envelopes.USER, file_id, layout, sender, to, clock.now(), "TR01")
        opening = [heading] if heading else writer.sequence_record(layout, number)
        return "".join(writer.write(header, [*opening, *(r for one in contents for r in one)]))
