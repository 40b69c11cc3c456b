from datetime import timedelta
from email.utils import format_datetime

import pytest
import trustme
from django.core.management import CommandError

from smrs.gateway.css import https
from tests import factories
from tests.css_link.messages import in_folder, listed, move, open_cases, states
from tests.factories import NOW, mpan


def work_at(service, seconds):
    service.set_clock(NOW + timedelta(seconds=seconds))
    service.work()


def postcodes(messages, number=1):
    return [one["data"]["postcode"] for one in messages if one["data"]["mpxn"] == mpan(number)]


def test_each_message_is_posted_once_to_exactly_the_address(points, css):
    move(points, "ZZ2 2ZZ", 1, 2)

    points.work()
    points.work()

    assert [list(one) for one in css.seen] == [["messageId", "messageType", "data"]] * 2
    assert [one["messageId"] for one in css.seen] == [row["message_id"] for row in listed(points)]
    assert (css.paths, states(points), in_folder()) == ({"/in?v=1"}, ["sent", "sent"], [])


@pytest.mark.requirement("RMP-08")
@pytest.mark.parametrize("status", [408, 500, 502, 503])
def test_a_failing_point_keeps_its_order_and_blocks_no_other(points, css, status):
    css.answer = lambda message: status if message["data"]["mpxn"] == mpan(1) else 200
    move(points, "ZZ2 2ZZ", 1, 2)
    move(points, "ZZ3 3ZZ", 1, 2)

    points.work()
    points.work()

    assert postcodes(css.seen) == ["ZZ2 2ZZ"]
    assert states(points) == ["queued", "sent", "queued", "sent"]
    assert str(status) in listed(points)[0]["error"]

    css.answer = lambda message: 200
    work_at(points, 30)

    assert postcodes(css.taken) == ["ZZ2 2ZZ", "ZZ3 3ZZ"]
    assert open_cases() == []


def test_waits_double_up_to_a_quarter_of_an_hour(points, css):
    css.answer = lambda message: 500
    move(points, "ZZ2 2ZZ", 1)

    for attempts, second in enumerate([0, 30, 90, 210, 450, 930, 1830, 2730]):
        if second:
            work_at(points, second - 1)
        assert len(css.seen) == attempts
        work_at(points, second)

    assert len({one["messageId"] for one in css.seen}) == 1


@pytest.mark.parametrize("status", [429, 503])
@pytest.mark.parametrize("wait", ["3600", format_datetime(NOW + timedelta(hours=1), usegmt=True)])
def test_retry_after_pauses_the_whole_link(points, css, status, wait):
    css.answer = lambda message: (status, b"", {"Retry-After": wait})
    move(points, "ZZ2 2ZZ", 1, 2)
    points.work()
    css.answer = lambda message: 200

    work_at(points, 3599)
    assert len(css.seen) == 1
    work_at(points, 3600)
    assert states(points) == ["sent", "sent"]


@pytest.mark.parametrize("wait", ["soon", "-5", "9" * 40, "Mon, 99 Jun 2026 09:00:00 GMT"])
def test_an_odd_retry_after_delays_by_a_day_at_most(points, css, wait):
    css.answer = lambda message: (429, b"", {"Retry-After": wait})
    move(points, "ZZ2 2ZZ", 1)
    points.work()

    work_at(points, 86400)

    assert len(css.seen) == 2


@pytest.mark.parametrize("status", [301, 307, 401, 403, 404])
def test_a_fault_of_the_link_rejects_nothing_and_has_one_case(points, css, status):
    css.answer = lambda message: (status, b'{"error": "No"}', {"Location": "/elsewhere"})
    move(points, "ZZ2 2ZZ", 1, 2, 3)

    points.work()
    work_at(points, 30)

    assert (len(css.seen), css.paths, set(states(points))) == (2, {"/in?v=1"}, {"queued"})
    assert [case.title for case in open_cases()] == ["Messages are not reaching CSS"]

    css.answer = lambda message: 200
    points.run("css", "retry")
    points.work()

    assert (set(states(points)), open_cases()) == ({"sent"}, [])


