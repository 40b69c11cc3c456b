"""Defining extracts, when their files are made, and how they go."""

import shutil
from datetime import datetime, timedelta

import pytest
from django.core.management import CommandError

from reporting.feeds import making, sending
from reporting.feeds.models import Extract, ExtractFile
from smrs.cases.models import Case
from smrs.parties import usecases as parties
from tests import factories
from tests.admin.conftest import member  # noqa: F401
from tests.admin.pages import parse, url
from tests.css_link.messages import event, from_css, move
from tests.factories import NOW, TODAY, change, mpan, row
from tests.reporting.feeds import reading

DAY = timedelta(days=1)


@pytest.fixture
def billing(service):
    service.import_rows(row(1), row(2, address_1="=1+1, THE LODGE"))
    service.run("extracts", "add", "Billing", "--columns", "supplier, postcode,ADDRESS_1")
    return service


def at(service, instant):
    """The number and kind of each file that is sent then."""
    before = len(reading.files())
    service.set_clock(datetime.fromisoformat(instant) if isinstance(instant, str) else instant)
    assert sending.send_due().failures == []
    return [(one["number"], one["kind"]) for one in reading.files()[before:]]


def test_the_files_are_as_documented(billing):
    assert "Sent DEMO_billing_000000001_20260615_full.csv: 2 rows." in billing.run("work").out
    from_css(billing, event("SecuredActive", 1, TODAY + 2 * DAY))
    billing.receive(change(mpan=mpan(2), data_collector="NDCB"))  # Not one of its columns.
    at(billing, NOW + DAY)
    at(billing, NOW + 2 * DAY)

    full, quiet, switched = reading.files()
    assert full["text"] == (
        "mpan,supplier,postcode,address_1\n"
        f"{mpan(1)},ALFA,ZZ1 1ZZ,1 MILL ROAD\n"
        f'{mpan(2)},ALFA,ZZ1 1ZZ,"\'=1+1, THE LODGE"\n'
    )
    assert quiet["text"] == "action,mpan,supplier,postcode,address_1\n"
    assert switched["text"] == f"{quiet['text']}change,{mpan(1)},BRVO,ZZ1 1ZZ,1 MILL ROAD\n"
    assert (full["fresh_start"], switched["fresh_start"]) == (True, False)
    assert switched["file"] == "DEMO_billing_000000003_20260617_changes.csv"
    assert (switched["day"], switched["made_at"]) == ("2026-06-17", "2026-06-17T10:00:00+01:00")
    assert billing.run("extracts", "get", "billing", 3).out == switched["text"]
    billing.run("extracts", "get", "billing", 1, "--out", billing.folder / "again.csv")
    assert (billing.folder / "again.csv").read_text() == full["text"]
    assert [one["rows"] for one in billing.run("extracts", "files", "billing").rows] == list("201")


def test_files_fall_due_by_the_uk_clock_and_one_makes_up_for_missed_days(billing):
    assert at(billing, NOW) == [(1, "full")]
    assert billing.run("extracts", "list").rows[0]["next_due"] == "2026-06-16T02:00:00+01:00"
    assert at(billing, "2026-06-16T00:59:59Z") == []
    assert at(billing, "2026-06-16T01:00:00Z") == [(2, "changes")]
    assert at(billing, "2026-06-16T22:00:00Z") == []
    assert at(billing, "2026-07-04T12:00:00Z") == [(3, "changes"), (4, "full")]

    billing.run("extracts", "change", "billing", "--full", "weekly", "--at", "1:30")
    assert at(billing, "2026-07-05T00:30:00Z") == [(5, "changes"), (6, "full")]  # A Sunday.
    assert at(billing, "2026-07-06T00:30:00Z") == [(7, "changes")]
    # The clocks go back, and 01:30 comes twice.
    assert at(billing, "2026-10-25T00:30:00Z") == [(8, "changes"), (9, "full")]
    assert at(billing, "2026-10-25T01:30:00Z") == []


def test_other_columns_start_afresh_and_a_pause_loses_nothing(billing):
    at(billing, NOW)
    assert (
        "start again" in billing.run("extracts", "change", "billing", "--columns", "postcode").err
    )
    assert at(billing, NOW) == [(2, "full")]
    billing.run("extracts", "pause", "billing")
    move(billing, "ZZ2 2ZZ", 2)
    assert at(billing, NOW + DAY) == []
    billing.run("extracts", "resume", "billing")
    billing.run("extracts", "full", "billing")

    assert at(billing, NOW + 2 * DAY) == [(3, "changes"), (4, "full")]
    assert [one["fresh_start"] for one in reading.files()] == [True, True, False, False]
    assert reading.files()[2]["text"] == f"action,mpan,postcode\nchange,{mpan(2)},ZZ2 2ZZ\n"

    billing.run("extracts", "change", "billing", "--no-changes", "--full", "daily")
    assert at(billing, NOW + 2 * DAY) + at(billing, NOW + 3 * DAY) == [(5, "full"), (6, "full")]


