from datetime import date

import pytest
from django.core.management import CommandError

from refreshes.failures import advices, remedies
from refreshes.models import Advice, Request
from registration.verify import settlement
from smrs.cases.models import Case
from smrs.parties.models import Charge
from tests.factories import MPAN, TODAY, change, mpan, row
from tests.refreshes import asking
from tests.refreshes.asking import june
from tests.refreshes.failures.reporting import (
    Failed,
    act,
    advised,
    aggregator,
    collect,
    fail,
    p0035,
    receipts,
    receive,
    show,
    stored,
)


def unloadable(service, number=1, party="NDAA:B"):
    report = p0035(stored(party, number).file_id, party=party)
    return receive(service, report)["failures"][0]["failure"]


def instructed(text):
    return [line.split("|")[3] for line in text.splitlines() if line.startswith("ZIN")]


def disagreement(service, model, point=MPAN):
    return settlement.disagreement(model, point, settlement.days(service.timeline(point), "DEMO"))


@pytest.mark.requirement("FLOW-41")
class TestSendingAgain:
    def test_a_copy_is_the_same_bytes_at_once_and_free(self, service, sent):
        number = unloadable(service)
        act(service, "copy", number)
        with pytest.raises(CommandError, match="already on its way"):
            act(service, "copy", number)

        assert list(collect(service).values()) == [sent[stored().name]]
        assert not (Request.objects.exists())
        assert not (Charge.objects.exists())

    @pytest.mark.parametrize("today", [june(15), asking.instant("2026-07-20 10:00 BST")])
    def test_a_network_fault_is_a_resend_that_is_never_charged(self, service, sent, today):
        receive(service, receipts((stored().name, "delivered", "2026-06-15 10:00")))
        number = unloadable(service)
        service.set_clock(today)

        act(service, "resend", number)
        with pytest.raises(CommandError, match="already in the queue"):
            act(service, "resend", number)
        service.set_clock(today.replace(hour=16))

        assert list(collect(service).values()) == [sent[stored().name]]
        request = Request.objects.get()
        assert (request.kind, request.status, request.had_arrived) == ("resend", "delivered", False)
        assert not Charge.objects.filter(waived_at=None).exists()


