import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from registration.point_requests.models import BulkRequest, PointRequest, RequestFile
from smrs.cases.models import Case
from smrs.core import usecases
from smrs.register.models import Change
from tests.admin.pages import parse, url
from tests.factories import TODAY, mpan
from tests.registration.point_requests import asking
from tests.registration.point_requests.asking import export, related, unrelated

PAGE = "point_requests_pointrequest"


@pytest.fixture
def clerk(market, member):
    return member("distributor", of=[market.distributor])


def act(clerk, name, request, **values):
    response = clerk.act(f"{PAGE}_{name}", request.pk, **values)
    assert response.status_code == 302, parse(response).part("content").text
    request.refresh_from_db()


def offered(clerk, request):
    return set(clerk.open(f"{PAGE}_change", request.pk).part("actions").links) - {"History"}


@pytest.mark.requirement("AMP-01", "AMP-09", "AMP-11")
def test_staff_take_a_request_from_entry_to_disconnection(market, clerk):
    entry = {"supplier": "ALFA", "received_at": "2026-06-01T09:00"} | unrelated()
    assert "reason is needed" in parse(clerk.act(f"{PAGE}_enter", **entry | {"reason": ""})).text
    clerk.act(f"{PAGE}_enter", **entry)
    assert "logged already" in parse(clerk.act(f"{PAGE}_enter", **entry)).text
    request = PointRequest.objects.get()
    assert asking.cases() == [("decide point request", "2026-06-15")]
    case_page = clerk.client.get(url("cases_case_change", Case.objects.get().pk))
    assert case_page.url == url(f"{PAGE}_change", request.pk)

    act(clerk, "query", request, missing="Which flat?")
    act(clerk, "answer", request, answer="The top one", address_1="FLAT 3")
    assert "DIS-301" in parse(clerk.act(f"{PAGE}_accept", request.pk, gsp_group="_Z")).text
    act(clerk, "accept", request, gsp_group="_H", llfc="100")

    assert Change.objects.get(point=request.point_id).user == clerk.user
    point = clerk.open("register_meteringpoint_change", request.point_id)
    assert "FLAT 3" in point.text
    assert point.links[str(request)] == url(f"{PAGE}_change", request.pk)
    assert offered(clerk, request) == {"Record evidence of registration"}
    asking.on(market, "2026-06-23")
    assert "Disconnect the point" in offered(clerk, request)
    assert len(clerk.listed(PAGE, stage="overdue", q=request.point_id)) == 1
    act(clerk, "disconnect", request, reason="No answer")
    assert offered(clerk, request) == set()


def test_each_other_action_does_what_it_says(market, clerk):
    ends = {
        "rejected": [("reject", {"reason": "Not ours"})],
        "already-exists": [("exists", {"mpan": mpan(2)})],
        "withdrawn": [("withdraw", {"reason": "Not wanted"})],
        "registered": [("accept-only", {}), ("create", {}), ("evidence", {"evidence": "Seen"})],
    }
    for stage, steps in ends.items():
        request = asking.logged(market, related(reference=stage))
        for name, values in steps:
            act(clerk, name, request, **values)
        assert request.stage == stage


def test_the_page_says_what_to_weigh(market, clerk):
    asking.do(market, "accept", first := asking.logged(market, related(import_mpan=mpan(3))))
    second = asking.logged(market, related(import_mpan=mpan(3), reference="Again"))

    shown = clerk.open(f"{PAGE}_change", second.pk).part("concerns").text

    assert f"ALFA does not supply {mpan(3)}" in shown
    assert f"Also at this address: {first.point_id}." in shown
    assert f"{first} asks for the same" in shown


@pytest.mark.requirement("AMP-05")
def test_an_upload_is_a_dry_run_until_confirmed_and_its_bulk_is_agreed(clerk):
    def upload(*rows):
        file = SimpleUploadedFile("sdes.csv", asking.table(*rows).encode())
        return clerk.act(f"{PAGE}_upload", file=file)

    usecases.set_option("bulk_export_threshold", "2", from_date=TODAY, reason="A test")
    assert "line 3: kind" in parse(upload(export(), export(kind="gas"))).text

    summary = clerk.follow(upload(export(), export(import_mpan=mpan(2))).url).part("summary").text
    assert "would log 2 requests" in summary
    assert "would be a bulk request" in summary
    assert not PointRequest.objects.exists()
    for _ in range(2):
        clerk.act("point_requests_requestfile_confirm", RequestFile.objects.get().pk)
    number = BulkRequest.objects.get().pk
    dates = {"decide_by": "2026-07-01", "create_by": "2026-07-02", "register_by": "2026-07-20"}
    clerk.act("point_requests_bulkrequest_agree", number, **dates, agreement="By letter")
    clerk.act("point_requests_bulkrequest_accept", number, llfc="100")

    assert asking.cases() == [("register bulk request", "2026-07-20")]
    assert len(clerk.listed(PAGE, stage="created")) == PointRequest.objects.count() == 2
