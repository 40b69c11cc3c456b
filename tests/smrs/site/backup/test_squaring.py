"""Squaring a database that has gone back in time. A rollback stands for the restore."""

import json
import os
import shutil
from contextlib import contextmanager
from datetime import timedelta

import pytest
from django.core.management import CommandError
from django.db import transaction

from smrs.cases.models import Case
from smrs.core import tasks
from smrs.desk import recovery
from smrs.gateway import blobs, folders
from smrs.gateway.models import InboundFile, OutboundFile, Output, WaitingNotice
from tests import factories
from tests.css_link.messages import event, in_folder, move
from tests.factories import NOW, TODAY, change, mpan, row
from tests.reporting.feeds import reading

pytestmark = pytest.mark.requirement("OPS-13")
SECOND, THIRD = (change(mpan=mpan(n), data_collector="NDCB") for n in (2, 3))


@pytest.fixture
def service(service):
    """NDAA has been sent file 1, with instruction 1."""
    service.import_rows(row(1), row(2), row(3))
    service.receive(change(data_collector="NDCB"))
    service.work()
    service.went = service.folder / "went"
    return service


@contextmanager
def lost(service):
    with transaction.atomic():
        yield
        service.work()
        transaction.set_rollback(True)
    shutil.move(folders.outbound(), service.went)
    service.set_clock(NOW + timedelta(hours=3))
    service.run("recovery", "hold", "--restored-to", NOW.isoformat())


def square(service, *options):
    return service.run("recovery", "square", *(options or ("--sent", service.went)))


def refusal(service, *options):
    with pytest.raises(CommandError) as refused:
        square(service, *options)
    assert recovery.hold()
    return str(refused.value)


def told(service):
    """NDAA's new files, each as its number and its instructions' numbers and points."""
    return [
        (one.records[0], [tuple(r.split("|")[1:4:2]) for r in one.records if r[:3] == "ZIN"])
        for one in service.work()
        if one.flow == "D0209"
    ]


def test_nothing_leaves_by_any_route_until_it_is_squared(service):
    with lost(service):
        pass
    shutil.rmtree(folders.outbound("css"))  # What went before the backup.
    service.receive(SECOND)
    move(service, "ZZ2 2ZZ", 1)
    service.run("extracts", "add", "billing", "--columns", "llfc")
    service.run("request", "full-refresh", "--party", "NDAA:B")

    assert service.work() == []
    for step in "dispatch", "css", "full-refresh", "extracts":
        tasks.run_step(step)
    square(service, "--nothing-sent", "--dry-run")
    service.work()
    assert not [one for one in folders.outbound().parent.rglob("*") if one.is_file()]
    assert OutboundFile.objects.filter(flow="D0209").count() == 1
    assert Case.objects.get(closed_at=None, key="recovery")

    square(service, "--nothing-sent")

    assert told(service)[0] == ("ZPI|2", [("2", mpan(2))])
    assert in_folder()
    assert not Case.objects.filter(closed_at=None, key="recovery")


@pytest.mark.parametrize("envelope", ["user", "pool"])
def test_a_file_that_went_is_taken_back_with_its_notices(service, envelope):
    service.run("settings", "set", "envelope", envelope, "--reason", "A test")
    with lost(service):
        service.receive(SECOND, change(mtc="000"), file_id="LOST")
    [path] = service.went.glob("*02_D0209.txt")
    shutil.copy(path, service.went / "resent")
    for earlier in service.went.glob("*01_D0209.txt"):
        earlier.write_bytes(earlier.read_bytes().replace(b"\n", b"\r\n"))
    (service.went / "notes.txt").write_bytes(b"\0\xff Not a flow")
    service.receive(SECOND, change(mtc="000"), file_id="LOST")
    service.receive(THIRD)

    assert "file 2 and instruction 2" in square(service).out

    file = OutboundFile.objects.get(flow="D0209", sequence_number=2)
    assert b"".join(blobs.chunks(file.blob_id)) == path.read_bytes()
    assert (file.delivered_at, Output.objects.get(file=file).receipt_day) == (NOW, TODAY)
    assert told(service) == [("ZPI|3", [("3", mpan(3))])]
    assert sorted(one.flow for one in service.work()) == ["D0172", "D0209"]
    assert "no faults" in service.run("verify").out


def test_what_went_without_its_cause_stops_it_until_the_loss_is_accepted(service):
    with lost(service):
        service.receive(SECOND)

    assert f"1 instruction, in D0209 2. They name {mpan(2)}." in refusal(service)
    assert OutboundFile.objects.filter(flow="D0209").count() == 1

    square(service, "--sent", service.went, "--accept-losses")
    service.receive(THIRD)

    assert told(service) == [("ZPI|3", [("3", mpan(3))])]
    assert mpan(2) in Case.objects.get(title="The restore needs following up").detail


def test_a_notice_goes_again_if_an_earlier_one_for_its_point_has_yet_to_go(service):
    with lost(service):
        service.receive(SECOND, file_id="LOST")
    service.receive(change(mpan=mpan(2), energisation_status="D"))
    service.receive(SECOND, file_id="LOST")

    square(service)

    assert told(service) == [("ZPI|3", [("3", mpan(2)), ("4", mpan(2))])]
    assert "no faults" in service.run("verify").out


