import hashlib
import io
import uuid
import zipfile
from datetime import UTC, datetime, timedelta

import pytest
from django.core.management import CommandError

from reporting import orders
from reporting.models import Direction, Report, Sending
from smrs.cases.models import Case
from smrs.core import clock
from smrs.parties import usecases as parties
from tests.admin.pages import parse, url
from tests.factories import MPAN, NOW, change, mpan

pytestmark = pytest.mark.requirement("RPT-08")
API = "/api/v1/last-resort/"


def is_chased():
    return Case.objects.filter(key__startswith="last resort", closed_at=None).exists()


@pytest.mark.parametrize(
    ("received", "due"),
    [
        pytest.param("2026-06-01T10:00:00+01:00", "2026-06-05", id="E15.1"),
        pytest.param("2026-06-01T19:00:00+01:00", "2026-06-05", id="E15.2"),
        pytest.param("2026-06-01T23:30:00+00:00", "2026-06-08", id="E15.3"),
        pytest.param("2026-06-06T11:00:00+01:00", "2026-06-11", id="E15.4"),
        pytest.param("2026-04-01T12:00:00+01:00", "2026-04-09", id="E15.5"),
        pytest.param("2026-12-23T16:00:00+00:00", "2026-12-31", id="E15.6"),
    ],
)
def test_it_is_due_four_working_days_after_the_copy_arrived(market, log, received, due):
    market.set_clock(datetime(2026, 12, 24, tzinfo=UTC))

    log("--received", received)

    assert market.run("solr", "list").rows[0]["due_date"] == due
    case = Case.objects.get(key__startswith="last resort")
    assert str(clock.london_date(case.due_at)) == due


def test_every_fault_is_named_and_nothing_is_logged(market, log):
    with pytest.raises(CommandError, match=r"(?s)ZULU is not an admitted.*future.*route"):
        log("--received", "2026-06-15T10:01", "--route", " ", successor="ZULU")
    with pytest.raises(CommandError, match="cannot succeed itself"):
        log(successor="ALFA")
    with pytest.raises(CommandError, match="ZULU is not a supplier"):
        log(failed="ZULU")
    assert (Direction.objects.count(), is_chased()) == (0, False)

    log()
    with pytest.raises(CommandError, match="already logged"):
        log()


def test_the_case_stays_open_until_the_whole_extract_is_delivered(market, log):
    number = log().pk
    with pytest.raises(CommandError, match="No extract has been made"):
        market.run("solr", "deliver", number)
    market.work()
    market.run("report", "solr", "--supplier", "ALFA", "--direction", number)  # Only one table.
    whole, part = Report.objects.filter(kind="solr").order_by("id")
    orders.record_sending(part, sent_to="BRVO", actor="staff", now=NOW)
    market.work()
    assert (is_chased(), whole.recipient, part.recipient) == (True, "BRVO:X", "BRVO:X")

    market.run("solr", "deliver", number)

    assert (is_chased(), whole.sendings.get().sent_to) == (False, "BRVO:X, SFTP")
    assert market.run("solr", "list").rows[0]["delivered_at"] == "2026-06-15T10:00:00+01:00"


def test_a_sending_recorded_on_the_report_itself_counts(market, log):
    log()
    market.work()
    orders.record_sending(Report.objects.get(kind="solr"), sent_to="BRVO", actor="staff", now=NOW)

    market.work()

    assert (is_chased(), Direction.objects.get().delivered_at) == (False, NOW)


def test_a_direction_cannot_be_used_for_another_suppliers_data(market, log):
    with pytest.raises(CommandError, match=r"no direction \d+ about CHAR"):
        market.run("report", "solr", "--supplier", "CHAR", "--direction", log().pk)


