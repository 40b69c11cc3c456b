import os
from datetime import UTC, date, datetime

import pytest
from django.core.management import CommandError

from mdd.models import Release
from smrs.cases.models import Case
from smrs.gateway import folders
from smrs.gateway.models import InboundFile
from smrs.parties import usecases as parties
from smrs.parties.identity import PartyId
from tests import factories
from tests.mdd.flows import RECORDS, d0269, d0270, llfc

CHRISTMAS_EVE = datetime(2026, 12, 24, 10, tzinfo=UTC)


@pytest.fixture
def send(bare):
    """Put a file in the gateway, and return every file delivered so far."""

    def send(text, at=factories.NOW):
        bare.set_clock(at)
        path = folders.inbound() / "set"
        path.write_text(text)
        os.utime(path, (at.timestamp() - 600,) * 2)
        return bare.work()

    return send


@pytest.fixture
def admitted(bare):
    bare.admit("SVAA:G")


def numbers():
    return list(Release.objects.order_by("id").values_list("number", flat=True))


def open_cases():
    # Moving the clock past a Quarter's end also prompts its damages statement.
    return list(Case.objects.filter(closed_at=None).exclude(title__contains="damages statement"))


@pytest.mark.usefixtures("admitted")
class TestFromAnAdmittedSender:
    @pytest.mark.requirement("MDD-02", "MDD-03", "MDD-05")
    def test_a_set_is_acknowledged_and_applied_at_once(self, bare, send):
        [sent] = send(d0269(), CHRISTMAS_EVE)

        assert (sent.flow, sent.recipient) == ("P0024", "SVAA:G")
        assert sent.records == ["ACK|M5|D0269|20261224095000"]
        assert (numbers(), open_cases()) == ([5], [])
        [row] = bare.run("mdd", "sets").rows
        assert (row["acknowledge_by"], row["load_by"]) == ("2026-12-29", "2027-01-05")
        assert row["acknowledged_at"] == row["loaded_at"] == CHRISTMAS_EVE.isoformat()
        assert (row["acknowledgement"], row["outcome"]) == ("p0024", "loaded")

    @pytest.mark.requirement("MDD-03")
    def test_the_gateways_receipt_may_serve_for_what_came_through_it(self, bare, send):
        bare.run("mdd", "acknowledge", "--by", "gateway")

        assert send(d0269()) == []
        bare.run("receive", bare.file(d0269(6)))

        assert [one.flow for one in bare.work()] == ["P0024"]
        rows = bare.run("mdd", "sets").rows
        assert [row["acknowledgement"] for row in rows] == ["gateway", "p0024"]

    @pytest.mark.requirement("MDD-04")
    @pytest.mark.parametrize(
        "text",
        [
            d0269(6)[:-40],
            d0269(6, ["GSG|_H|Südwest|x"]),
            d0269(6, ["GSG|_H|Südwest"]),
            d0269(6, version="009"),
            d0269(6).replace("20260615", "20261315", 1),
            d0269(6).replace("_H|Southern|", "_H|Southern"),
            d0269(6, []),
            d0270(7, llfc(1, "2A")),
        ],
        ids=["short", "fields", "accent", "version", "header", "separator", "empty", "gap"],
    )
    def test_a_bad_set_gets_a_p0035_and_a_case_until_it_is_corrected(self, send, text):
        send(d0269())

        [report] = [one for one in send(text) if one.flow == "P0035"]

        assert report.recipient == "SVAA:G"
        assert [record[:4] for record in report.records[:2]] == ["INV|", "RSN|"]
        assert (numbers(), len(open_cases())) == ([5], 1)

        sent = send(d0269(6, file_id="AGAIN"))

        assert [one.flow for one in sent].count("P0024") == 3
        assert (numbers(), open_cases()) == ([5, 6], [])

    def test_a_set_that_came_too_soon_can_be_sent_again(self, send):
        for text in (d0270(6, llfc(1, "2A")), d0269(), d0270(6, llfc(1, "2A"))):
            send(text)

        assert numbers() == [5, 6]

    @pytest.mark.parametrize("addressee", ["ELSE", "D\0MO"])
    def test_someone_elses_unreadable_set_is_not_answered(self, send, addressee):
        assert send(d0269(version="009", to=addressee)) == []
        assert [case.title for case in open_cases()] == ["Refused file set"]

    @pytest.mark.parametrize("older", [d0269(4), d0270(4, llfc(1, "2A"))], ids=["D0269", "D0270"])
    def test_an_older_set_opens_a_case_and_replaces_nothing(self, send, older):
        send(d0269())

        assert [one.flow for one in send(older)] == ["P0024", "P0024"]
        assert numbers() == [5]
        assert "out of date" in open_cases()[0].title

    def test_a_late_copy_does_not_undo_a_correction(self, send):
        for text in (d0269(), d0269(5, RECORDS[:-1], file_id="FIX"), d0269(file_id="LATE")):
            send(text)

        assert numbers() == [5, 5]
        assert "since been corrected" in open_cases()[0].detail

    def test_each_distributors_copy_is_acknowledged_but_loaded_once(self, bare, send):
        other = parties.add_distributor("OTHR", "98", now=factories.NOW)
        parties.admit(other, [PartyId("SVAA", "G")], now=factories.NOW)

        for to in ("DEMO", "OTHR"):
            send(d0269(to=to))
        for to in ("DEMO", "OTHR"):
            sent = send(d0270(6, llfc(3, "7"), to=to))

        assert [one.header[4] for one in sent] == ["DEMO", "DEMO", "OTHR", "OTHR"]
        assert (numbers(), open_cases()) == ([5, 6], [])
        assert [row["outcome"] for row in bare.run("mdd", "sets").rows] == ["loaded", "repeat"] * 2

    def test_a_dry_run_of_receive_gives_the_verdict_and_saves_nothing(self, bare):
        assert "1 accepted" in bare.run("receive", bare.file(d0269()), "--dry-run").out
        with pytest.raises(CommandError, match="no MDD is loaded"):
            bare.run("receive", bare.file(d0270(6)), "--dry-run")

        assert (numbers(), InboundFile.objects.count()) == ([], 0)

    def test_a_set_may_come_through_the_api(self, bare, client):
        key = parties.issue_key(bare.distributor, PartyId("SVAA", "G"), now=factories.NOW)

        response = client.post(
            "/api/v1/files/", d0269(), "text/plain", headers={"Authorization": f"Bearer {key}"}
        )

        assert response.status_code == 202
        assert ([one.flow for one in bare.work()], numbers()) == (["P0024"], [5])

    @pytest.mark.requirement("MDD-01")
    def test_a_request_quotes_our_id_and_is_answered_by_a_good_set(self, bare, send):
        assert "SMRS Id: DEMO" in bare.run("mdd", "request").out

        send(d0269()[:-40])
        assert [row["answered_at"] for row in bare.run("mdd", "requests").rows] == [""]

        send(d0269())
        assert bare.run("mdd", "requests").rows[0]["answered_at"] == factories.NOW.isoformat()


@pytest.mark.requirement("MDD-05")
def test_a_set_waits_for_its_sender_to_be_admitted(bare, send):
    assert send(d0269(), CHRISTMAS_EVE) == []
    assert numbers() == []
    assert Case.objects.get(title__contains="not admitted").due_at.date() == date(2027, 1, 5)

    bare.set_clock(datetime(2027, 1, 6, 9, tzinfo=UTC))
    bare.admit("SVAA:G")

    assert [one.flow for one in bare.work()] == ["P0024"]
    assert (numbers(), open_cases()) == ([5], [])
    [row] = bare.run("mdd", "sets").rows
    assert (row["acknowledged_late"], row["loaded_late"]) == ("yes", "yes")
