"""The sandbox market moves to a second installation, and no party can tell."""

from contextlib import contextmanager
from datetime import timedelta
from decimal import Decimal
from itertools import count

import pytest

from registration.css import inbound
from registration.models import CssEvent, OpeningPosition
from registration.sandbox import play
from registration.verify import market, settlement
from registration.verify.aggregator import Aggregator
from smrs.core import clock
from smrs.gateway import blobs
from smrs.register import reading
from tests import harness, servers
from tests.moving import extracts
from tests.refreshes import asking
from tests.reporting import lateness

START = clock.parse_instant("2026-04-09T10:00")
TRIAL = clock.parse_instant("2026-06-02T10:00")  # The first extract is taken.
MOVE = clock.parse_instant("2026-06-09T10:00")  # Part-way through a Tuesday's work.
END = clock.parse_instant("2026-06-16T10:00")  # After the Quarter's last count of points.
POINTS = 40


def cut_off(*days):
    return [clock.london_date(clock.parse_instant(f"2026-{day}")) for day in days]


def play_to(service, start, end, days_cut_off):
    service.set_clock(end)
    script = play.Script(recent_switches=0.3, days_cut_off=days_cut_off)
    days = (end - start) // timedelta(days=1)
    result = play.run(service.distributor, days=days, now=end, points=POINTS, script=script)
    assert (result.start, result.faults) == (start, [])


def carry_on(service):
    """The output of 10 June goes on the 12th, and so misses its second deadline."""
    earlier = harness.delivered(service.folder / "gateway")
    play_to(service, MOVE, END, cut_off("06-10", "06-11"))
    sent = [one for one in harness.delivered(service.folder / "gateway") if one not in earlier]
    found = {
        "register": service.export("--history"),
        "instructions": [(one.recipient, one.records) for one in sent if one.flow == "D0209"],
        "numbered": [one.path.name for one in sent if one.records[0].startswith("ZPI")],
    }
    for kind in "damages", "service-levels":
        found[kind] = lateness.report(service, kind)
        del found[kind]["stamp"]  # Each installation numbers its own reports.
    return found


@pytest.fixture
def installation(postgres, transactional_db, settings, tmp_path, monkeypatch):
    """Each has a database and a gateway of its own."""
    monkeypatch.setattr(play, "POINTS_PER_DAILY_STORY", 20)
    numbers = count(1)

    @contextmanager
    def opened(now):
        (folder := tmp_path / f"home{next(numbers)}").mkdir()
        settings.SMRS_GATEWAY = folder / "gateway"
        with servers.empty_database(postgres) as url, servers.connected_to(url):
            yield harness.Service(folder, monkeypatch, now)

    return opened


def model_aggregators(service):
    """Each opens with what it held before the market's first day."""
    models, codes = {}, market.by_role(service.distributor)
    for mpid, role, blob in OpeningPosition.objects.values_list("mpid", "role", "blob"):
        models[f"{mpid}:{role}"] = model = Aggregator(mpid, role, codes[role])
        model.open_with(line.rstrip("\n") for line in blobs.lines(blob))
    return models, codes


@pytest.mark.requirement("OPS-14")
def test_the_market_carries_on_in_a_second_installation(installation, tmp_path):
    first, extract = tmp_path / "first", tmp_path / "last"
    with installation(START) as old:
        # The output of 12 May goes on the 14th, which uses up the second deadline's allowance.
        play_to(old, START, TRIAL, cut_off("05-12", "05-13"))
        old.run("move", "out", first)
        play_to(old, TRIAL, MOVE, ())
        models, codes = model_aggregators(old)
        before = harness.delivered(old.folder / "gateway")
        # The market's CSS also writes about points that do not exist. Staff settle those first.
        for event in CssEvent.objects.filter(status=CssEvent.Status.HELD):
            inbound.dismiss(event, reason="Not our point", actor="a test", now=MOVE)
        latest = max((one for one in before if one.flow == "D0209"), key=lambda one: one.header[7])
        [mpan, *_] = (one.split("|")[3] for one in latest.records if one.startswith("ZIN"))
        assert asking.selective(old, latest.recipient, mpan)[0]["accepted"]  # It is still open.
        old.run("move", "out", extract, "--final")
        assert "pending" in {one["standing"] for one in extracts.exported(extract, "switches")}
        never_moved = carry_on(old)

    with installation(TRIAL) as new:
        new.load_mdd()
        new.run("shadow", "enter", "--reason", "The move")
        new.run("move", "in", first)
        new.set_clock(MOVE)
        assert "Points changed, by item" in new.run("move", "in", extract).out
        new.run("shadow", "leave", "--reason", "The cut-over")
        assert new.work() == []
        moved = carry_on(new)
        after = harness.delivered(new.folder / "gateway")

        told = [file for file in (*before, *after) if file.flow == "D0209"]
        for file in told:  # A model fails a file or an instruction whose number is not the next.
            mpid, role = file.recipient.split(":")
            model = models.setdefault(file.recipient, Aggregator(mpid, role, codes[role]))
            model.receive(file.path.read_text())
        assert {one.recipient for one in told if one in before} & {
            one.recipient for one in told if one in after
        }
        for point in reading.every_timeline(new.distributor):
            expected = settlement.days(point, "DEMO")
            for model in models.values():
                assert settlement.disagreement(model, point.mpan, expected) is None
        new.run("verify")

        number = latest.records[0].split("|")[1]
        assert asking.resend(new, latest.recipient, "--sequence", number)["accepted"]
        sent = asking.work_at(new, END + timedelta(hours=6))
        [copy] = [one for one in sent if "_copy" in one.path.name]
        assert copy.path.read_bytes() == latest.path.read_bytes()

    for name, theirs in never_moved.items():
        assert moved[name] == theirs, name
    # 10 June is the Quarter's second miss of the second deadline (DMG-02, DMG-07).
    damages = moved["damages"]
    assert (damages["suppliers_total"], damages["bscco_total"]) == ("250.00", "125.00")
    assert sum(map(Decimal, damages["shares"].values())) == 250
