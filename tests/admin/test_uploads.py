import csv
import io
import shutil
from pathlib import Path

import pytest
from django.contrib.staticfiles import finders
from django.core.files.uploadedfile import SimpleUploadedFile

from mdd.models import Release
from registration.models import CssEvent, RegisterImport, Upload
from registration.uploads import usecases
from smrs.core import work
from smrs.core.errors import Refused
from smrs.gateway.models import CssMessage, InboundFile, Notice
from smrs.register.models import Change, MeteringPoint
from tests import factories
from tests.admin.pages import parse, url
from tests.css_link.messages import as_lines, event, from_css, in_folder, verdict
from tests.factories import MPAN, NOW, TODAY, change, mpan, row
from tests.mdd.flows import d0270, llfc

UPLOAD, POINT = "registration_upload", "register_meteringpoint"
FLOW = factories.d0205(change(data_collector="NDCB"), change(meter_operator="GONE"))


@pytest.fixture(autouse=True)
def point(service, monkeypatch):
    monkeypatch.setattr(work, "wake", lambda name: None)
    service.import_rows()


@pytest.fixture
def operator(member):
    return member("operator", username="olive")


@pytest.fixture
def clerk(member):
    return member("distributor", username="dan")


@pytest.fixture
def confirm(django_capture_on_commit_callbacks):
    def send(reader, upload=None):
        upload = upload or Upload.objects.latest("id")
        with django_capture_on_commit_callbacks(execute=True):
            reader.act(f"{UPLOAD}_confirm", upload.pk)
        return shown(reader)

    return send


def as_upload(content, name="file.txt"):
    return SimpleUploadedFile(name, content if isinstance(content, bytes) else content.encode())


def send(reader, kind, content, **more):
    return reader.follow(reader.act(f"{UPLOAD}_{kind}", file=as_upload(content), **more).url)


def shown(reader, **parameters):
    return reader.open(f"{UPLOAD}_change", Upload.objects.latest("id").pk, **parameters)


def downloaded(reader, address):
    content = b"".join(reader.client.get(address).streaming_content)
    return list(csv.DictReader(io.StringIO(content.decode())))


def totals():
    return [one.objects.count() for one in (InboundFile, Change, Notice, CssMessage, Release)]


