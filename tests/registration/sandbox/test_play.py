"""`smrs sandbox run`."""

import json
import os
import re
import socket
from collections import defaultdict
from datetime import timedelta

import psycopg
import pytest
from django.core.management import CommandError
from django.db import transaction

from registration.notices import css as told
from registration.notices.dip import conversation
from registration.rules import distributor as distributors_rules
from registration.sandbox import demo, stories
from smrs.core import clock
from smrs.core.errors import Refused
from smrs.gateway.dip.models import DipArrival, DipMessage
from smrs.gateway.models import CssMessage, InboundFile
from smrs.register import reading
from smrs.register.models import Change, MeteringPoint
from smrs.register.timeline import Status
from tests.factories import NOW, row
from tests.registration.mhhs import parties


@pytest.fixture(autouse=True)
def busy(monkeypatch):
    """Many stories a day on few points, so that a few days meet every kind."""
    monkeypatch.setattr("registration.sandbox.play.POINTS_PER_DAILY_STORY", 6)


def run(service, *options, days=6):
    return service.run("sandbox", "run", "--days", days, "--points", 60, *options)


def every_point(service):
    return list(reading.every_timeline(service.distributor))


def count(summary, label):
    found = re.search(rf"([\d,]+)  {re.escape(label)}\n", summary)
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

    left_open = [one.mpan for one in every_point(bare) if any(p.is_open for p in one.proposals)]

    second = run(bare, days=4)

    assert "from 2026-06-15 10:00 to 2026-06-19 10:00" in second.out
    assert "SMRS_NOW=2026-06-19T09:00:00+00:00" in second.err
    instants = list(Change.objects.order_by("id").values_list("recorded_at", flat=True))
    assert instants == sorted(instants)
    later = Change.objects.filter(recorded_at__gt=NOW, inbound_file__flow="CSS")
    assert later.filter(point__in=left_open).exists()


def test_the_demo_leaves_mhhs_points_open_proposals_and_messages(bare, monkeypatch, caplog):
    monkeypatch.setattr("registration.sandbox.play.POINTS_PER_DAILY_STORY", 60)
    monkeypatch.setattr("registration.sandbox.play.MHHS_STORIES", 4)
    monkeypatch.setattr(demo, "DAYS", 4)

    assert demo.fill(now=NOW, size=60)

    points = every_point(bare)
    assert "did not go as expected" not in caplog.text
    assert any(one.is_mhhs(NOW.date()) for one in points)
    assert any(proposal.is_open for one in points for proposal in one.proposals)
    assert DipMessage.objects.exists()
    assert DipArrival.objects.exists()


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

    def test_if_a_provider_is_never_asked(self, bare, monkeypatch):
        both = conversation._requested
        monkeypatch.setattr(conversation, "_requested", lambda *about: [next(both(*about))])

        with pytest.raises(CommandError, match=r"got no IF-033 MSAppSPRequest for 99"):
            run(bare, days=3)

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
def test_a_run_sends_to_no_other_css_or_dip(bare, monkeypatch, transport):
    with socket.create_server(("127.0.0.1", 0)) as other:
        url = f"http://127.0.0.1:{other.getsockname()[1]}/"
        monkeypatch.setenv("SMRS_CSS_URL", url)
        monkeypatch.setenv("SMRS_DIP_URL", url)

        run(bare, "--css", transport, days=2)

        other.setblocking(False)
        with pytest.raises(BlockingIOError):
            other.accept()
    assert os.environ["SMRS_CSS_URL"] == os.environ["SMRS_DIP_URL"] == url
    assert set(DipMessage.objects.values_list("state", flat=True)) == {"sent"}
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
def test_a_simulated_year_passes_verify_with_css_agreeing(smrs, database_url):
    summary = smrs("sandbox", "run", "--days", 365, "--points", 30).out

    assert "no faults" in smrs("verify").out
    modes = defaultdict(str)
    for era in smrs("register", "export", "--history").rows:
        modes[era["mpan"]] += era["settlement_mode"] or "L"
    assert f"CSS agrees on all {len(modes)} points" in summary
    assert any(re.match("L+M+L", one) for one in modes.values())
    assert any(set(one) == {"M"} for one in modes.values())
    kinds = """connections, points brought to trading, changes of agent, meter exchanges,
        changes of measurement class, disconnections reversed, de-registrations, cancelled,
        resent on request, with a message weeks late, with a message out of order,
        with a message repeated, D0205 rejected, D0350 accepted, D0324 accepted, D0304 accepted,
        migrations by the distributor, migrations asked for (MCA), reverse migrations,
        migrations asked for at a switch (MCS), D0205s after a reverse migration,
        DIP messages rejected"""
    assert [kind for kind in re.split(r",\s+", kinds) if not count(summary, kind)] == []
    files = (smrs.home / "gateway/out/dip").iterdir()
    messages = [one for path in sorted(files) for one in json.loads(path.read_text())]
    with psycopg.connect(database_url) as database:
        arrivals = database.execute(f"SELECT text FROM {DipArrival._meta.db_table} ORDER BY id")
        messages += [json.loads(text) for (text,) in arrivals]
    events = """001 InitialRegistration, 001 ChangeOfSupplier, 002 GainMPANInfo, 003 MSDeAppRM,
        003 ReverseMigNotification, 005 MeterExchange, 006 MeterInstall, 006 MeterExchange,
        007 EnergisationStatusChange, 008 EnergisationStatusChange, 009 MPANDisconnection,
        009 CSSDeRegistration, 018 AddressChg, 031 MSApp, 032 DSAppInitialResp,
        033 MSAppSPRequest, 034 DSAppSPResponse, 034 SDS-MDRUpdate, 035 SDS-MDROutcome,
        035 MSAppAccepted, 035 .SAppRejected, 035 .SAppLapsed, 036 DSAppActive, 037 MSDeApp,
        050 MPANCreation, 050 MPStatusChange"""
    seen = " ".join(parties.read(one).name for one in one_of_each_shape(messages))
    assert [one for one in re.split(r",\s+", events) if not re.search(one, seen)] == []


def one_of_each_shape(messages):
    """Schemas are slow. Those left out match one in their fields, short codes and lengths."""
    shapes = {}
    for one in messages:
        event = one["payload"]["CommonBlock"]["S0"]["eventCode"]
        shapes[
            event, re.sub(r'(?<=: ")[^"]{4,}', lambda text: str(len(text[0])), json.dumps(one))
        ] = one
    return shapes.values()
