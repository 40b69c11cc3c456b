"""The sandbox's CSS, against the status table of REC Schedule 27 2.3."""

import json
from contextlib import closing, nullcontext
from datetime import timedelta
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from registration.sandbox import css_links
from registration.sandbox.css import Css, Forbidden, Rmp, Supply
from tests.factories import MPAN, SSD, TODAY, mpan

ACTIVE = [Supply("1", "ALFA", SSD)]
TO_COME = [Supply("1", "ALFA", TODAY + timedelta(1))]


def holding(status, supplies=()):
    return Css({MPAN: Rmp(status, list(supplies))})


def message(status, kind="UpdateRMP", uid="1", point=MPAN):
    return {"messageId": uid, "messageType": kind, "data": {"mpxn": point, "rmpStatus": status}}


def expecting(is_allowed):
    return nullcontext() if is_allowed else pytest.raises(Forbidden)


class TestOurMessages:
    @pytest.mark.parametrize(
        ("before", "supplies", "allowed"),
        [
            ("Created", [], "Created Terminated"),
            ("Created", TO_COME, "Created Operational Terminated"),
            ("Operational", ACTIVE, "Operational Terminated"),
            ("Terminated", ACTIVE, "Created Operational Terminated"),
            ("Terminated", TO_COME, "Terminated"),
            ("Terminated", [], "Terminated"),
        ],
    )
    @pytest.mark.parametrize("after", ["Created", "Operational", "Dormant", "Terminated"])
    def test_move_a_status_only_as_the_table_allows(self, before, supplies, allowed, after):
        css = holding(before, supplies)

        with expecting(after in allowed):
            css.take(message(after), TODAY)

        assert css.points[MPAN].status == (after if after in allowed else before)

    @pytest.mark.parametrize(
        ("sent", "is_allowed"),
        [
            (message("Created", "CreateRMP", point=mpan(2)), True),
            (message("Operational", "CreateRMP", point=mpan(2)), False),
            (message("Created", "CreateRMP"), False),
            (message("Created", point=mpan(2)), False),
            (message(None, "AssetOwnership", point=mpan(2)), False),
            (message(None, "Greeting"), False),
        ],
    )
    def test_create_a_point_once_and_before_anything_else(self, sent, is_allowed):
        with expecting(is_allowed):
            holding("Created").take(sent, TODAY)


@pytest.mark.parametrize(
    ("status", "supplies", "may_register", "may_deactivate"),
    [
        ("Created", [], True, False),
        ("Created", ACTIVE, False, False),
        ("Operational", ACTIVE, True, False),
        ("Operational", [], False, False),
        ("Terminated", ACTIVE, False, True),
        ("Terminated", [], False, False),
    ],
)
def test_its_own_registrations_follow_the_table(status, supplies, may_register, may_deactivate):
    with expecting(may_register):
        holding(status, supplies).secure(MPAN, Supply("2", "BRVO", TODAY))
    with expecting(may_deactivate):
        holding(status, supplies).deactivate(MPAN, TODAY)


def test_the_server_takes_repeats_refuses_and_sometimes_fails():
    css = holding("Created", ACTIVE)

    def post(body):
        with closing(HTTPConnection(urlsplit(link.url).netloc, timeout=30)) as connection:
            connection.request("POST", "/messages", json.dumps(body))
            response = connection.getresponse()
            return response.status, json.load(response)

    with css_links.serving(css, seed=1) as link:
        link.failure_rate = 1
        assert post(message("Operational"))[0] == 500
        assert css.points[MPAN].status == "Created"
        link.failure_rate = 0
        assert [post(message("Operational"))[0] for _ in range(2)] == [202, 202]
        assert post(message("Created", uid="2")) == (
            422,
            {"error": "A point cannot go from Operational to Created."},
        )
        assert post(["no message"])[0] == 400

    assert css.taken == {"UpdateRMP": 1}