class TestAFlowFile:
    def test_its_dry_run_shows_everything_and_changes_nothing(self, service, operator):
        before = totals()

        page = send(operator, "flow", FLOW)
        service.work()

        accepted, rejected = page.part("lines").rows
        assert "Received 2 Accepted 1 Rejected 1 Held 0" in page.part("facts").text
        assert "→ NDCB" in accepted[3]
        assert "D0209 to NDAA:B" in accepted[3]
        assert "What to do: Name a Meter Operator" in rejected[3]
        assert ["ALFA:X", "D0203"] in [[to, what[:5]] for to, what, _ in page.part("sending").rows]
        assert len(shown(operator, show="rejected").part("lines").rows) == 1
        [finding] = downloaded(operator, url(f"{UPLOAD}_download", Upload.objects.get().pk))
        assert (finding["line"], finding["rule"], finding["code"]) == ("4", "SUP-303", "9")
        assert totals() == before

    def test_arrives_once_when_it_is_confirmed(self, service, operator, confirm):
        send(operator, "flow", FLOW)
        service.set_clock(later := NOW.replace(minute=30))

        confirm(operator)
        page = confirm(operator)

        file = InboundFile.objects.get()
        assert (file.arrived_at, file.accepted, file.route) == (later, 1, "back office, olive")
        assert "olive confirmed it" in page.text
        assert "just as the dry run showed" in page.text
        assert Change.objects.latest("id").actor == "ALFA:X"

    def test_a_small_one_is_not_confirmed_if_its_result_would_differ(self, service, operator):
        send(operator, "flow", FLOW)
        service.receive(change(data_collector="NDCB"), file_id="B1")

        with pytest.raises(Refused, match="Check it again"):
            usecases.confirm(Upload.objects.get(), user=operator.user, now=NOW)

        assert InboundFile.objects.count() == 1

    def test_says_so_if_the_result_differed(self, service, operator, confirm, monkeypatch):
        monkeypatch.setattr(usecases, "_still_holds", lambda upload: True)  # As in a race.
        send(operator, "flow", FLOW)
        service.receive(change(data_collector="NDCB"), file_id="B1")

        page = confirm(operator)

        assert "1 instruction had another outcome or effect" in page.part("verdict").text
        assert [cells[0] for cells in page.part("lines").rows] == ["3"]

    def test_the_same_file_twice_takes_effect_once(self, operator, confirm):
        send(operator, "flow", FLOW)
        first = Upload.objects.get()
        send(operator, "flow", FLOW)
        confirm(operator, first)

        second = operator.act(f"{UPLOAD}_confirm", Upload.objects.latest("id").pk)
        assert b"Check it again" in second.content
        assert "It repeats file.txt" in send(operator, "flow", FLOW).part("faults").text
        assert Change.objects.count() == 2

    def test_a_large_one_is_left_to_a_worker(self, service, operator, confirm, monkeypatch):
        monkeypatch.setattr(usecases, "SMALL", 10)

        assert send(operator, "flow", FLOW).part("keep-live")
        assert (
            b"it is checking" in operator.act(f"{UPLOAD}_confirm", Upload.objects.get().pk).content
        )
        service.work()
        assert "as soon as a worker is free" in confirm(operator).text
        assert not InboundFile.objects.exists()

        assert "D0203" in {one.flow for one in service.work()}
        assert "just as the dry run showed" in shown(operator).text

    @pytest.mark.parametrize(
        ("content", "words"),
        [
            (FLOW.partition("ZPT")[0], "cut short"),
            (bytes(range(256)), "starts with ZHV or ZHD"),
            (FLOW.replace("|DEMO|", "|OTHR|"), "addressed to OTHR:P"),
            (d0270(2), "Upload it with Load MDD"),
            ("file,outcome,time\na,delivered,2026-06-15T09:00\n", "delivery receipts"),
        ],
    )
    def test_a_bad_one_cannot_be_confirmed(self, operator, confirm, content, words):
        assert words in send(operator, "flow", content).part("faults").text

        confirm(operator)

        assert not InboundFile.objects.exists()

    def test_has_a_size_limit(self, operator, monkeypatch):
        monkeypatch.setattr(usecases, "LARGEST", 100)

        page = parse(operator.act(f"{UPLOAD}_flow", file=as_upload(FLOW)))

        assert "is larger than" in page.part("refusal").text
        assert not Upload.objects.exists()

    def test_once_discarded_it_cannot_be_confirmed(self, operator, confirm):
        send(operator, "flow", FLOW)
        operator.act(f"{UPLOAD}_discard", Upload.objects.get().pk)

        assert "olive discarded it" in confirm(operator).text
        assert not InboundFile.objects.exists()

    def test_can_be_checked_again(self, service, operator):
        send(operator, "flow", FLOW)
        service.receive(change(data_collector="NDCB"), file_id="B1")

        operator.act(f"{UPLOAD}_check", Upload.objects.get().pk)

        assert "already holds this" in shown(operator).part("lines").rows[0][3]

    def test_only_someone_who_may_upload_it_may_confirm_it(self, operator, clerk, confirm):
        send(operator, "flow", FLOW)

        assert "Confirm" not in confirm(clerk).part("heading").text
        assert not InboundFile.objects.exists()

    def test_is_limited_to_the_users_distributors(self, service, member):
        other = factories.DistributorFactory(mpid="OTHR", short_code="98")
        outsider = member("operator", of=[other])

        page = send(outsider, "flow", FLOW, distributor=service.distributor.pk)

        assert "addressed to DEMO:P, not to OTHR:P" in page.part("faults").text


def test_messages_from_css(operator, confirm):
    send(operator, "css", as_lines(event("Pending")))
    assert not CssEvent.objects.exists()

    assert "just as the dry run showed" in confirm(operator).text
    assert CssEvent.objects.get().status == "applied"


class TestMdd:
    @pytest.mark.requirement("MDD-07")
    def test_shows_the_points_affected_before_and_after(self, service, operator, confirm):
        send(operator, "mdd", d0270(2, llfc(3, "100")))
        service.work()
        assert [cells[0] for cells in shown(operator).part("lines").rows] == [MPAN]
        assert Release.objects.count() == 1

        confirm(operator)
        service.work()

        release = Release.objects.latest()
        assert (release.number, release.loaded_by, release.source) == (2, "olive", "file.txt")
        assert "just as the dry run showed" in shown(operator).text
        [invalid] = operator.open("mdd_release_change", release.pk).part("invalid").rows
        assert invalid == [MPAN, "llfc", "100", "15 Jun 2026", "ALFA"]
        kept = downloaded(operator, url("mdd_release_download", release.pk))
        assert kept == service.run("mdd", "invalid").rows

    def test_takes_a_zip_and_refuses_anything_else(self, service, operator):
        archive = shutil.make_archive(service.folder / "release", "zip", service.folder / "mdd")
        send(operator, "mdd", Path(archive).read_bytes())
        service.work()
        assert "already in force" in shown(operator).text

        send(operator, "mdd", b"\0 nothing")
        service.work()
        assert "file.txt" in (faults := shown(operator).part("faults").text)
        assert "/" not in faults


class TestAnImport:
    def test_loads_a_register_with_its_meters(self, service, operator, confirm):
        meter = {"mpan": mpan(2), "serial_number": "M1", "installation_date": "2025-01-01"}
        meters = as_upload(factories.table(meter), "meters.csv")

        page = send(operator, "register", factories.table(row(2)), meters=meters)
        assert "New points 1" in page.text
        assert "Meter rows 1" in page.text
        assert MeteringPoint.objects.count() == 1
        confirm(operator)
        service.work()

        assert [one.serial_number for one in service.timeline(mpan(2)).meters] == ["M1"]
        assert RegisterImport.objects.latest("id").imported_by == "olive"

    def test_names_the_line_of_a_fault(self, operator):
        page = send(operator, "register", factories.table(row(2), row(3, from_date="31/02/2020")))

        assert "line 3: from_date" in page.part("faults").text


