import pytest

from mdd import receipts
from registration.admin import feed
from registration.bulk import applications
from registration.models import BulkApplication
from tests.admin.pages import parse, url
from tests.admin.test_uploads import downloaded
from tests.css_link.messages import move
from tests.factories import MPAN, TODAY, mpan, row
from tests.mdd.flows import d0270, llfc

BULK = "registration_bulkapplication"


@pytest.mark.requirement("FLOW-30")
def test_a_bulk_application_is_recorded_answered_and_approved(service, boss):
    asked = {"supplier": "alfa", "points": 30_000, "first_day": "15/06/2026"}
    backwards = boss.act(f"{BULK}_record", **asked, last_day="14/06/2026")
    assert "is before the first" in parse(backwards).text
    boss.act(f"{BULK}_record", **asked, last_day="19/06/2026")
    number = BulkApplication.objects.get().pk
    assert "answer to application" in parse(boss.act(f"{BULK}_approve", number, reference="P")).text

    boss.act(f"{BULK}_answer", number, can_cope="yes", note="Overnight")
    boss.act(f"{BULK}_approve", number, reference="Panel 12")

    assert "Yes. Overnight (boss)" in boss.open(f"{BULK}_change", number).text
    assert applications.approved_points(service.distributor.pk, "ALFA", TODAY) == 30_000


def test_mdd_is_asked_for_and_its_set_shown_against_its_deadlines(service, boss):
    boss.act("mdd_receipt_request", is_incremental="incremental")
    assert "an incremental set" in boss.open("mdd_receipt_changelist").part("letter").text
    service.admit("SVAA:G")

    service.run("receive", service.file(d0270(2, llfc(3, "104"))))

    [cells] = boss.listed("mdd_receipt")
    assert cells[1:3] == ["Loaded", "2"]
    assert "Not yet (due 16 Jun 2026)" in cells[4]
    assert "(due 22 Jun 2026)" in cells[5]
    assert not boss.open("mdd_receipt_changelist").part("letter")


def test_the_acknowledgement_can_be_chosen(service, boss):
    boss.act("mdd_receipt_acknowledge", method="gateway")

    assert receipts.method() == "gateway"


@pytest.mark.requirement("FLOW-37")
def test_the_feed_marks_unmetered_points_and_pages(service, member, monkeypatch):
    service.import_rows(row(1), row(2, measurement_class="B"))
    move(service, "ZZ2 2ZZ", 1, 2)
    printed = service.run("register", "changes").rows
    clerk = member("distributor")
    monkeypatch.setattr(feed, "PAGE_SIZE", 1)

    first = clerk.open("feed").part("changes")
    second = clerk.follow(url("feed") + first.links["Earlier"]).part("changes")

    assert [cells[2] for cells in first.rows + second.rows] == [f"{mpan(2)} Unmetered", MPAN]
    assert "Earlier" not in clerk.open("feed", show="unmetered").part("changes").links
    assert downloaded(clerk, f"{url('feed')}?download=csv") == printed
    assert downloaded(clerk, f"{url('feed')}?download=csv&show=unmetered") == printed[1:]
