"""The folder transport, CSS's later verdict, and what staff do about a rejection."""

import pytest
from django.core.management import CommandError

from smrs.gateway import folders
from tests.css_link.messages import (
    from_css,
    from_distributor,
    in_folder,
    listed,
    move,
    open_cases,
    states,
    verdict,
)
from tests.factories import mpan


def reject_last(service):
    service.work()
    from_css(service, verdict(in_folder()[-1]["messageId"]))
    return listed(service, "--state", "rejected")[-1]


@pytest.mark.requirement("RMP-08")
def test_a_message_is_followed_through_both_checks(points):
    move(points, "ZZ2 2ZZ", 1, 2)
    assert states(points) == ["queued", "queued"]
    points.work()
    assert states(points) == ["sent", "sent"]

    first, second = (one["messageId"] for one in in_folder())
    from_css(points, verdict(first, "Ok"), verdict(second))

    assert states(points) == ["confirmed", "rejected"]
    assert listed(points, "--mpan", mpan(2))[0]["error"] == "The postcode is wrong."


@pytest.mark.requirement("RMP-08")
def test_a_resend_carries_the_correction_and_nothing_older_follows_it(points):
    move(points, "ZZ2 2ZZ", 1)
    rejected = reject_last(points)
    move(points, "ZZ3 3ZZ", 1)
    move(points, "ZZ4 4ZZ", 1)
    points.work()

    points.run("css", "resend", rejected["id"])
    points.work()
    from_css(points, verdict(rejected["message_id"]))  # A repeat, about the first sending.

    assert [one["data"]["postcode"] for one in in_folder()] == ["ZZ2 2ZZ", "ZZ4 4ZZ"]
    assert len({one["messageId"] for one in in_folder()}) == 2
    assert (states(points), open_cases()) == (["sent", "replaced", "replaced", "replaced"], [])
    assert listed(points)[-1]["error"] == "The postcode is wrong."


def test_a_point_is_created_before_it_takes_a_later_status(points):
    cells = {"address_1": "9 MILL ROAD", "postcode": "ZZ2 2ZZ", "gsp_group": "_H", "llfc": "100"}
    from_distributor(points, "create", 9, **cells)
    rejected = reject_last(points)
    from_distributor(points, "disconnect", 9)

    points.run("css", "resend", rejected["id"])
    points.work()

    assert [(one["messageType"], one["data"]["rmpStatus"]) for one in in_folder()[1:]] == [
        ("CreateRMP", "Created"),
        ("UpdateRMP", "Terminated"),
    ]


def test_dismissing_a_rejection_lets_the_later_messages_go(points):
    move(points, "ZZ2 2ZZ", 1)
    rejected = reject_last(points)
    move(points, "ZZ3 3ZZ", 1)
    with pytest.raises(CommandError, match="Give the reason"):
        points.run("css", "drop", rejected["id"], "--reason", " ")

    points.run("css", "drop", rejected["id"], "--reason", "Ticket 7")
    points.work()

    assert (states(points), open_cases()) == (["dismissed", "sent"], [])
    assert listed(points)[0]["note"].endswith("Ticket 7")


def test_only_rejected_messages_are_resent_and_all_or_none(points):
    move(points, "ZZ2 2ZZ", 1, 2)
    reject_last(points)
    sent, rejected = (row["id"] for row in listed(points))

    for other, cause in (sent, "is sent, not rejected"), (10**15, "There is no message"):
        with pytest.raises(CommandError, match=cause):
            points.run("css", "resend", rejected, other)

    assert states(points) == ["sent", "rejected"]


def test_a_folder_that_cannot_be_written_loses_nothing(points):
    move(points, "ZZ2 2ZZ", 1)
    folders.outbound("css").rmdir()
    folders.outbound("css").touch()
    with pytest.raises(CommandError, match="cannot be written"):
        points.work()
    assert len(open_cases()) == 1

    folders.outbound("css").unlink()
    points.work()

    assert (len(in_folder()), open_cases()) == (1, [])
