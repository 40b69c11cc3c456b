import pytest

from registration.models import CssEvent
from smrs.gateway.models import CssMessage
from smrs.register.models import Change
from tests import factories
from tests.admin.pages import url
from tests.css_link.messages import event, from_css, in_folder, move, verdict
from tests.factories import MPAN, TODAY, mpan

VIEW = ("view_cssevent", "view_cssmessage")
CHANGE = ("change_cssevent", "change_cssmessage")


@pytest.fixture
def trouble(service):
    """A held message from CSS, a rejected one to it, and a missing switch."""
    service.import_rows()
    move(service, "ZZ2 2ZZ", 1)
    service.work()
    rejection = verdict(in_folder()[0]["messageId"])
    from_css(service, rejection, event("Pending", 1, TODAY), event("SecuredActive", 2))
    service.import_rows(factories.row(2))
    return CssEvent.objects.get(status="held").pk, CssMessage.objects.get().pk


def standing():
    events = CssEvent.objects.filter(mpan=mpan(2)).values_list("status", flat=True)
    messages = CssMessage.objects.filter(mpan=MPAN).order_by("id").values_list("state", flat=True)
    return " ".join([*events, *messages])


@pytest.mark.requirement("OPS-06")
@pytest.mark.parametrize(
    ("name", "data", "after"),
    [
        ("registration_cssevent_changelist", {"action": "replay"}, "applied rejected"),
        ("registration_cssevent_dismiss", {"reason": "Not ours"}, "dismissed rejected"),
        ("gateway_cssmessage_changelist", {"action": "resend"}, "held queued replaced"),
        ("gateway_cssmessage_dismiss", {"reason": "Ticket 7"}, "held dismissed"),
        ("gateway_cssmessage_ask", {}, "held rejected queued"),
        ("gateway_cssmessage_refresh", {"mpans": f"{MPAN}, {MPAN}"}, "held rejected queued"),
    ],
)
def test_each_action_needs_its_permission(trouble, staff, name, data, after):
    pk = trouble[name.startswith("gateway")]
    target, data = url(name, *[pk] * name.endswith("dismiss")), data | {"_selected_action": pk}

    staff(*VIEW).client.post(target, data)
    assert standing() == "held rejected"
    operator = staff(*VIEW, *CHANGE)
    operator.client.get(target, data)
    assert standing() == "held rejected"
    assert operator.client.post(target, data, follow=True).status_code == 200
    assert standing() == after


def test_a_replay_is_recorded_against_the_user(trouble, boss):
    data = {"action": "replay", "_selected_action": trouble[0]}

    boss.post("registration_cssevent_changelist", data=data)

    assert Change.objects.latest("id").user == boss.user


def test_a_refusal_is_explained(trouble, boss):
    boss.post("gateway_cssmessage_dismiss", trouble[1], data={"reason": " "})
    boss.post("gateway_cssmessage_refresh", data={"mpans": "12\0"})

    text = boss.open("missing-switches").text
    assert "Give the reason" in text
    assert "is not an MPAN" in text
    assert standing() == "held rejected"


def test_the_pages_show_what_is_wrong_and_offer_a_viewer_no_action(trouble, staff):
    viewer = staff(*VIEW)
    held = viewer.open("registration_cssevent_change", trouble[0])
    rejected = viewer.open("gateway_cssmessage_change", trouble[1])
    switches = viewer.open("missing-switches").part("switches")

    assert "is not in DEMO's register" in held.text
    assert "The postcode is wrong." in rejected.text
    assert not held.part("actions")
    assert not rejected.part("actions")
    assert switches.rows == [[MPAN, "BRVO", "15 Jun 2026", "switch-1", "Not asked", ""]]


@pytest.mark.requirement("RMP-28")
def test_a_request_is_listed_with_its_difference(trouble, service, boss):
    boss.post("gateway_cssmessage_ask")
    from_css(service, event("SecuredActive", 1, TODAY))

    [row] = boss.listed("gateway_cssmessage", state="requests", q=MPAN)

    assert "Corrected CSS has BRVO from 2026-06-15 as secured" in " ".join(row)
