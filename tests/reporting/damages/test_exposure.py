import socket

import pytest
from django.core.management import CommandError

from reporting.damages import deadlines
from smrs.core.errors import Refused
from smrs.site import mail
from tests.factories import change
from tests.reporting import lateness
from tests.reporting.lateness import at, cases, drop, exposure, for_both, for_suppliers, setting

pytestmark = pytest.mark.requirement("SLA-13")


@pytest.fixture
def market(service):
    lateness.open_market(service)
    return service


@pytest.fixture
def stuck(bare, settings):
    """With no MDD, the file of 10:00 on 15 June is held."""
    settings.EMAIL_HOST = "127.0.0.1"
    setting(bare, "warning_emails", "duty@example.com, boss@example.com")
    bare.import_rows()
    bare.receive(change(data_collector="NDCB"))
    return bare


def test_in_an_outage_it_says_what_is_owed_and_what_the_next_deadline_adds(market):
    """E9.6, on the evening before it ends."""
    for number, day in enumerate(("06-15", "06-16", "06-17"), start=1):
        drop(for_both(number), f"{day} 11:00")
    at(market, "06-17 20:00")

    found = exposure(market)

    assert (found["suppliers_total"], found["next_deadline"]) == (
        "0.00",
        "2026-06-18T06:00:00+01:00",
    )
    assert found["next_adds"] == {"suppliers": "5250.00", "bscco": "250.00"}
    assert [one["left"] for one in found["allowances"]] == [3, 0, 0, 4, 0, 0]
    assert [one["level"] for one in found["unfinished"]] == [2, 2, 1, 1, 0, 0]

    at(market, "06-19 09:00")
    market.work()
    shown = market.run("exposure").out

    assert "Owed so far: £10,250.00 for suppliers and £375.00 for BSCCo." in shown
    assert "22 Jun 2026, 06:00 would add £0.00" in shown
    assert "Nothing is unfinished." in shown


@pytest.mark.requirement("SLA-07")
def test_what_a_deadline_adds_may_be_booked_to_the_quarter_just_ended(market):
    setting(market, "supplier_first_allowance", "0")
    setting(market, "supplier_late_days_aim", "0")
    drop(for_suppliers(), "06-30 11:00")
    at(market, "07-01 05:00")
    assert exposure(market)["next_adds"]["suppliers"] == "200.00"
    assert not exposure(market)["is_aim_passed"]

    drop(for_suppliers(), "07-01 11:00")
    at(market, "07-02 07:00")
    assert exposure(market)["is_aim_passed"]


class TestWarnings:
    def test_each_deadline_has_one_case_and_one_email_until_the_work_is_done(
        self, stuck, mailoutbox
    ):
        def after_work(instant):
            at(stuck, instant)
            stuck.work()
            return [case.title for case in cases("Output is unfinished")], len(mailoutbox)

        first, second = (
            f"Output is unfinished, and due by {day} Jun 2026, 06:00" for day in (16, 17)
        )
        assert after_work("06-15 10:59") == ([], 0)
        assert after_work("06-15 11:00") == ([first], 1)
        assert after_work("06-16 05:00") == ([first], 1)
        assert after_work("06-16 07:00") == ([second], 2)
        assert after_work("06-17 07:00")[1] == 3
        assert after_work("06-19 07:00") == (
            ["Output is unfinished, and past its last deadline"],
            3,
        )
        assert mailoutbox[0].to == ["duty@example.com", "boss@example.com"]
        assert "would add £5,000.00 for suppliers and £125.00 for BSCCo" in mailoutbox[2].body

        stuck.load_mdd()
        assert after_work("06-19 08:00") == ([], 3)

    def test_notices_wait_from_when_their_file_arrived(self, market):
        market.receive(change(data_collector="NDCB"))

        at(market, "06-15 10:59")
        assert deadlines.warn().warnings == []
        at(market, "06-15 11:00")
        assert deadlines.warn().warnings

    def test_an_excused_day_raises_none(self, stuck):
        lateness.excuse(stuck, "06-15")
        at(stuck, "06-15 17:00")
        stuck.work()

        assert not cases("Output is unfinished")

    def test_with_no_mail_server_there_is_only_the_case(self, stuck, settings, mailoutbox):
        settings.EMAIL_HOST = ""
        at(stuck, "06-15 17:00")
        stuck.work()

        assert (len(cases("Output is unfinished")), mailoutbox) == (1, [])

    def test_a_failure_to_email_is_reported_and_tried_again(self, stuck, settings, mailoutbox):
        at(stuck, "06-15 17:00")
        working = settings.EMAIL_BACKEND
        with socket.socket() as deaf:  # Ours, and never listening.
            deaf.bind(("127.0.0.1", 0))
            settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
            settings.EMAIL_PORT = deaf.getsockname()[1]
            with pytest.raises(CommandError, match="could not be emailed"):
                stuck.work()
        assert "could not be emailed" in cases("Output is unfinished")[0].detail

        settings.EMAIL_BACKEND = working
        stuck.work()

        assert len(mailoutbox) == 1
        assert "could not be emailed" not in cases("Output is unfinished")[0].detail

    def test_an_address_must_look_like_one(self, bare):
        with pytest.raises(CommandError, match="not a list of email addresses"):
            setting(bare, "warning_emails", "duty@example.com, the boss")


class TestTheMailServer:
    def test_is_none_unless_it_is_named(self, monkeypatch):
        assert "dummy" in mail.server().backend

        monkeypatch.setenv("SMRS_EMAIL_HOST", "127.0.0.1")
        assert "smtp" in mail.server().backend
        assert mail.server()[1:3] == (587, "starttls")

    @pytest.mark.parametrize(("name", "value"), [("PORT", "70000"), ("SECURITY", "maybe")])
    def test_a_bad_variable_is_refused(self, monkeypatch, name, value):
        monkeypatch.setenv(f"SMRS_EMAIL_{name}", value)

        with pytest.raises(Refused, match=f"SMRS_EMAIL_{name} must be"):
            mail.server()
