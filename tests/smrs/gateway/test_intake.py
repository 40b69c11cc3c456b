"""Files as they arrive: by `smrs receive`, and in the gateway's folder."""

import json
import os
from datetime import UTC, date, datetime, timedelta

import pytest
from django.core.management import CommandError

from smrs.cases.models import Case
from smrs.gateway import blobs, folders
from smrs.gateway.handlers import HANDLERS
from smrs.gateway.models import InboundFile
from smrs.register.models import Change
from tests import factories
from tests.factories import NOW, change, d0205

GOOD = d0205(change(energisation_status="D"))


@pytest.fixture
def service(service):
    service.import_rows()
    return service


def status(service):
    return service.export()[0]["energisation_status"]


def drop(content, name="file.txt", at=NOW):
    path = folders.inbound() / name
    path.write_text(content)
    os.utime(path, (at.timestamp(), at.timestamp()))
    return path


@pytest.mark.requirement("VAL-01")
@pytest.mark.parametrize(
    ("content", "refusal", "words"),
    [
        (GOOD[: GOOD.index("ZPT")], "unreadable", "line 3: the file is cut short"),
        (GOOD.replace("|2||1|", "|3||1|"), "unreadable", "line 4: the trailer's"),
        (GOOD + "452|\n", "unreadable", "line 5: there are records after the trailer"),
        (
            GOOD.replace("|P|DEMO|", "|P|SOUT|"),
            "wrongly-addressed",
            "line 1: it is addressed to SOUT:P",
        ),
        (
            GOOD.replace("|P|DEMO|", "|R|DEMO|"),
            "wrongly-addressed",
            "line 1: it is addressed to DEMO:R",
        ),
        (GOOD.replace("|X|ALFA|", "|M|ALFA|"), "wrongly-addressed", "line 1: role M may not"),
        (GOOD.replace("|X|ALFA|", "|X|../a|"), "unreadable", "line 1: its sender"),
        (b"", "unreadable", "line 1: the file is empty"),
        (bytes(range(256)) * 20, "unreadable", "line 1: a flow file starts with"),
        (GOOD[:70].encode() + b"9" * 200_000, "unreadable", "line 3: is longer than"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 60 else "",
)
def test_a_bad_file_is_refused_whole_and_kept(service, content, refusal, words):
    path = service.file(content)

    with pytest.raises(CommandError, match=words) as error:
        service.run("receive", path)

    assert error.value.returncode == 1
    file = InboundFile.objects.get()
    assert (file.status, file.refusal) == ("refused", refusal)
    assert b"".join(blobs.chunks(file.blob_id)) == path.read_bytes()
    assert words in Case.objects.get().detail
    assert (status(service), service.work()) == ("E", [])


def test_a_fault_after_the_first_chunk_still_stops_the_whole_file(service, monkeypatch):
    monkeypatch.setattr("registration.files.CHUNK_SIZE", 1)
    content = d0205(*[change(energisation_status="D")] * 3).replace("|4||1|", "|5||1|")

    with pytest.raises(CommandError, match="line 6"):
        service.run("receive", service.file(content))

    assert status(service) == "E"


def test_a_refused_file_does_not_stop_the_next(service):
    with pytest.raises(CommandError, match="No such file"):
        service.run(
            "receive", service.folder / "absent", service.file("?"), service.file(GOOD), "--json"
        )

    assert [json.loads(line)["status"] for line in service.last.out.splitlines()] == [
        "refused",
        "processed",
    ]


def test_from_must_agree_with_the_header(service):
    with pytest.raises(CommandError, match="it is from ALFA:X, not BRVO:X"):
        service.run("receive", service.file(GOOD), "--from", "BRVO:X")
    service.run("receive", service.file(GOOD), "--from", "ALFA:X")

    assert status(service) == "D"


def test_only_a_sandbox_takes_test_data(service):
    assert service.receive(change(mtc="801"), flag="TR01")["accepted"] == 1
    service.go_live()

    with pytest.raises(CommandError, match="flagged 'TR01', not OPER"):
        service.receive(change(mtc="801"), flag="TR01")


SAVED = {
    "same": GOOD.encode(),
    "crlf": GOOD.replace("\n", "\r\n").encode(),
    "cr": GOOD.replace("\n", "\r").encode(),
    "bom": GOOD.encode("utf-8-sig"),
    "utf-16": GOOD.encode("utf-16"),
    "no final line end": GOOD.rstrip().encode(),
    "blank lines": f"\n{GOOD}\n\n\x1a".encode(),
}


@pytest.mark.requirement("FLOW-39")
@pytest.mark.parametrize("form", SAVED)
def test_a_file_takes_effect_once_however_it_was_saved(service, form):
    first = json.loads(service.run("receive", service.file(SAVED[form]), "--json").out)
    second = json.loads(service.run("receive", service.file(GOOD), "--json").out)

    assert (first["accepted"], status(service)) == (1, "D")
    assert (second["status"], second["duplicate_of"], second["accepted"]) == (
        "duplicate",
        first["id"],
        0,
    )
    assert Change.objects.exclude(inbound_file=None).count() == 1
    assert sorted(file.flow for file in service.work()) == ["D0172", "D0209"]


@pytest.mark.requirement("FLOW-39")
def test_a_repeat_does_not_undo_a_later_change(service):
    service.run("receive", service.file(GOOD))
    service.receive(change(energisation_status="E"), file_id="A000000002")

    assert "duplicate" in service.run("receive", service.file(GOOD)).out
    assert status(service) == "E"


class TestInboundFolder:
    def test_files_are_taken_in_order_of_arrival_and_removed(self, service):
        drop(d0205(change(energisation_status="E"), file_id="A2"), "a", NOW - timedelta(hours=1))
        drop(GOOD, "b", NOW - timedelta(hours=2))

        service.work()

        assert status(service) == "E"
        assert Change.objects.exclude(inbound_file=None).count() == 2
        assert list(folders.inbound().iterdir()) == []

    @pytest.mark.requirement("SLA-03")
    @pytest.mark.parametrize(
        ("written_at", "arrived_at", "receipt_day"),
        [
            (datetime(2026, 6, 12, 17, 0, 0, tzinfo=UTC), None, date(2026, 6, 12)),
            (datetime(2026, 6, 12, 17, 0, 1, tzinfo=UTC), None, date(2026, 6, 15)),
            (datetime(2027, 1, 1, tzinfo=UTC), NOW, date(2026, 6, 15)),
            (datetime(1970, 1, 1, tzinfo=UTC), NOW, date(2026, 6, 15)),
        ],
    )
    def test_a_file_arrived_when_it_was_written(self, service, written_at, arrived_at, receipt_day):
        drop(GOOD, at=written_at)

        [summary] = [file for file in service.work() if file.flow == "D0172"]

        assert InboundFile.objects.get().arrived_at == (arrived_at or written_at)
        assert summary.records[1].split("|")[3] == f"{receipt_day:%Y%m%d}"

    @pytest.mark.parametrize("cut", [0, 90, len(GOOD) - 10])
    def test_a_half_written_file_is_left_to_finish(self, service, cut):
        path = drop(GOOD[:cut])
        service.work()
        assert path.exists()

        drop(GOOD)
        service.work()

        assert [file.status for file in InboundFile.objects.all()] == ["processed"]

    @pytest.mark.parametrize("written_at", [NOW, NOW + timedelta(days=300)])
    def test_after_five_minutes_it_is_refused(self, service, written_at):
        drop(GOOD[:90], at=written_at)
        for seconds, kept in (0, 0), (299, 0), (300, 1):
            service.set_clock(NOW + timedelta(seconds=seconds))
            service.work()
            assert InboundFile.objects.filter(status="refused", arrived_at=NOW).count() == kept

        assert "cut short" in service.last.err

    def test_hidden_files_and_links_are_left_alone(self, service):
        drop(GOOD, ".in-progress")
        (folders.inbound() / "link").symlink_to(service.file(GOOD))

        service.work()

        assert not InboundFile.objects.exists()


@pytest.mark.requirement("REG-28", "VAL-06")
def test_the_header_chooses_among_distributors(service):
    factories.PartyFactory(distributor=factories.DistributorFactory(mpid="ELSE", short_code="98"))

    elsewhere = service.receive(change(energisation_status="D"), to="ELSE")

    assert [reason["code"] for reason in elsewhere["instructions"][0]["reasons"]] == ["3"]
    assert {file.header[4] for file in service.work()} == {"ELSE"}
    with pytest.raises(CommandError, match="addressed to DEMO:P, not to ELSE:P"):
        service.receive(change(mtc="801"), options=["--distributor", "ELSE"])


def test_a_flow_with_a_layout_but_no_handler_is_not_taken(service, monkeypatch):
    monkeypatch.delitem(HANDLERS, "D0205")  # Every flow that may be sent to us has one.

    with pytest.raises(CommandError, match="line 1: the service does not take"):
        service.run("receive", service.file(GOOD))

    assert InboundFile.objects.get().refusal == "not-taken"
