"""Reporting on our files as the network and the parties do. Layouts are typed, not the codec's."""

import json
from typing import NamedTuple

from registration.verify import market
from registration.verify.aggregator import Aggregator
from smrs.gateway import folders
from smrs.gateway.models import OutboundFile
from tests.factories import MPAN


class Failed(NamedTuple):
    number: int | str
    named: str = MPAN
    day: str = "20260615"
    codes: tuple[str, ...] = ("NIC",)
    data: str = "NDCB"


def flow(name, party, records, file_id="N000000001"):
    mpid, role = party.split(":")
    header = f"ZHV|{file_id}|{name}001|{role}|{mpid}|P|DEMO|20260615090000||||OPER"
    count = sum(one[:3] == records[0][:3] for one in records)
    trailer = f"ZPT|{file_id}|{len(records)}||{count}|20260615090000"
    return "".join(f"{line}|\n" for line in (header, *records, trailer))


def d0023(*failed, party="NDAA:B", **more):
    records = []
    for one in failed:
        records += [f"MSH|{one.named}|{one.day}", f"INH|{one.number}"]
        records += [f"INR|{code}|{one.data}" for code in one.codes]
    return flow("D0023", party, records, **more)


def p0035(*file_ids, party="NDAA:B"):
    reports = [(f"INV|{one}|D0209|20260615100000", "RSN|Bad checksum") for one in file_ids]
    return flow("P0035", party, [record for report in reports for record in report])


def receipts(*rows):
    lines = [("file", "outcome", "time", "detail"), *((*row, "")[:4] for row in rows)]
    return "".join(",".join(line) + "\n" for line in lines)


def receive(service, content, *options):
    return json.loads(service.run("receive", service.file(content), "--json", *options).out)


def fail(service, *failed, **more):
    """Returns the number of the first failure that the D0023 opens."""
    return receive(service, d0023(*failed, **more))["failures"][0]["failure"]


def act(service, action, number, note="As agreed"):
    return json.loads(service.run("failures", action, number, "--note", note, "--json").out)


def show(service, number):
    return json.loads(service.run("failures", "show", number, "--json").out)


def stored(party="NDAA:B", number=1):
    return OutboundFile.objects.get(recipient_mpid=party[:4], sequence_number=number)


def collect(service, party="NDAA:B"):
    """Work, and take one party's files from the gateway in order, as their names and text."""
    service.run("work")
    paths = sorted(folders.outbound().glob(f"DEMO_{party[-1]}_{party[:4]}_*"))
    files = {path.name: path.read_text() for path in paths}
    for path in paths:
        path.unlink()
    return files


def advised(service, party):
    """Work, and read one party's advices in order."""
    service.run("work")
    paths = folders.outbound("advice").glob(f"DEMO_{party[-1]}_{party[:4]}_*")
    return [path.read_text() for path in sorted(paths)]


def aggregator(service, party="NDAA:B"):
    return Aggregator(*party.split(":"), market.by_role(service.distributor)[party[-1]])
