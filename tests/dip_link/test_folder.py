import re

import pytest
from django.core.management import CommandError
from django.db import transaction
from hypothesis import given
from hypothesis import strategies as st

from smrs.gateway import folders, processing
from smrs.gateway.dip import batches, gaps, messages, outbound, participants, sending, stoppages
from smrs.gateway.dip.messages import Participant
from smrs.gateway.dip.models import DipMessage, DipParticipant, DipText
from smrs.gateway.models import Notice
from tests import factories
from tests.dip_link import link, schemas
from tests.dip_link.link import ALFA, ALFA_ID, common, disconnection, other

OURS = {participants.US: "9900000001", participants.OUR_DISTRIBUTOR: "9900000002"}


@pytest.fixture
def live(service):
    service.go_live()
    participants.put(service.distributor, OURS.items(), actor="test")
    return service


def test_a_message_goes_in_an_array_with_an_envelope_that_meets_the_schema(live, shared):
    participants.put(live.distributor, [(ALFA, ALFA_ID)], actor="test")
    link.queue(live, (1, disconnection(to=[ALFA, ALFA_ID, "9900000012"])))

    live.work()

    [[message]] = link.files()
    schemas.check(shared, message)
    block = common(message)
    assert block["A0"]["primaryRecipients"] == [ALFA_ID, "9900000012"]
    assert block["M0"] == {
        "MPANCore": factories.MPAN,
        "distributorDIPID": "9900000002",
        "GSPGroupID": "_H",
    }
    assert block["S1"]["environmentTag"] == "PRD"
    assert block["S1"]["senderUniqueReference"].startswith("S-IF-009-9900000001-REGS-20260615-")
    assert (link.states(), Notice.objects.count()) == (["sent"], 0)


def test_the_schema_check_names_what_is_wrong(bare, shared):
    link.queue(bare, (1, disconnection(note=7)))
    bare.work()

    with pytest.raises(AssertionError, match=r"B041\.additionalInformation: 7 is not of type"):
        schemas.check(shared, link.sent()[0])


def test_nothing_is_queued_if_the_change_is_rolled_back(bare):
    with transaction.atomic():
        link.queue(bare, (1, disconnection()))
        transaction.set_rollback(True)

    assert not DipMessage.objects.exists()


def test_a_sandbox_invents_the_ids_that_it_lacks_and_keeps_to_them(bare):
    link.queue(bare, (1, disconnection(to=[ALFA, messages.ENQUIRY_SERVICE])))
    bare.work()
    link.queue(bare, (2, disconnection(to=[ALFA])))
    bare.work()

    ids = {str(one): one.dip_id for one in DipParticipant.objects.filter(is_invented=True)}
    assert set(ids) == {"ALFA:SUP", "EES", "DEMO:REGS", "DEMO:LDSO"}
    assert all(re.fullmatch("[0-9]{10}", one) for one in ids.values())
    first, second = map(common, link.sent())
    assert first["A0"]["primaryRecipients"] == [ids["ALFA:SUP"], ids["EES"]]
    assert second["A0"]["primaryRecipients"] == [ids["ALFA:SUP"]]
    assert (first["S1"]["senderDIPID"], first["S1"]["environmentTag"]) == (ids["DEMO:REGS"], "DEV")


def test_text_that_looks_like_a_gap_stays_text(bare):
    tricky = '{"$":"id SUP EVIL"},"blocks":"gsp_group":null "xMPID":"1"\\\n\té'
    link.queue(bare, (1, disconnection(tricky)))
    bare.work()

    assert link.notes(link.sent()) == {1: [tricky]}


def test_many_points_go_in_few_files_each_of_one_interface_and_in_order(bare):
    story = [("a", "IF-036"), ("b", "IF-036"), ("c", "IF-037"), ("d", "IF-036")]
    link.queue(bare, *((n, other(*step)) for n in range(1, 41) for step in story))

    bare.work()

    kinds = [{common(one)["S0"]["interfaceID"] for one in file} for file in link.files()]
    assert kinds == [{"IF-036"}, {"IF-037"}, {"IF-036"}]
    assert link.notes(link.sent()) == {number: list("abcd") for number in range(1, 41)}


@given(
    st.lists(st.tuples(st.integers(1, 4), st.sampled_from("XYZ"), st.integers(0, 3))),
    st.integers(1, 5),
    st.booleans(),
)
def test_any_queue_is_planned_whole_and_in_each_points_order(queue, size, may_share):
    waiting = [batches.Waiting(pk, *one) for pk, one in enumerate(queue)]

    planned = list(batches.plan(waiting, size=size, may_share=may_share))

    order = [waiting[pk] for _, ids in planned for pk in ids]
    assert sorted(order, key=lambda one: one.point) == sorted(waiting, key=lambda one: one.point)
    for interface, ids in planned:
        assert len(ids) <= size
        assert {waiting[pk].interface for pk in ids} == {interface}
        assert may_share or len({waiting[pk].point for pk in ids}) == len(ids)


