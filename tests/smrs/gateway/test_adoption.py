"""Carrying on from an earlier system: its numbers, and the files that it sent."""

import io
from datetime import date, timedelta

import pytest

from smrs.core.errors import Refused
from smrs.gateway import adoption, blobs, filing, mailbox, sequences
from smrs.parties import queries as parties
from smrs.parties.identity import PartyId
from tests.factories import NOW, change

pytestmark = pytest.mark.requirement("OPS-14")

ALFA, NDAA = PartyId("ALFA", "X"), PartyId("NDAA", "B")
SENT_AT = NOW - timedelta(days=3)


def d0172(number=41, instruction=900, sender="DEMO", file_id="OLD0000041", ending="\r\n"):
    lines = [
        f"ZHV|{file_id}|D0172001|P|{sender}|X|ALFA|20260612090000||||OPER|",
        f"749|{number}|",
        f"357|{instruction}|SP40|20260612|A000000007|1|1|0|",
        f"ZPT|{file_id}|2||1|20260612090000|",
    ]
    return "".join(line + ending for line in lines).encode()


def adopt(service, content, sent_at=SENT_AT):
    return adoption.adopt(service.distributor, io.BytesIO(content), sent_at=sent_at)


def set_last(service, last_file, last_instruction, party=ALFA):
    numbers = {"last_file": last_file, "last_instruction": last_instruction}
    return sequences.set_last(service.distributor, party, **numbers, actor="a test")


def test_an_adopted_file_is_never_delivered_but_is_resent_exactly(service):
    service.import_rows()
    service.admit("ALFA:X")
    content = d0172(file_id="S000700000")
    assert set_last(service, 41, 900)
    file, is_new = adopt(service, content)
    assert (is_new, file.sequence_number, file.last_instruction) == (True, 41, 900)
    assert adopt(service, content) == (file, False)
    assert list(adoption.sent_since(service.distributor, date(2026, 6, 12))) == [file]
    assert not adoption.sent_since(service.distributor, date(2026, 6, 13))
    assert b"".join(blobs.chunks(file.blob_id)) == content
    assert service.work() == []

    party = parties.party(service.distributor, ALFA)
    assert mailbox.items(party, mailbox.Filters(unacknowledged=True), after=None, count=9) == []
    asked = mailbox.items(party, mailbox.Filters(after_sequence=40), after=None, count=9)
    assert [item.file for item in asked] == [file]

    service.run("request", "resend", "--party", "ALFA:X", "--sequence", 41, "--reason", "Lost")
    service.set_clock(NOW + timedelta(hours=6))  # Places are given at 15:00.
    [copy] = service.work()
    assert copy.path.read_bytes() == content

    service.receive(change(mtc="802"))
    [ours] = [one for one in service.work() if one.recipient == "ALFA:X" and one != copy]
    assert (ours.records[0], ours.records[1][:8]) == ("749|42", "357|901|")
    assert ours.header[1] > "S000700000"
    assert not set_last(service, 41, 900)  # The same table, loaded again.
    service.run("verify")


def test_a_file_that_does_not_fit_is_refused_with_the_cause(bare):
    with pytest.raises(Refused, match="Set ALFA:X's last numbers before"):
        adopt(bare, d0172())
    set_last(bare, 50, 1000)
    adopt(bare, d0172())
    for content, cause in [
        (d0172(ending="\n"), "D0172 41 to ALFA:X is already kept, and its bytes are not these"),
        (d0172(51, 950), "but ALFA:X's last numbers are file 50 and instruction 1000"),
        (d0172(42, 1001), "with instructions to 1001, but"),
        (d0172(42, 900), "but D0172 41 to ALFA:X has instructions 900 to 900"),
        (d0172(42, "x"), "line 3: Instruction Number is not 1 or more"),
        (d0172(42, 901, sender="EELC"), "It is from EELC:P, not DEMO:P"),
        (d0172(42, 901).rpartition(b"ZPT")[0], "line 3: the file is cut short"),
        (b"", "line 1: the file is empty"),
    ]:
        with pytest.raises(Refused, match=cause):
            adopt(bare, content)
    with pytest.raises(Refused, match="which is ahead"):
        adopt(bare, d0172(42, 901), NOW + timedelta(seconds=1))
    assert adoption.sent_since(bare.distributor, date(2026, 1, 1)).count() == 1


def test_numbers_may_be_corrected_downwards_but_not_past_an_adopted_file(bare):
    set_last(bare, 50, 1000)
    adopt(bare, d0172())
    assert set_last(bare, 41, 900)
    with pytest.raises(Refused, match="already been sent file 41 and instruction 900"):
        set_last(bare, 40, 900)


def test_the_dcc_needs_numbers_and_the_green_deal_database_does_not(bare):
    bare.admit("DCCO:Z", "GDCC:Z")
    bare.go_live()
    assert sequences.unknown(bare.distributor) == [PartyId("DCCO", "Z")]
    assert filing.obstacle(bare.distributor, PartyId("GDCC", "Z")) == ""


def test_the_parties_that_lack_numbers_are_those_that_get_numbered_files(bare):
    bare.admit("ALFA:X", "NDAA:B", "MOPA:M")
    assert sequences.unknown(bare.distributor) == [ALFA, NDAA]
    assert sequences.declare_new(bare.distributor, NDAA, actor="a test")
    assert not sequences.declare_new(bare.distributor, NDAA, actor="a test")
    assert sequences.unknown(bare.distributor) == [ALFA]
    assert sequences.known(bare.distributor) == {NDAA: (0, 0)}