@pytest.mark.requirement("FLOW-42")
class TestPuttingRight:
    @pytest.fixture
    def model(self, service):
        """NDAA, in step with the register after a Full Refresh: file 1 and instruction 1."""
        service.import_rows(row(1), row(2))
        asking.full(service, "NDAA:B")
        model = aggregator(service)
        model.receive(*collect(service).values())
        return model

    def skip(self, service, model):
        """It counts the next file's instructions, and applies none. Returns their numbers."""
        [text] = collect(service).values()
        first = model.instruction_number + 1
        model.file_number += 1
        model.instruction_number += len(instructed(text))
        return range(first, model.instruction_number + 1)

    @pytest.mark.parametrize("remedy", ["refresh", "revise"])
    @pytest.mark.parametrize(
        "skipped",
        [
            change(energisation_status="D"),
            change(date(2026, 3, 1), data_collector="NDCB"),
            change(data_aggregator="NDAB"),
        ],
        ids=["a value", "a backdated value", "the end of its appointment"],
    )
    def test_one_that_skipped_an_instruction_agrees_again(self, service, model, remedy, skipped):
        assert service.receive(skipped)["accepted"] == 1
        numbers = self.skip(service, model)
        assert disagreement(service, model)

        act(service, remedy, fail(service, *map(Failed, numbers)))

        [text] = collect(service).values()
        model.receive(text)
        assert (instructed(text), disagreement(service, model)) == ([MPAN], None)
        assert "has sequence number 3." in advised(service, "NDAA:B")[-1]
        service.run("verify")

    def test_one_that_mangled_an_instruction_agrees_again(self, service, model):
        service.receive(change(data_collector="NDCB"))
        [text] = collect(service).values()
        model.receive(text.replace("NDCB", "NDCA"))
        assert disagreement(service, model)

        act(service, "revise", fail(service, Failed(2, day="20260616")))

        model.receive(*collect(service).values())
        assert disagreement(service, model) is None
        service.run("verify")

    def test_it_covers_a_later_instruction_that_was_never_reported(self, service, model):
        service.receive(change(energisation_status="D"))
        self.skip(service, model)
        service.receive(change(date(2026, 3, 1), data_collector="NDCB"))
        self.skip(service, model)

        act(service, "revise", fail(service, Failed(2)))

        model.receive(*collect(service).values())
        assert disagreement(service, model) is None

    def test_an_earlier_aggregator_gets_the_later_collector_that_it_missed(self, service, model):
        service.receive(change(june(10).date(), data_aggregator="NDAB"))
        model.receive(*collect(service).values())
        service.receive(change(data_collector="NDCB"))
        numbers = self.skip(service, model)

        act(service, "revise", fail(service, *map(Failed, numbers)))

        model.receive(*collect(service).values())
        assert model.collector_on(MPAN, TODAY, date(2026, 1, 1)) == "NDCB"
        service.run("verify")

    def test_a_whole_file_is_put_right_from_its_notices(self, service, model):
        service.receive(*(change(mpan=mpan(n), energisation_status="D") for n in (1, 2)))
        self.skip(service, model)

        act(service, "refresh", unloadable(service, 2))

        model.receive(*collect(service).values())
        assert [disagreement(service, model, mpan(n)) for n in (1, 2)] == [None, None]

    def test_a_failed_full_refresh_is_made_again_free(self, service, model):
        number, charges = fail(service, Failed(1, "DEMO", codes=("N0F",))), Charge.objects.count()
        model.held.clear()

        act(service, "refresh", number)
        with pytest.raises(CommandError, match="already being made"):
            act(service, "revise", number)

        model.receive(*collect(service).values())
        assert [disagreement(service, model, mpan(n)) for n in (1, 2)] == [None, None]
        assert Advice.objects.get(kind="numbered").sequence_numbers == [2]
        assert Charge.objects.count() == charges
        service.run("verify")

    def test_one_point_of_a_full_refresh_is_sent_alone(self, service, model):
        del model.held[mpan(2)]

        act(service, "revise", fail(service, Failed(1, "DEMO", codes=("N0A",)), Failed(1, mpan(2))))

        [text] = collect(service).values()
        model.receive(text)
        assert (instructed(text), disagreement(service, model, mpan(2))) == ([mpan(2)], None)

    def test_very_many_points_get_a_full_refresh(self, service, sent, monkeypatch):
        monkeypatch.setattr(remedies, "MOST_POINTS", 1)

        act(service, "refresh", unloadable(service))

        [text] = collect(service).values()
        assert "|NH08|" in text

    def test_naming_another_point_does_not_get_it(self, service, sent):
        act(service, "refresh", fail(service, Failed(1, mpan(4))))

        assert instructed(*collect(service).values()) == [MPAN]
        assert advised(service, "BRVO:X") == []