NEW = {"from_date": "15/06/2026", "cause": "connection", "gsp_group": "_H", "llfc": "100"}


def alter(reader, **altered):
    """Sends the form as a browser would, with what it showed."""
    page, values = reader.open(f"{POINT}_alter", MPAN), {}
    for one in page.all("input"):
        values[one.attributes.get("name")] = one.attributes.get("value", "")
    for one in page.all("select"):
        options = [option.attributes for option in one.all("option")]
        chosen = next((option for option in options if "selected" in option), options[0])
        values[one.attributes["name"]] = chosen["value"]
    values.pop(None, None)
    return lambda: reader.post(f"{POINT}_alter", MPAN, data=values | altered)


class TestTheDistributorsForms:
    @pytest.mark.requirement("FLOW-01")
    def test_create_a_point_and_see_whether_css_took_it(self, service, clerk, confirm):
        clerk.act(f"{POINT}_create", **NEW, address_1="=PLOT 1", postcode="zz11zz")
        assert MeteringPoint.objects.count() == 1

        assert confirm(clerk).part("css").rows == [[mpan(2), "CreateRMP", "Not yet sent", ""]]
        made = Change.objects.latest("id")
        assert (made.actor, made.user, made.reason) == ("DEMO:R", clerk.user, "New connection")
        assert service.timeline(mpan(2)).details["address_1"] == "=PLOT 1"

        service.work()
        from_css(service, verdict(in_folder()[-1]["messageId"]))
        assert shown(clerk).part("css").rows[0][2] == "Rejected by CSS"

    def test_create_an_estate_from_addresses_or_the_template(self, service, clerk, confirm):
        clerk.act(f"{POINT}_estate", **NEW, addresses="Plot 1, Lane, ZZ1 1ZZ\n\nPlot 2\tZZ1 1ZZ")
        confirm(clerk)
        template = Path(finders.find("smrs/estate.csv")).read_text()
        clerk.act(f"{POINT}_estate", **NEW, file=as_upload(f"{template}P3{',' * 9}ZZ1 1ZZ,,,104\n"))
        confirm(clerk)

        made = [(one["address_1"], one["llfc"]) for one in service.export()[1:]]
        assert made == [("Plot 1", "100"), ("Plot 2", "100"), ("P3", "104")]

    def test_show_every_error_and_keep_what_was_typed(self, clerk):
        typed = NEW | {"gsp_group": "nowhere", "addresses": "Plot 1, ZZ1 1ZZ\nPlot 2"}

        page = parse(clerk.act(f"{POINT}_estate", **typed))

        assert "line 2: give" in page.part("id_addresses_error").text
        assert page.part("id_gsp_group_error")
        assert "Plot 2" in page.part("id_addresses").text

    def test_a_change_sends_only_what_was_altered(self, service, clerk, confirm):
        assert "Alter at least one item" in parse(alter(clerk)()).text
        send_form = alter(clerk, llfc="104", address_2="NEWTOWN")
        alter(clerk, postcode="ZZ2 2ZZ", energy_flow="E")()
        confirm(clerk)

        send_form()
        confirm(clerk)

        [held] = service.export()
        names = "llfc", "address_2", "postcode", "energy_flow"
        assert [held[name] for name in names] == ["104", "NEWTOWN", "ZZ2 2ZZ", "E"]
        alter(clerk, address_2="")()
        confirm(clerk)
        assert "address_2" not in service.timeline().details

    def test_warns_that_the_metered_indicator_changes_once(self, clerk):
        assert "changed only once" in clerk.open(f"{POINT}_alter", MPAN).text

    @pytest.mark.requirement("VAL-26")
    def test_disconnect_reconnect_and_disconnect_again(self, service, clerk, confirm):
        where = "1 MILL ROAD, ZZ1 1ZZ, supplied by ALFA"
        assert where in clerk.open(f"{POINT}_disconnect", MPAN).text

        for action, day in ("disconnect", TODAY), ("reconnect", None), ("disconnect", TODAY):
            clerk.act(f"{POINT}_{action}", MPAN, from_date="15/06/2026", cause="dcusa")
            assert (where in shown(clerk).part("lines").text) is bool(day)
            confirm(clerk)
            assert service.timeline().details.get("disconnection_date") == day

    def test_only_a_transfer_to_cmrs_may_lie_ahead(self, clerk):
        for cause, outcome in ("dcusa", "Rejected"), ("cmrs", "Accepted"):
            clerk.act(f"{POINT}_disconnect", MPAN, from_date="30/06/2026", cause=cause)
            assert shown(clerk).part("lines").rows[0][2] == outcome
