from datetime import timedelta

import pytest

from registration.css import resending
from registration.models import SmdrCheck
from smrs.gateway.css import outbound
from tests.factories import NOW, TODAY
from tests.registration import life
from tests.registration.mhhs import parties
from tests.registration.smdr import story

LATER = NOW + timedelta(hours=3)


@pytest.fixture(autouse=True)
def point(service):
    story.migrate(service)


def outcomes(service):
    life.news(service)
    return [one for one in parties.delivered() if one.name == "IF-035 DCC-MDROutcome"]


@pytest.mark.requirement("RMP-20")
def test_a_pass_is_recorded_and_passed_on_once_whatever_css_says_later(service):
    assert outcomes(service) == []
    service.set_clock(LATER)
    assert SmdrCheck.objects.get().waited(LATER) == timedelta(hours=3)

    story.answer(service, "Ok")
    story.answer(service, "Ok")

    [told] = outcomes(service)
    assert told.to == {"ALFA", "DSVA"}
    assert told.blocks["B066"] == {
        "assignedMDRDIPID": parties.ID["MDRA"],
        "assignedMDRMPID": "MDRA",
        "assignedMDREffectiveFromDate": parties.at(story.MARCH),
        "responseCode": "A",
        "responseMessage": None,
    }
    assert not any("SMDR" in case for case in life.open_cases())

    story.answer(service, "Error", "No such device")

    assert outcomes(service) == []
    assert SmdrCheck.objects.values_list("verdict", "answered_at").get() == ("passed", LATER)
    assert any("two answers" in case for case in life.open_cases())


@pytest.mark.requirement("RMP-20")
def test_a_fail_opens_a_case_and_holds_nothing_up(service):
    reason = "No such device. " * 20 + "Sorry."
    parties.send(service, parties.request("DSVB"), parties.answer("DSVB"))
    life.news(service)
    asked = SmdrCheck.objects.get()  # The ending of its appointment is not checked.

    outbound.record_verdict(service.distributor, asked.message.message_id, False, reason, now=NOW)
    life.from_distributor(service, life.act("change", postcode="ZZ2 2ZZ"))

    assert life.told_css(life.news(service)) == [("UpdateRMP", "Operational")]
    told = parties.only(parties.delivered(), "MDROutcome")
    assert told.to == {"ALFA", "DSVA"}
    assert told.blocks["B066"]["responseCode"] == "R"
    assert told.blocks["B066"]["responseMessage"] == reason[:200]
    assert SmdrCheck.objects.values_list("verdict", "reason").get() == ("failed", reason)
    [case] = [one for one in life.open_cases() if "SMDR" in one]
    assert reason in case


def test_a_refusal_by_css_itself_is_no_answer(service):
    outbound.reject(story.message(), "Malformed", now=NOW)
    resending.resend([story.message().pk], actor="test", now=NOW)
    parties.send(service, parties.new_retriever("MDRB", TODAY))
    outbound.reject(story.message(), "Malformed", now=NOW)
    outbound.dismiss(story.message().pk, reason="Settled by phone", actor="test", now=NOW)

    found = [(one.smdr, one.standing) for one in SmdrCheck.objects.order_by("id")]
    assert found == [("MDRA", "waiting"), ("MDRB", "not-sent")]
    assert outcomes(service) == []