@pytest.mark.requirement("FLOW-43")
class TestAdvices:
    @pytest.fixture
    def shared_file(self, service):
        """A failure of one file, which is about ALFA's point 1 and BRVO's point 2."""
        service.import_rows(row(1), row(2, supplier="BRVO"), row(3))
        service.receive(change(data_collector="NDCB"))
        service.receive(change(mpan=mpan(2), data_collector="NDCB"), sender="BRVO")
        collect(service)
        return unloadable(service)

    @pytest.mark.parametrize(
        ("action", "words"),
        [
            ("copy", "exact copy"),
            ("resend", "Resend"),
            ("refresh", "a refresh"),
            ("revise", "revised file"),
            ("at-fault", "seems to be the Data Aggregator's"),
            ("unresolved", "unable to resolve"),
        ],
    )
    def test_each_party_is_told_and_a_supplier_only_of_its_own(
        self, service, shared_file, action, words
    ):
        act(service, action, shared_file, f"About {mpan(1)} and {mpan(2)}")

        assert words in advised(service, "NDAA:B")[0]
        for supplier, own in ("ALFA:X", 1), ("BRVO:X", 2):
            [text] = advised(service, supplier)
            assert words in text
            assert [n for n in (1, 2, 3) if mpan(n) in text] == [own]

    def test_the_api_gives_a_party_only_its_own(self, service, shared_file, client_for):
        act(service, "at-fault", shared_file, "Its MDD is out of date")

        alfa, own, other = (
            client_for(party).get("/api/v1/advices/").json()["results"]
            for party in ("ALFA:X", "NDAA:B", "NDAB:B")
        )

        assert [(one["kind"], one["mpans"]) for one in alfa] == [("at-fault", [MPAN])]
        assert "out of date" in own[0]["text"]
        assert "out of date" not in alfa[0]["text"]
        assert other == []

    def test_only_those_who_were_advised_hear_that_it_is_resolved(self, service, shared_file):
        act(service, "resolve", fail(service, Failed(1)))
        assert not Advice.objects.exists()

        act(service, "copy", shared_file)
        act(service, "resolve", shared_file)

        assert "now resolved" in advised(service, "BRVO:X")[-1]
        assert not Case.objects.filter(closed_at=None).exists()

    def test_the_supplier_is_the_one_on_the_days_of_the_instruction(self, service):
        service.import_rows(
            row(1, supplier="BRVO"),
            row(1, from_date=date(2026, 4, 1), supply_start_date=date(2026, 4, 1)),
        )
        service.receive(change(ssd=date(2026, 4, 1), data_collector="NDCB"))
        collect(service)

        act(service, "unresolved", fail(service, Failed(1, day="20260101")))

        assert (len(advised(service, "ALFA:X")), advised(service, "BRVO:X")) == (1, [])

    def test_a_full_refresh_lists_only_so_many(self, service, sent, monkeypatch):
        monkeypatch.setattr(advices, "MOST_LISTED", 1)
        asking.full(service, "NDAA:B")
        collect(service)

        act(service, "copy", unloadable(service, 3))

        told = Advice.objects.filter(recipient_role="X").order_by("recipient_mpid")
        assert [(one.points, one.mpans) for one in told] == [(2, []), (1, [mpan(3)])]


@pytest.mark.usefixtures("sent")
class TestRefusals:
    def test_what_does_not_suit(self, service):
        stranger, suppliers = fail(service, Failed(9)), unloadable(service, party="ALFA:X")
        closed = unloadable(service)
        act(service, "unresolved", closed)

        for action, number, note, words in (
            ("copy", stranger, "", "nothing to send"),
            ("refresh", suppliers, "", "Only a D0209"),
            ("at-fault", suppliers, "Theirs", "not a Data Aggregator"),
            ("resolve", stranger, " ", "Say how"),
            ("copy", closed, "", "is closed"),
            ("copy", 10**12, "", "There is no failure"),
        ):
            with pytest.raises(CommandError, match=words):
                act(service, action, number, note)

        assert len(show(service, stranger)["log"]) == 1


def test_one_reported_by_telephone_is_logged_listed_and_shown(service, sent):
    logging = "failures", "log", "not-loaded", "--party", "NDAA:B", "--note", "They rang"
    with pytest.raises(CommandError, match="no file numbered 3"):
        service.run(*logging, "--sequence", 3)

    assert "They rang" in service.run(*logging, "--sequence", 2).out
    shown = service.run("failures", "show", fail(service, Failed(1))).out

    assert f"Instruction 1, {MPAN}, 2026-06-15\n    NIC  The aggregator does not" in shown
    listed = service.run("failures", "list", "--party", "NDAA:B", "--status", "open").rows
    assert [(one["kind"], one["sequence_number"]) for one in listed] == [
        ("transmission", "2"),
        ("instructions", "1"),
    ]
