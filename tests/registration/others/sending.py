"""Files from meter operators, the DCC, the GDCC and suppliers, typed from the flows' layouts."""

import io
import json
from itertools import count

from registration import decide, files
from registration.channels.base import Origin
from smrs.parties.identity import PartyId
from tests import factories

NO_MPAN = factories.mpan(9_999_999_999)
_ids = count(1)


def flow_file(flow, sender, records, file_id=None):
    file_id = file_id or f"T{next(_ids):09}"
    mpid, role = sender.split(":")
    version = "003" if flow == "D0312" else "001"
    header = f"ZHV|{file_id}|{flow}{version}|{role}|{mpid}|P|DEMO|20260615090000||||OPER"
    flows = sum(record[:3] == records[0][:3] for record in records)
    trailer = f"ZPT|{file_id}|{len(records)}||{flows}|20260615090000"
    return "".join(f"{record}|\n" for record in (header, *records, trailer))


def decided(flow, sender, records, *points, **surroundings):
    """Decide a file of one instruction with no database. Returns the decision and its replies."""
    channel = files.ROUTES[flow].channel
    origin = Origin(PartyId.parse(sender), "T1", factories.TODAY)
    [entry] = channel.entries(io.BytesIO(flow_file(flow, sender, records).encode()))
    [decision] = decide.decide_all(
        [channel.instruction(entry, origin)],
        {point.mpan: point for point in points},
        factories.context(**surroundings),
        range(2, 100),
    )
    return decision, channel.replies(entry, decision, origin)


def codes(decision):
    """Its reasons' codes, in order and spaced. Empty if it was accepted."""
    assert decision.verdict == ("rejected" if decision.findings.reasons else "accepted")
    return " ".join(sorted({reason.code for reason in decision.findings.reasons}))


def send(service, flow, sender, *records, file_id=None, options=()):
    path = service.file(flow_file(flow, sender, records, file_id))
    return json.loads(service.run("receive", path, "--json", *options).out)["instructions"]


def delivered(service):
    """Run `work`, and take what it delivers: records by flow and recipient, and CSS's messages."""
    sent = {}
    for file in service.work():
        sent.setdefault((file.flow, file.recipient), []).extend(file.records)
        file.path.unlink()
    for path in sorted((service.folder / "gateway" / "out" / "css").iterdir()):
        for message in map(json.loads, path.read_text().splitlines()):
            sent.setdefault(message["messageType"], []).append(message["data"])
        path.unlink()
    return sent