def test_after_a_failure_the_very_same_text_goes(bare):
    link.queue(bare, (1, disconnection()))
    folders.outbound("dip").rmdir()
    folders.outbound("dip").write_text("in the way")
    with pytest.raises(CommandError):
        bare.work()
    stored = DipText.objects.get().text
    assert "cannot be written" in link.open_cases()["Messages are not reaching the DIP"]

    folders.outbound("dip").unlink()
    participants.put(bare.distributor, OURS.items(), actor="test")
    bare.set_clock(factories.NOW.replace(day=16))
    bare.work()

    assert [path.read_text() for path in folders.outbound("dip").iterdir()] == [f"[{stored}]\n"]
    assert not link.open_cases()


def test_a_lacking_id_holds_its_point_alone_until_it_is_given(live):
    both = [ALFA, Participant("MOPA", "MSS")]
    link.queue(live, (1, disconnection("a", to=both)), (1, other("b")), (2, other("c")))
    live.work()
    link.queue(live, (1, other("d")))
    live.work()

    assert link.states() == ["held", "behind", "sent", "behind"]
    assert sorted(title.split()[0] for title in link.open_cases()) == ["ALFA:SUP", "MOPA:MSS"]

    participants.put(live.distributor, [(ALFA, ALFA_ID)], actor="test")
    live.work()
    assert [title.split()[0] for title in link.open_cases()] == ["MOPA:MSS"]

    participants.put(live.distributor, [(both[1], "9900000021")], actor="test")
    live.work()
    assert link.notes(link.sent()) == {1: list("abd"), 2: ["c"]}
    assert not link.open_cases()


def test_points_that_lack_items_share_a_case_and_are_read_again_only_once_changed(live, items):
    live.import_rows(factories.row(1), factories.row(2))
    live.admit("ALFA:X")
    needy = other(messages.item("connection_type"))
    link.queue(live, (1, needy), (2, needy), (1, other("later")))
    live.work()
    [detail] = [text for title, text in link.open_cases().items() if "lack data" in title]
    assert all(f"{factories.mpan(n)} (message" in detail for n in (1, 2))
    assert "lacks connection_type" in detail

    items["asked"].clear()
    live.work()
    assert items["asked"] == []

    items[factories.MPAN] = {"connection_type": "W"}
    assert live.receive(factories.change(mtc="802"))["accepted"] == 1
    live.work()
    assert items["asked"] == [[factories.MPAN]]
    assert link.notes(link.sent()) == {1: ["W", "later"]}

    items[factories.mpan(2)] = {"connection_type": None}
    outbound.retry_now()
    live.work()
    assert link.notes(link.sent())[2] == [None]
    assert not any("lack data" in title for title in link.open_cases())


def test_an_idle_step_makes_few_queries_however_much_is_held(live, django_assert_max_num_queries):
    link.queue(live, *((n, one) for n in range(1, 60) for one in (disconnection(), other("b"))))
    sending.send()

    with django_assert_max_num_queries(13):
        assert sending.send().done == []
    assert "queued" not in link.states()


def test_with_nothing_to_do_each_step_makes_one_query(bare, django_assert_num_queries):
    link.queue(bare, (1, disconnection()))
    sending.send()

    for step in sending.send, processing.process_dip:
        with django_assert_num_queries(1):
            step()


def test_what_was_held_before_a_crash_still_gets_its_case(live, monkeypatch):
    link.queue(live, (1, disconnection()))
    with monkeypatch.context() as patch:
        patch.setattr(stoppages, "keep_cases", None)
        with pytest.raises(TypeError):
            sending.send()

    sending.send()

    assert list(link.open_cases()) == ["ALFA:SUP has no DIP id, so messages are held"]


def test_a_message_that_cannot_be_made_holds_only_its_own_point(bare, monkeypatch):
    def source(distributor, mpans):
        if factories.mpan(2) in mpans:
            raise KeyError("poison")
        return {one: {"note": object() if one == factories.mpan(3) else "a"} for one in mpans}

    monkeypatch.setattr(gaps, "SOURCES", [source])
    link.queue(bare, *((n, other(messages.item("note"))) for n in (1, 2, 3, 4)), (2, other("b")))
    bare.work()
    assert link.states() == ["sent", "held", "held", "sent", "behind"]
    assert len([title for title in link.open_cases() if "failed to make" in title]) == 2

    monkeypatch.setattr(gaps, "SOURCES", [lambda _, mpans: {one: {"note": "a"} for one in mpans}])
    bare.run("dip", "retry")
    bare.work()
    assert (link.notes(link.sent())[2], link.open_cases()) == (["a", "b"], {})


@pytest.mark.parametrize(
    ("draft", "words"),
    [
        (other("a", B002={"incomingSupplierMPID": "AB12"}), "the MPID 'AB12' is not four letters"),
        (disconnection(to=[], gsp_group="_Z"), "the DIP has no GSP Group '_Z'"),
    ],
)
def test_an_ill_formed_message_is_held_until_dismissed(bare, draft, words):
    link.queue(bare, (1, draft), (1, other("later")))
    bare.work()
    assert list(link.open_cases()) == [f"Messages to the DIP are held: {words}"]
    assert not link.sent()

    held = DipMessage.objects.get(state="held")
    outbound.dismiss([held.pk], reason="Told by email", actor="test", now=factories.NOW)
    bare.work()

    assert link.notes(link.sent()) == {1: ["later"]}
    assert not link.open_cases()