class TestApi:
    def test_the_successor_collects_it_and_that_is_recorded_once(self, market, log, client_for):
        successor, address = client_for("BRVO:X"), f"{API}{log().pk}/extract/"
        assert successor.get(API).json()["results"][0]["extract"] is None
        assert successor.get(address).status_code == 409
        market.work()
        [about] = [one["extract"] for one in successor.get(API).json()["results"]]
        assert successor.head(address).status_code == 405
        next(iter(successor.get(address).streaming_content))  # It breaks off.
        assert is_chased()

        for _ in range(2):
            response = successor.get(about["url"], headers={"Accept": "application/zip"})
            content = b"".join(response.streaming_content)

        assert hashlib.sha256(content).hexdigest() == about["sha256"]
        archive = zipfile.ZipFile(io.BytesIO(content))
        [points] = [name for name in archive.namelist() if name.endswith("points.csv")]
        assert mpan(3).encode() in archive.read(points)
        assert (is_chased(), Sending.objects.get().recorded_by) == (False, "BRVO:X")

    @pytest.mark.requirement("OPS-07")
    def test_to_everyone_else_it_does_not_exist(self, market, log, client_for):
        number = log().pk
        market.work()
        others = [client_for(party) for party in ("ALFA:X", "CHAR:X", "BRVO:B", "DEMO:R")]
        parties.add_distributor("OTHR", "98", now=NOW)

        for client in *others, client_for("BRVO:X", "--distributor", "OTHR"):
            assert client.get(API).json()["results"] == []
            for address in f"{API}{number}/", f"{API}{number}/extract/", f"{API}{'9' * 30}/":
                assert client.get(address).status_code == 404
        assert is_chased()

    def test_nor_to_the_successor_once_it_is_withdrawn(self, market, log, client_for):
        number = log().pk
        market.work()
        market.run("solr", "take-over", number, "--from", "2026-06-16")

        market.run("solr", "withdraw", number, "--reason", "Wrong successor")

        assert client_for("BRVO:X").get(f"{API}{number}/extract/").status_code == 404
        assert (is_chased(), Direction.objects.get().takeover_date) == (False, None)
        with pytest.raises(CommandError, match=r"withdrawn by .*Wrong successor"):
            market.run("solr", "extract", number)


class TestTakeover:
    def test_a56_old_keys_stop_on_the_day_and_all_else_carries_on(self, market, log, client_for):
        old, own, point = (
            client_for("ALFA:X"),
            client_for("BRVO:X"),
            f"/api/v1/metering-points/{MPAN}/",
        )
        market.receive(change(mtc="802"))
        market.run("solr", "take-over", log().pk, "--from", "2026-06-16")
        market.set_clock(datetime(2026, 6, 15, 22, 59, tzinfo=UTC))
        market.work()
        before = market.export("--history")
        assert old.get(point).status_code == 200

        market.set_clock(clock.now() + timedelta(minutes=1))  # Midnight in the UK.
        market.work()
        new = client_for("ALFA:X")
        market.work()

        assert [one.get(point).status_code for one in (old, new, own)] == [401, 200, 404]
        assert len(new.get("/api/v1/files/").json()["results"]) == 1
        assert market.export("--history") == before
        market.receive(change(mtc="801"))
        replies = [
            f.records[0] for f in market.work() if (f.flow, f.recipient) == ("D0172", "ALFA:X")
        ]
        assert [int(record.split("|")[1]) for record in replies] == [1, 2]

    def test_a_day_that_has_come_applies_at_once_and_only_once(self, market, log, client_for):
        old, number = client_for("ALFA:X"), log().pk
        with pytest.raises(CommandError, match="before the direction arrived"):
            market.run("solr", "take-over", number, "--from", "2026-06-14")

        assert (
            "1 old key stopped"
            in market.run("solr", "take-over", number, "--from", "2026-06-15").out
        )

        assert old.get(API).status_code == 401
        for again in (
            ("take-over", number, "--from", "2026-06-20"),
            ("withdraw", number, "--reason", "x"),
        ):
            with pytest.raises(CommandError, match="already taken over"):
                market.run("solr", *again)


def test_staff_do_it_all_from_the_back_office(market, boss):
    def send(name, *args, **data):
        return boss.post(f"reporting_direction_{name}", *args, data={"token": uuid.uuid4(), **data})

    given = {"failed_supplier": "alfa", "reference": "LRSD 1", "route": "SFTP"}
    assert "cannot succeed itself" in parse(send("log", **given, successor="ALFA")).text
    page = boss.follow(send("log", **given, successor="BRVO", received_at="2026-06-01T10:00").url)
    number = Direction.objects.get().pk
    assert all(words in page.text for words in ("Overdue", "5 Jun 2026", "being made"))
    assert "Record delivery" not in page.links

    send("extract", number, format="json")
    market.work()
    send("deliver", number, how="By courier")
    send("take-over", number, from_date="20/06/2026")

    page = boss.follow(url("reporting_direction_change", number))
    assert [one[-1][:18] for one in page.part("extracts").rows] == [
        "BRVO:X, By courier",
        "Nobody yet",
    ]
    assert "BRVO trades as ALFA from 20 Jun 2026" in page.part("takeover").text
    assert boss.listed("reporting_direction")[0][-1] == "Delivered late"
