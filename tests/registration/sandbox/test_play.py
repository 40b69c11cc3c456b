"""`smrs sandbox run`."""

import os
import re
import socket
from datetime import timedelta

import pytest
from django.core.management import CommandError
from django.db import transaction

from registration.notices import css as told
from registration.rules import distributor as distributors_rules
from registration.sandbox import demo, stories
from smrs.core import clock
from smrs.core.errors import Refused
from smrs.gateway.models import CssMessage, InboundFile
from smrs.register.models import Change, MeteringPoint
from smrs.register.timeline import Status
from tests.factories import NOW, row


@pytest.fixture(autouse=True)
def busy(monkeypatch):
    """Many stories a day on few points, so that a few days meet every kind."""
    monkeypatch.setattr("registration.sandbox.play.POINTS_PER_DAILY_STORY", 6)


def run(service, *options, days=6):
    return service.run("sandbox", "run", "--days", days, "--points", 60, *options)


def count(summary, label):
    found = re.search(rf"([\d,]+)  {label}\n", summary)
    return int(found[1].replace(",", "")) if found else 0


@pytest.mark.requirement("OPS-15")
def test_a_seed_gives_the_same_run_again_by_folder_and_by_http(bare, settings, monkeypatch):
    monkeypatch.setattr("registration.sandbox.play._FAILURE_RATE", 0.3)

    def outcome(transport, seed):
        settings.SMRS_GATEWAY = bare.folder / f"{transport}{seed}"
        with transaction.atomic():
            summary = run(bare, "--css", transport, "--seed", seed).out
            register = bare.export("--history")
            transaction.set_rollback(True)
        assert bool(count(summary, "answered with a 500")) is (transport == "http")
        return re.sub(r".*answered with a 500\n", "", summary), register

    by_folder = outcome("folder", 5)

    assert "Every expectation was met" in by_folder[0]
    assert outcome("http", 5) == by_folder
    assert outcome("folder", 6)[1] != by_folder[1]


def test_a_run_ends_at_the_present_and_the_next_carries_on_from_it(bare):
    first = run(bare, days=4)
    assert (first.err, clock.now()) == ("", NOW)
    assert NOW - timedelta(1) < Change.objects.latest("id").recorded_at <= NOW

    second = run(bare, days=4)

    assert "from 2026-06-15 10:00 to 2026-06-19 10:00" in second.out
    assert "SMRS_NOW=2026-06-19T09:00:00+00:00" in second.err
    instants = list(Change.objects.order_by("id").values_list("recorded_at", flat=True))
    assert instants == sorted(instants)


@pytest.mark.requirement("OPS-15")
class TestARunFails:
    def test_if_css_is_never_told_of_a_disconnection(self, bare, monkeypatch):
        monkeypatch.setitem(told.RMP_STATUS, Status.DISCONNECTED, "Operational")

        with pytest.raises(CommandError, match="Disconnected in the register, but Operational to"):
            run(bare, days=3)

        assert "Instructions" in bare.last.out

    @pytest.mark.parametrize("transport", ["folder", "http"])
    def test_if_we_send_what_the_table_forbids(self, bare, monkeypatch, transport):
        monkeypatch.setitem(told.RMP_STATUS, Status.NEW, "Dormant")

        with pytest.raises(CommandError, match="A new point is Created, not Dormant"):
            run(bare, "--css", transport, days=3)

        assert CssMessage.objects.filter(type="CreateRMP", state="rejected").exists()

    def test_if_a_good_instruction_is_rejected(self, bare, monkeypatch):
        monkeypatch.setattr(distributors_rules, "_REQUIRED", ["uprn"])

        with pytest.raises(CommandError, match=r"a good instruction for .* was rejected. A value"):
            run(bare, days=3)

    def test_if_a_bad_instruction_is_accepted(self, bare, monkeypatch):
        def blunder(self, site):
            self._post.from_distributor("change", site.mpan, False, address_2="FLAT 1")
            yield stories.Moment(clock.today() + timedelta(1))

        monkeypatch.setattr(stories.Stories, "_blunder", blunder)

        with pytest.raises(CommandError, match=r"a bad instruction for .* was accepted"):
            run(bare, days=3)


@pytest.mark.requirement("OPS-15")
def test_a_live_installation_refuses_the_market(bare):
    bare.go_live()

    with pytest.raises(CommandError, match="This installation is live"):
        run(bare)
    with pytest.raises(Refused, match="This installation is live"):
        demo.fill(now=NOW)

    assert not (MeteringPoint.objects.exists())
    assert not (InboundFile.objects.exists())


@pytest.mark.parametrize("transport", ["folder", "http"])
def test_a_run_sends_to_no_other_css(bare, monkeypatch, transport):
    with socket.create_server(("127.0.0.1", 0)) as other:
        url = f"http://127.0.0.1:{other.getsockname()[1]}/"
        monkeypatch.setenv("SMRS_CSS_URL", url)

        run(bare, "--css", transport, days=2)

        other.setblocking(False)
        with pytest.raises(BlockingIOError):
            other.accept()
    assert os.environ["SMRS_CSS_URL"] == url
    assert CssMessage.objects.exists()
    assert not CssMessage.objects.filter(state="queued").exists()


class TestASandboxThatIsNotEmpty:
    def test_is_played_with_its_own_parties_and_codes(self, service):
        service.import_rows(*(row(n, supplier=("ALFA", "ECHO")[n % 2]) for n in range(1, 31)))

        assert count(run(service).out, "secured")

        rows = service.export("--history")
        assert {one["supplier"] for one in rows} - {""} == {"ALFA", "ECHO"}
        assert {one["llfc"] for one in rows} == {"100"}

    def test_is_refused_if_it_has_no_points(self, service):
        with pytest.raises(CommandError, match="not empty, but has no points of DEMO"):
            run(service)

    def test_is_refused_if_no_switch_is_possible(self, service):
        service.import_rows(row())

        with pytest.raises(CommandError, match="two admitted suppliers"):
            run(service)

        assert not InboundFile.objects.exists()


@pytest.mark.requirement("OPS-15")
def test_a_simulated_year_passes_verify_with_css_agreeing(smrs):
    summary = smrs("sandbox", "run", "--days", 365, "--points", 30).out

    assert "no faults" in smrs("verify").out
    assert f"CSS agrees on all {len(smrs('register', 'export').rows)} points" in summary
    kinds = """connections, points brought to trading, changes of agent, meter exchanges,
        changes of measurement class, disconnections reversed, de-registrations, cancelled,
        resent on request, with a message weeks late, with a message out of order,
        with a message repeated, D0205 rejected, D0350 accepted, D0324 accepted, D0304 accepted"""
    assert [kind for kind in re.split(r",\s+", kinds) if not count(summary, kind)] == []
