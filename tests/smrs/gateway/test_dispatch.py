"""From the outbox to numbered files in the gateway."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.management import CommandError
from django.db import DatabaseError, connection, transaction

from smrs.cases.models import Case
from smrs.gateway import blobs, dispatch, folders, outbox
from smrs.gateway.flows import reader
from smrs.gateway.messages import Message
from smrs.gateway.models import BlobChunk, OutboundFile
from smrs.parties.identity import PartyId
from tests import factories
from tests.factories import change, mpan, row


@pytest.fixture
def ready(service):
    service.import_rows(*map(row, range(1, 6)))
    return service


def de_energise(service, *numbers):
    service.receive(*(change(mpan=mpan(number), energisation_status="D") for number in numbers))


def numbers(files, recipient):
    """Each file's sequence number, with its instruction numbers."""
    found = []
    for file in files:
        if file.recipient == recipient:
            first, *rest = (record.split("|") for record in file.records)
            found.append(
                (int(first[1]), [int(r[1]) for r in rest if r[0] in ("ZIN", "357", "430")])
            )
    return found


def open_cases():
    return [case.detail for case in Case.objects.filter(closed_at=None)]


@pytest.mark.requirement("FLOW-38")
class TestSequences:
    def test_an_aggregators_files_and_instructions_run_on_without_gaps(self, ready):
        de_energise(ready, 1, 2)
        ready.work()
        ready.work()
        de_energise(ready, 3)
        de_energise(ready, 9, 4)

        assert numbers(ready.work(), "NDAA:B") == [(1, [1, 2]), (2, [3, 4])]

    def test_one_pair_of_series_covers_all_of_a_suppliers_flows(self, ready):
        de_energise(ready, 8, 1, 9)
        ready.work()
        de_energise(ready, 2)

        assert numbers(ready.work(), "ALFA:X") == [(1, [1, 2]), (2, [3]), (3, [4])]

    def test_each_role_of_one_company_has_its_own(self, service):
        service.import_rows(
            row(1, data_aggregator="BOTH"), row(2, factories.HH, data_aggregator="BOTH")
        )
        de_energise(service, 1, 2)

        files = service.work()

        assert numbers(files, "BOTH:A") == numbers(files, "BOTH:B") == [(1, [1])]

    def test_a_long_queue_becomes_several_files(self, ready, monkeypatch):
        monkeypatch.setattr(dispatch, "NOTICES_AT_ONCE", 2)
        de_energise(ready, 1, 2, 3, 4)

        assert numbers(ready.work(), "NDAA:B") == [(1, [1, 2]), (2, [3, 4])]

    def test_they_carry_on_from_an_earlier_system(self, ready):
        ready.run("parties", "sequence", "NDAA:B", "--file", "41", "--instruction", "900")
        de_energise(ready, 1)

        assert numbers(ready.work(), "NDAA:B") == [(42, [901])]

    def test_a_number_already_sent_cannot_be_set_again(self, ready):
        de_energise(ready, 1)
        ready.work()

        with pytest.raises(CommandError, match="never used twice"):
            ready.run("parties", "sequence", "NDAA:B", "--file", "0", "--instruction", "5")

    def test_every_file_is_kept_as_sent_and_cannot_be_altered(self, ready):
        de_energise(ready, 1)
        files = {file.path.name: file.path.read_bytes() for file in ready.work()}

        kept = OutboundFile.objects.filter(delivered_at=factories.NOW)
        assert {file.name: b"".join(blobs.chunks(file.blob_id)) for file in kept} == files
        with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
            BlobChunk.objects.update(data=b"")

    def test_workers_at_once_use_each_number_once(self, transactional_db, ready, monkeypatch):
        monkeypatch.setattr(dispatch, "NOTICES_AT_ONCE", 1)
        de_energise(ready, 1, 2, 3, 4, 5)

        def worker(_):
            try:
                return dispatch.dispatch().done
            finally:
                connection.close()

        with ThreadPoolExecutor(4) as pool:
            sent = [line for lines in pool.map(worker, range(4)) for line in lines]

        assert len(sent) == len(set(sent)) == 6
        assert numbers(ready.work(), "NDAA:B") == [(n, [n]) for n in range(1, 6)]


def test_the_envelope_says_who_when_and_whether_it_is_live(ready):
    de_energise(ready, 1)

    lines = (
        next(file for file in ready.work() if file.flow == "D0209").path.read_bytes().split(b"\n")
    )

    file_id = lines[0].split(b"|")[1]
    assert lines[0] == b"ZHV|%s|D0209001|P|DEMO|B|NDAA|20260615100000||||TR01|" % file_id
    assert lines[-2:] == [b"ZPT|%s|4||1|20260615100000|" % file_id, b""]


def test_a_setting_chooses_the_pool_envelope(ready):
    ready.run("settings", "set", "envelope", "pool", "--reason", "The gateway takes only this")
    de_energise(ready, 1)

    lines = (
        next(file for file in ready.work() if file.flow == "D0209").path.read_text().splitlines()
    )

    assert (lines[0][:4], lines[1], lines[-1][:6]) == ("ZHD|", "ZPI|1", "ZPT|6|")
    assert len(list(reader.read(lines)[1])) == 4


@pytest.mark.requirement("OPS-08")
def test_a_file_waits_with_a_case_until_its_recipient_is_admitted(ready):
    ready.receive(change(data_aggregator="NDAB"))

    assert "NDAB:B" not in {file.recipient for file in ready.work()}
    assert "smrs parties admit NDAB:B" in open_cases()[0]
    ready.admit("NDAB:B")
    assert numbers(ready.work(), "NDAB:B") == [(1, [1])]
    assert open_cases() == []


def test_a_live_installation_sends_nothing_until_it_knows_the_last_numbers(ready):
    ready.go_live()
    de_energise(ready, 1)

    assert ready.work() == []
    assert len(open_cases()) == 2
    ready.run("parties", "sequence", "NDAA:B", "--file", "0", "--instruction", "0")
    [file] = ready.work()
    assert (file.recipient, file.header[11], file.records[0]) == ("NDAA:B", "OPER", "ZPI|1")


def test_when_the_folder_cannot_be_written_nothing_is_lost_or_renumbered(ready):
    de_energise(ready, 1)
    folders.outbound().rmdir()
    folders.outbound().write_text("A file where the folder should be.")

    with pytest.raises(CommandError, match="cannot be written"):
        ready.work()
    assert len(open_cases()) == 1
    folders.outbound().unlink()
    de_energise(ready, 2)

    assert numbers(ready.work(), "NDAA:B") == [(1, [1]), (2, [2])]
    assert open_cases() == []


def test_a_file_that_the_gateway_has_removed_is_not_sent_again(ready):
    de_energise(ready, 1)
    for file in ready.work():
        file.path.unlink()

    assert ready.work() == []


@pytest.mark.requirement("OPS-07")
@pytest.mark.parametrize(
    ("recipient", "records"),
    [
        ("NDAA:B", [f"ZIN||NH05|{mpan()}||"]),
        ("ALFA:X", [f"ZIN||NH05|{mpan()}||", "ISD|20260615"]),
    ],
)
def test_an_incomplete_or_misdirected_message_never_leaves(ready, recipient, records):
    entry = outbox.Entry(Message(PartyId.parse(recipient), "D0209", records))
    outbox.add(ready.distributor, [entry], receipt_day=factories.TODAY, inbound_file=None)

    with pytest.raises(CommandError, match="ill formed"):
        ready.work()

    assert not OutboundFile.objects.exists()
    assert len(open_cases()) == 1