def test_silence_costs_three_time_outs_and_starves_no_other_point(points, css, monkeypatch):
    monkeypatch.setattr(https, "TIMEOUT_SECONDS", 1.0)
    css.answer = lambda message: 200 if message["data"]["mpxn"] == mpan(5) else None
    move(points, "ZZ2 2ZZ", 1, 2, 3, 4, 5)

    points.work()
    points.work()
    assert len(css.seen) == 3

    work_at(points, 30)
    assert states(points) == ["queued"] * 4 + ["sent"]


def test_a_server_that_fails_everything_is_not_sent_the_whole_queue(service, css):
    service.import_rows(*map(factories.row, range(1, 41)))
    css.answer = lambda message: 500
    move(service, "ZZ2 2ZZ", *range(1, 41))

    service.work()

    assert (len(css.seen), len(open_cases())) == (25, 1)


@pytest.mark.requirement("RMP-08")
@pytest.mark.parametrize(
    ("body", "reason"),
    [
        (b'{"error": "No such\\u0000 postcode"}', "No such\\x00 postcode"),
        (b"<html>", "CSS answered 422."),
        (b"[1]", "CSS answered 422."),
    ],
)
def test_a_rejection_is_shown_and_holds_back_only_its_point(points, css, body, reason):
    css.answer = lambda message: (422, body, {}) if message["data"]["mpxn"] == mpan(1) else 200
    move(points, "ZZ2 2ZZ", 1, 2)
    move(points, "ZZ3 3ZZ", 1)

    points.work()
    work_at(points, 9000)

    assert states(points) == ["rejected", "sent", "queued"]
    assert listed(points, "--state", "rejected")[0]["error"] == reason
    [case] = open_cases()
    assert reason in case.detail


@pytest.mark.parametrize("fault", ["no certificate", "a stranger's server", "nobody listening"])
def test_nothing_is_sent_or_lost_without_a_trusted_connection(
    points, css, monkeypatch, tmp_path, fault
):
    if fault == "no certificate":
        monkeypatch.delenv("SMRS_CSS_CERT")
        monkeypatch.delenv("SMRS_CSS_KEY")
    elif fault == "a stranger's server":
        trustme.CA().cert_pem.write_to_path(tmp_path / "CA")
    else:
        css.shutdown()
        css.server_close()
    move(points, "ZZ2 2ZZ", 1, 2)

    points.work()

    assert (css.seen, states(points), len(open_cases())) == ([], ["queued", "queued"], 1)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("SMRS_CSS_URL", "ftp://127.0.0.1/"),
        ("SMRS_CSS_URL", "https://"),
        ("SMRS_CSS_URL", "https://127.0.0.1:port/"),
        ("SMRS_CSS_CA", "absent.pem"),
        ("SMRS_CSS_CERT", "absent.pem"),
        ("SMRS_CSS_KEY", __file__),
    ],
    ids=["scheme", "host", "port", "authority", "certificate", "key"],
)
def test_a_bad_variable_is_named(points, css, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    move(points, "ZZ2 2ZZ", 1)

    with pytest.raises(CommandError, match=name):
        points.work()

    assert (states(points), len(open_cases())) == (["queued"], 1)


class TestPlainHttp:
    def test_reaches_loopback_in_a_sandbox_past_any_proxy(self, points, serve, monkeypatch):
        proxy, css = serve(), serve()
        monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{proxy.server_port}")
        monkeypatch.setenv("no_proxy", "")
        move(points, "ZZ2 2ZZ", 1)

        points.work()

        assert (len(css.taken), proxy.seen) == (1, [])

    def test_is_refused_on_a_live_installation(self, points, serve):
        css = serve()
        move(points, "ZZ2 2ZZ", 1)
        points.go_live()

        with pytest.raises(CommandError, match="must be https"):
            points.work()

        assert css.seen == []

    def test_is_refused_beyond_loopback(self, points, monkeypatch):
        monkeypatch.setattr(https.httpx, "Client", None)  # Nothing can be sent, whatever happens.
        monkeypatch.setenv("SMRS_CSS_URL", "http://css.invalid/")
        move(points, "ZZ2 2ZZ", 1)

        with pytest.raises(CommandError, match="must be https"):
            points.work()
