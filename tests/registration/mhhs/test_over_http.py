"""One point's whole life under MHHS, between the sandbox DIP and the webhook."""

from datetime import timedelta

import pytest

from registration.sandbox import dip as sandbox
from registration.sandbox import dip_server
from registration.sandbox.dip_messages import reference_of
from smrs.core import clock
from smrs.gateway.dip.models import DipArrival, DipMessage
from smrs.register.timeline import Status
from tests.factories import TODAY
from tests.registration import life
from tests.registration.mhhs import parties
from tests.registration.mhhs.parties import SITE, answer, request

DAY = timedelta(days=1)
FIRST, SWITCH, LAST = TODAY + 2 * DAY, TODAY + 6 * DAY, TODAY + 8 * DAY


class Line:
    """Both directions. The webhook's first answer to each IF-034 is lost on its way back."""

    def __init__(self, service, dip):
        self.service, self.dip = service, dip
        self.posted, self.repeats, self._heard = [], 0, 0
        dip.send = self._send

    def _send(self, url, headers, body):
        reply = sandbox.over_http(url, headers, body)
        self.repeats += reply.codes.count("RCP1006")
        return sandbox.Reply(0) if b"IF-034" in body and reply.status == 201 else reply

    def post(self, *messages):
        self.posted += messages
        self.dip.post(messages, wait=0)
        return self.news()

    def news(self):
        """The names of what reaches the DIP, however many tries that takes."""
        for _ in range(20):
            assert self.service.work() == []  # No D-flow.
            if not DipMessage.objects.exclude(state="sent").exists():
                break
            self.service.set_clock(clock.now() + timedelta(minutes=16))
        new, self._heard = self.dip.taken[self._heard :], len(self.dip.taken)
        self.last = [parties.read(one) for one in new]
        return parties.names(self.last)

    def appoint(self, supplier, provider, start):
        kind = "DS" if provider.startswith("DS") else "MS"
        asked = request(provider, start, "COS", by=supplier, css=f"{supplier}-{start}")
        assert self.post(asked) == [f"IF-032 {kind}AppInitialResp", f"IF-033 {kind}AppSPRequest"]
        assert [one.to for one in self.last] == [{supplier}, {provider}]
        thread = self.last[1].common["S1"]["senderCorrelationID"]
        accepted = answer(provider, start, to=supplier, correlation=thread)
        assert self.post(accepted) == [f"IF-035 {kind}AppAccepted"]

    def on(self, day):
        self.service.set_clock(clock.now() + (day - clock.today()))


@pytest.fixture
def line(transactional_db, market, live_server, monkeypatch):
    with dip_server.connected(seed=3) as dip:
        monkeypatch.setenv("SMRS_DIP_PUBLIC_URL", live_server.url)
        market.run("dip", "subscribe")
        dip.script.extend(sandbox.FAILURES)
        dip.failure_rate = 0.15
        yield Line(market, dip)


@pytest.mark.requirement("RMP-05", "RMP-13", "RMP-16")
def test_a_point_lives_wholly_under_mhhs_while_the_dip_fails_some_calls(market, line):
    life.from_distributor(market, life.create(settlement_mode="MHHS", **SITE))
    assert line.news() == ["IF-050 MPANCreation"]

    life.from_css(market, life.event("pending", "ALFA", FIRST))
    line.appoint("ALFA", "MSVA", FIRST)
    line.appoint("ALFA", "DSVA", FIRST)
    life.from_css(market, life.event("secured", "ALFA", FIRST))
    firm = ["IF-002 GainMPANInfo", "IF-036 MSAppActive"]
    status = "IF-050 MPStatusChange"
    assert line.news() == ["IF-001 InitialRegistration", *firm, "IF-036 DSAppActive", status]

    line.on(FIRST)
    fitted = parties.meters("Install", B906=parties.meter("M1", FIRST))
    assert line.post(fitted) == ["IF-006 MeterInstall"]
    assert line.post(parties.energise("E", FIRST)) == ["IF-008 EnergisationStatusChange", status]
    assert market.timeline().status(FIRST) is Status.TRADED

    life.from_css(market, life.event("pending", "BRVO", SWITCH))
    line.appoint("BRVO", "MSVB", SWITCH)
    life.from_css(market, life.event("secured", "BRVO", SWITCH))
    handover = ["IF-037 MSDeApp", "IF-037 DSDeApp", "IF-036 DSAppActive"]
    assert line.news() == ["IF-001 ChangeOfSupplier", *firm, *handover]
    assert line.last[2].to >= {"BRVO", "MSVB"}
    assert line.last[3].to >= {"ALFA", "MSVA"}

    line.on(LAST)
    life.from_distributor(market, life.act("disconnect", LAST))
    assert line.news() == ["IF-009 MPANDisconnection", status]
    life.from_css(market, life.event("deactivated", "BRVO", SWITCH, supplyEndDate=str(LAST)))
    assert line.news() == [
        "IF-009 CSSDeRegistration",
        "IF-037 MSDeApp",
        "IF-037 DSDeApp",
        "IF-008 EnergisationStatusChange",
    ]

    ours = DipMessage.objects.order_by("id").values_list("sealed__reference", flat=True)
    assert list(map(reference_of, line.dip.taken)) == list(ours)
    theirs = DipArrival.objects.filter(is_taken=True).order_by("id")
    assert list(theirs.values_list("reference", "state")) == [
        (reference_of(one), "accepted") for one in line.posted
    ]
    assert len(parties.names(map(parties.read, line.posted))) == 8
    assert (set(line.dip.failures), line.repeats) == (set(sandbox.FAILURES), 3)
    assert line.dip.statuses == []
    assert all(era.is_mhhs for era in market.timeline().eras)
    assert "no faults" in market.run("verify").out
