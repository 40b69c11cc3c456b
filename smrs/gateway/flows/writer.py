"""Writes any flow, in either envelope, as a stream of lines."""

from collections.abc import Iterable, Iterator

from smrs.gateway.flows import envelopes
from smrs.gateway.flows.envelopes import Header
from smrs.gateway.flows.layout import Flow


def write(header: Header, records: Iterable[str]) -> Iterator[str]:
    """Wrap records made by `Group.write` in the header's envelope."""
    envelope, flow, checksum = header.envelope, header.flow, envelopes.Checksum()
    first = envelope.header.write(
        header.file_id or None,
        flow.name + flow.version,
        header.sender.role,
        header.sender.mpid,
        header.recipient.role,
        header.recipient.mpid,
        header.created_at,
        None,
        None,
        None,
        header.test_flag or None,
    )
    yield f"{first}{envelope.ending}\n"
    checksum.add(first)
    is_pool, first_group = envelope is envelopes.POOL, flow.top[0].id
    count = flow_count = 0
    for record in records:
        count += 1
        flow_count += record.startswith(first_group)
        if is_pool:
            checksum.add(record)
        yield f"{record}{envelope.ending}\n"
    if is_pool:
        last = envelope.trailer.write(count + 2, checksum.value)
    else:
        last = envelope.trailer.write(header.file_id, count, None, flow_count, header.created_at)
    yield f"{last}{envelope.ending}\n"


def is_numbered(flow: Flow) -> bool:
    """Whether its files have sequence numbers, and its instructions numbers of ours."""
    return flow.top[0].refs == ["J0330"]


def has_heading(flow: Flow) -> bool:
    """Whether one record of data opens each file, which its instructions must share."""
    return flow.top[0].most == 1 and bool(flow.top[0].children) and not is_numbered(flow)


def sequence_record(flow: Flow, number: int) -> list[str]:
    """The record that opens a file with its sequence number, if the flow has one."""
    return [flow.top[0].write(number)] if is_numbered(flow) else []


def with_number(record: str, number: int) -> str:
    """Fill in the instruction number, which is the first field of an instruction's first record."""
    return f"{record[:4]}{number}{record[4:]}"
