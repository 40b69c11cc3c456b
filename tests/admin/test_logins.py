"""Passwords, lock-out and the second factor."""

import base64
import hmac
import time
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.auth.models import Group
from django.db.models import F
from django.test import Client
from django.urls import reverse

from tests import factories
from tests.admin.pages import parse, url

pytestmark = pytest.mark.requirement("OPS-06")

PASSWORD = "a long enough phrase"
FACTOR = "/login/factor/"


@pytest.fixture
def ann(bare):
    user = factories.StaffFactory(username="ann")
    user.set_password(PASSWORD)
    user.save()
    user.groups.add(Group.objects.get(name="operator"))
    return user


@pytest.fixture
def live(bare, ann):
    bare.go_live()
    return bare


def log_in(password=PASSWORD, username="ann", **headers):
    client = Client(**headers)
    client.last = client.post(url("login"), {"username": username, "password": password})
    return client


def is_in(client):
    return client.get(url("rules")).status_code == 200


def code_of(key, steps_on=0):
    """RFC 6238, worked without the product's library."""
    counter = (int(time.time()) // 30 + steps_on).to_bytes(8)
    digest = hmac.digest(base64.b32decode(key.replace(" ", "")), counter, "sha1")
    at = digest[-1] & 15
    return f"{(int.from_bytes(digest[at : at + 4]) & 0x7FFFFFFF) % 10**6:06}"


def give(client, code):
    return client.post(FACTOR, {"code": code})


def enrol():
    client = log_in()
    page = parse(client.get(FACTOR))
    client.key = page.part("key").text
    client.recovery_codes = [one.text for one in page.part("recovery-codes").all("li")]
    client.first_code = code_of(client.key)
    give(client, client.first_code)
    return client


class TestLockOut:
    def test_a_sandbox_takes_a_password_alone(self, ann):
        assert is_in(log_in())

    def test_five_failures_from_anywhere_lock_that_name_and_no_other(self, ann):
        bob = factories.StaffFactory(username="bob", password=ann.password, is_superuser=True)
        for number in range(5):
            last = log_in("wrong", REMOTE_ADDR=f"10.0.0.{number}", HTTP_USER_AGENT=str(number)).last
            assert ("is locked" in parse(last).text) == (number == 4)

        right = log_in()

        assert not is_in(right)
        assert "Try again in 30 minutes, or ask a manager" in parse(right.last).text
        assert is_in(log_in(username=bob.username, REMOTE_ADDR="10.0.0.1"))

    def test_a_name_that_nobody_has_is_answered_alike(self, ann):
        def answers(name):
            return [parse(log_in("wrong", name).last).part("page").text for _ in range(5)]

        assert answers("nobody") == answers("ann")

    def test_a_good_login_starts_the_count_again(self, ann):
        for password in ["wrong"] * 4 + [PASSWORD] + ["wrong"] * 4:
            log_in(password)

        assert is_in(log_in())

    def test_it_ends_in_half_an_hour_though_the_sandboxs_clock_stands(self, ann):
        for _ in range(5):
            log_in("wrong")
        AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=29))
        assert not is_in(log_in())

        AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=2))

        assert is_in(log_in())

    @pytest.mark.parametrize("by", ["page", "command"])
    def test_it_can_be_ended_early(self, bare, ann, member, by):
        manager = member("manager")
        for _ in range(5):
            log_in("wrong")
        assert "Locked out" in manager.listed("auth_user", q="ann")[0]

        if by == "page":
            manager.act("auth_user_unlock", ann.pk)
        else:
            bare.run("staff", "unlock", "ann")

        assert is_in(log_in())
        assert ann.access_changes.get().what == "Unlocked"

    def test_no_password_is_kept(self, ann):
        log_in("almost my password")

        assert "almost" not in str(AccessAttempt.objects.values().get())

    @pytest.mark.parametrize("text", ["", "\0", "x" * 3000, "\U0001f50c"], ids=len)
    def test_odd_text_is_refused_politely(self, live, text):
        assert log_in(text, text).last.status_code == 200
        assert log_in(text).last.status_code == 200
        assert give(log_in(), text).status_code == 200
        assert give(enrol() and log_in(), text).status_code == 200


class TestTheSecondFactor:
    def test_the_first_login_sets_it_up_and_goes_on_to_what_was_asked_for(self, live):
        client = log_in()
        asking = client.get(url("rules")).url
        page = parse(client.get(asking))
        assert any(page.all("svg"))

        done = client.post(asking, {"code": code_of(page.part("key").text)})

        assert done.url == url("rules")
        assert is_in(client)

    def test_a_wrong_code_sets_nothing_up(self, live):
        client = log_in()
        key = parse(client.get(FACTOR)).part("key").text

        page = parse(give(client, code_of(key, steps_on=9)))

        assert "That code is wrong" in page.text
        assert page.part("key").text == key
        assert not is_in(client)
        assert live.run("staff", "list").rows[0]["factor"] == "no"

    def test_a_key_shown_to_another_session_is_worthless(self, live):
        other = log_in()
        seen = parse(other.get(FACTOR)).part("key").text
        enrol()

        assert not parse(give(other, code_of(seen, 1))).part("key")
        assert not is_in(other)

    def test_later_logins_need_a_code_that_has_not_been_used(self, live):
        first, client = enrol(), log_in()

        give(client, first.first_code)
        assert not is_in(client)
        code = code_of(first.key, steps_on=1)
        give(client, f"{code[:3]} {code[3:]}")
        assert is_in(client)

    def test_a_recovery_code_works_once(self, live):
        code, first, second = enrol().recovery_codes[0], log_in(), log_in()

        give(first, code.upper())
        give(second, code)

        assert "7 recovery codes left" in parse(first.get(url("rules"))).text
        assert not is_in(second)

    def test_wrong_codes_lock_the_login_however_often_the_password_is_given(self, live):
        key, waiting = enrol().key, log_in()
        for _ in range(5):
            give(log_in(), code_of(key, steps_on=9))

        assert "is locked" in parse(give(waiting, code_of(key, steps_on=1))).text
        assert not is_in(waiting)

    @pytest.mark.parametrize("by", ["page", "command"])
    def test_a_reset_ends_its_sessions_and_its_codes(self, live, ann, member, by):
        old = enrol()

        if by == "page":
            member("manager").act("auth_user_reset-factor", ann.pk)
        else:
            live.run("staff", "reset-factor", "ann")

        assert old.get(FACTOR).url.startswith(url("login"))
        assert not is_in(old)
        assert is_in(enrol())
        assert give(log_in(), old.recovery_codes[0]).status_code == 200

    def test_it_is_no_way_in_without_a_password(self, live, client):
        assert give(client, enrol().recovery_codes[0]).url.startswith(url("login"))

    @pytest.mark.parametrize("onward", ["//elsewhere.invalid/", "admin:logout", "/\n", "/\0"])
    def test_it_sends_nobody_elsewhere(self, live, onward):
        assert enrol().get(FACTOR, {"next": onward}).url == url("index")


def test_single_sign_on_is_not_offered_unless_it_is_set_up(bare, client):
    assert not parse(client.get(url("login"))).part("provider")
    assert client.get(reverse("login:provider")).status_code == 404