def test_a_file_missing_from_the_folder_keeps_its_number(service):
    with lost(service):
        service.receive(SECOND, file_id="LOST")
        service.work()
        service.receive(THIRD, file_id="LOST2")
    next(service.went.glob("*02_D0209.txt")).unlink()
    service.receive(SECOND, file_id="LOST")
    service.receive(THIRD, file_id="LOST2")

    assert "no copy of file 2" in square(service).err

    assert told(service) == [("ZPI|4", [("4", mpan(2))])]
    assert "no faults" in service.run("verify").out


def test_a_folder_that_cannot_be_trusted_is_refused(service):
    with lost(service):
        service.receive(SECOND)
    first, second = sorted(service.went.glob("*D0209.txt"))
    whole = second.read_text()

    assert "is not a folder" in refusal(service, "--sent", first)
    assert "holds no flow file" in refusal(service, "--sent", folders.inbound())
    second.write_text(whole[: whole.index("ZPT")])
    assert "cut short" in refusal(service)
    second.write_text(whole)
    (service.went / "rival").write_text(whole.replace("NDCB", "NDCA"))
    assert "but so is" in refusal(service)
    (service.went / "rival").unlink()
    first.write_text(first.read_text().replace("NDCB", "NDCA"))
    assert "another installation's" in refusal(service)
    (folders.inbound() / "late").write_text(factories.d0205(SECOND))
    assert "Run `smrs work` first" in refusal(service)


def test_numbers_given_by_hand_must_cover_every_party_and_only_rise(service):
    with lost(service):
        service.receive(SECOND, THIRD)
    service.receive(SECOND)
    printed = service.run("recovery", "numbers").out
    assert printed.splitlines() == [
        "distributor,party,last_file,last_instruction",
        "DEMO,ALFA:X,1,1",
        "DEMO,NDAA:B,1,1",
    ]

    for rows, words in {
        "": "DEMO to NDAA:B",
        "NDAA:B,0,0": "Numbers only rise",
        "NDAA:B,3,2": "each file holds an instruction",
        "NDAA,2,two": "line 2: last_instruction 'two' is not a whole number",
        "NDAA:B,2,3\nNDAA:B,2,4": "line 3: NDAA:B is here twice",
    }.items():
        table = service.file(f"party,last_file,last_instruction\n{rows}\nALFA:X,2,3\n")
        assert words in refusal(service, "--numbers", table)
    assert WaitingNotice.objects.exists()

    square(service, "--numbers", service.file(printed.replace(",1,1", ",2,3")))

    assert told(service) == [("ZPI|3", [("4", mpan(2))])]
    assert "no faults" in service.run("verify").out


def test_an_extract_that_went_unseen_does_not_have_its_number_used_again(service):
    service.run("extracts", "add", "billing", "--columns", "llfc")
    service.work()
    with lost(service):
        service.run("extracts", "full", "billing")
    assert [one["number"] for one in reading.files()] == [1, 2, 3]

    square(service, "--nothing-sent")
    service.work()

    last = reading.files()[-1]
    assert (last["number"], last["kind"], last["fresh_start"]) == (10_002, "full", True)


def test_it_is_held_once_and_squared_once(service):
    with pytest.raises(CommandError, match="Nothing is held"):
        square(service, "--nothing-sent")
    with lost(service):
        pass
    for instant, words in (NOW, "held already"), (NOW + timedelta(days=1), "still to come"):
        with pytest.raises(CommandError, match=words):
            service.run("recovery", "hold", "--restored-to", instant.isoformat())
    assert "Give --sent" in refusal(service, "--dry-run")
    assert "restored to 15 Jun 2026, 10:00" in service.run("recovery", "status").out

    square(service, "--nothing-sent")

    assert "squared a restore at 15 Jun 2026, 13:00" in service.run("recovery", "status").out


def test_a_replay_gives_each_file_its_first_verdict_and_receipt_day(service):
    """Sender by sender, ALFA's last change would be accepted, though the point was BRVO's."""
    tomorrow, copies = TODAY + timedelta(days=1), service.folder / "copies"
    moved = {"action": "change", "mpan": mpan(3), "from_date": TODAY, "address_2": "FLAT 1"}
    arrivals = [
        (1, "first", factories.d0205(SECOND, file_id="FIRST")),
        (2, "DEMO_R/own", factories.table(moved)),
        (3, "css", json.dumps(event("SecuredActive", 2, tomorrow))),
        (25, "a-late", factories.d0205(change(tomorrow, mpan=mpan(2), energisation_status="D"))),
        (26, "junk", "Not a flow"),
    ]
    with pytest.raises(CommandError, match="nothing to replay"):
        service.run("recovery", "replay", copies)
    with lost(service):
        pass
    for folder, words in (copies, "not a folder with files"), (folders.inbound(), "of copies"):
        with pytest.raises(CommandError, match=words):
            service.run("recovery", "replay", folder)
    (copies / "DEMO_R").mkdir(parents=True)
    for hours, name, text in arrivals:
        (copies / name).write_text(text)
        os.utime(copies / name, (0, (NOW + timedelta(hours=hours)).timestamp()))
    service.set_clock(NOW + timedelta(days=3))

    assert "junk was refused" in service.run("recovery", "replay", copies).err

    files = InboundFile.objects.filter(route__startswith="replayed").order_by("id")
    assert list(files.values_list("name", "receipt_day", "accepted", "rejected")) == [
        ("first", TODAY, 1, 0),
        ("own", TODAY, 1, 0),
        ("css", TODAY, 1, 0),
        ("a-late", tomorrow, 0, 1),
        ("junk", tomorrow, 0, 0),
    ]
    history = service.run("register", "export", "--history").out
    assert service.run("recovery", "replay", copies).out.count("received already") == 4
    assert service.run("register", "export", "--history").out == history