def test_another_distributors_extract_of_the_same_name_has_its_own_folder(billing):
    parties.add_distributor("OTHR", "98", now=NOW)
    billing.run("extracts", "add", "billing", "--columns", "supplier", "--distributor", "OTHR")

    assert at(billing, NOW) == [(1, "full")]
    assert {one["distributor"] for one in reading.files()} == {"DEMO"}
    assert ExtractFile.objects.exclude(delivered_at=None).count() == 2


def test_nothing_is_made_or_sent_in_shadow_mode(billing):
    billing.run("shadow", "enter", "--reason", "A test")
    billing.run("work")
    assert not ExtractFile.objects.exists()
    assert not reading.folder("billing").exists()
    with pytest.raises(CommandError, match="in shadow mode"):
        billing.run("extracts", "full", "billing")

    billing.run("shadow", "leave", "--reason", "A test")
    assert at(billing, NOW + 3 * DAY) == [(1, "full")]


def test_leaving_shadow_mode_releases_no_file_and_starts_afresh(billing):
    making.make_owed(Extract.objects.get(), NOW)
    assert "files of extracts (1)" in billing.run("shadow", "enter", "--reason", "A test").out
    billing.run("shadow", "leave", "--reason", "A test")

    assert at(billing, NOW + DAY) == [(2, "full")]
    assert reading.files()[0]["fresh_start"]
    with pytest.raises(CommandError, match="never sent"):
        billing.run("extracts", "resend", "billing", 1)


def test_an_extract_has_only_its_own_distributors_points(billing):
    factories.DistributorFactory(mpid="OTHR", short_code="98")
    billing.run("extracts", "add", "other", "--columns", "mpan", "--distributor", "OTHR")
    at(billing, NOW)
    move(billing, "ZZ2 2ZZ", 1)
    at(billing, NOW + DAY)

    assert [one["text"] for one in reading.files("other", "OTHR")] == ["mpan\n", "action,mpan\n"]


def test_a_failure_uses_no_number_and_loses_no_change(billing, monkeypatch):
    at(billing, NOW)
    move(billing, "ZZ2 2ZZ", 1)
    billing.run("extracts", "full", "billing")
    with monkeypatch.context() as patch:
        patch.setattr(making.Rows, "whole", lambda self: 1 / 0)  # After the changes are kept.
        assert "ZeroDivisionError" in sending.send_due().failures[0]

    assert at(billing, NOW) == [(2, "changes"), (3, "full")]
    assert reading.follow(reading.files())[mpan(1)]["postcode"] == "ZZ2 2ZZ"


def test_a_file_waits_with_a_case_until_its_folder_can_be_written(billing):
    reading.folder("billing").parent.mkdir(parents=True)
    reading.folder("billing").write_text("In the way")
    with pytest.raises(CommandError, match="billing cannot be written"):
        billing.run("work")
    assert Case.objects.get(closed_at=None).title == "Extract billing is not going out"

    reading.folder("billing").unlink()
    assert at(billing, NOW) == [(1, "full")]
    assert not Case.objects.filter(closed_at=None).exists()

    sent = reading.files()
    shutil.rmtree(reading.folder("billing"))
    billing.run("extracts", "resend", "billing", 1)
    at(billing, NOW + timedelta(hours=1))
    assert reading.files() == sent


def test_bad_input_is_refused_with_its_cause(billing):
    for arguments, words in {
        ("add", "billing", "--columns", "llfc"): "already has",
        ("add", "../up", "--columns", "llfc"): "is not a name",
        ("add", "new", "--columns", "suplier"): "is it supplier",
        ("add", "new", "--columns", " "): "names no column",
        ("add", "new", "--columns", "llfc", "--where", "supplier"): "not a filter",
        ("change", "billing", "--at", "24:00"): "24-hour clock",
        ("change", "billing"): "Say what to change",
        ("resume", "billing"): "not paused",
        ("get", "billing", 9): "no file 9",
        ("files", "biling"): "It has billing",
    }.items():
        with pytest.raises(CommandError, match=words):
            billing.run("extracts", *arguments)

    assert Extract.history.count() == 1


def test_a_manager_defines_one_on_the_page_and_its_file_downloads(billing, member):  # noqa: F811
    manager = member("manager")
    terms = {"columns": ["llfc", "supplier"], "at": "23:30", "full": "once", "has_changes": "on"}
    refused = manager.act("feeds_extract_define", name="enquiry", where="llfc", **terms)
    assert "not a filter" in parse(refused).part("refusal").text

    done = manager.act("feeds_extract_define", name="enquiry", where=f"mpan={mpan(1)}", **terms)
    sending.send_due()

    page = manager.follow(done.url)
    assert "15 Jun 2026, 23:30" in page.part("terms").text
    *_, download = page.part("files").links.values()
    assert manager.client.get(download).getvalue().decode() == (
        f"mpan,llfc,supplier\n{mpan(1)},100,ALFA\n"
    )

    # Saving the form as it stands keeps the order that the command gave.
    extract = Extract.objects.get(name="billing")
    form = manager.client.get(url("feeds_extract_revise", extract.pk)).context["form"]
    manager.act(
        "feeds_extract_revise",
        extract.pk,
        **form.initial | {"columns": form["columns"].value()[1:], "purpose": "DUoS"},
    )
    extract.refresh_from_db()
    assert (extract.purpose, extract.edition) == ("DUoS", 1)
