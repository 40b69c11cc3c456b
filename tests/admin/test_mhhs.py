from datetime import timedelta

import pytest

from registration.models import Upload
from registration.quality import surveys
from smrs.core import usecases, work
from tests import factories
from tests.admin.pages import parse
from tests.admin.records import MARKUP
from tests.admin.test_uploads import NEW, alter
from tests.factories import MPAN, NOW, TODAY, mpan, row
from tests.registration import life
from tests.registration.mhhs import parties
from tests.registration.smdr import story
from tests.registration.smdr.story import MARCH

DAY = timedelta(days=1)
POINT = "register_meteringpoint"


def values(page):
    return {cells[0]: cells[1:3] for cells in page.part("values").rows}


def figures(section):
    return [int(one.text) for one in section.all("dd")]


@pytest.mark.requirement("RMP-04")
@pytest.mark.requirement("RMP-20")
def test_a_points_page_tells_its_mhhs_story(service, boss):
    story.migrate(service, row(1), row(2))
    fitted = parties.meters("Install", B906=parties.meter("M1"))
    assert parties.send(service, parties.request("MSVB"), fitted) == [[], []]
    service.set_clock(later := NOW + timedelta(hours=3))
    story.answer(service, "Error", MARKUP)
    life.from_distributor(service, life.act("reverse-migrate", TODAY + 16 * DAY))

    page = boss.open(f"{POINT}_change", MPAN)

    assert "under MHHS from 1 Mar 2026 to 30 Jun 2026." in page.part("mode").text
    assert values(page)["Metering Service"] == ["MSVA", "smart, role code S"]
    assert values(page)["Data Service"] == ["DSVA", "smart, role code N"]
    assert values(page)["Smart Meter Data Retriever"][0] == "MDRA"
    assert not any(map(page.part, ("lacks", "site-lacks", "injected")))
    assert "Settlement modeLegacyMHHSLegacy" in page.part("lanes").text.replace(" Legacy", "Legacy")
    assert "EXAMPLE E100" in page.part("meters").text
    [proposal] = page.part("proposals").rows
    assert proposal[3:] == ["Awaiting an answer has waited 3 hours", "", "23 Jun 2026"]
    [check] = page.part("smdr").rows
    assert check[3:] == ["Failed 15 Jun 2026, 13:00", "3 hours", MARKUP]
    for shown in page.part("history"), boss.open("audit", mpan=MPAN):
        assert "Proposed Metering Service: none → MSVB, awaiting its answer" in shown.text
        assert "Settlement mode: legacy → MHHS" in shown.text
        assert "Meter Operator, then Metering Service: MOPA → MSVA" in shown.text
        assert "IF-033 [MSAppSPRequest]" in shown.text
    assert "IF-036" in boss.open("audit-sent", mpan=MPAN).text

    earlier = boss.open(
        f"{POINT}_change", MPAN, on="2026-02-01", known_at=later - timedelta(hours=1)
    )
    assert values(earlier)["Meter Operator"][0] == "MOPA"
    assert earlier.part("smdr").rows[0][3:5] == ["Waiting", "2 hours"]
    legacy = boss.open(f"{POINT}_change", mpan(2))
    assert not any(map(legacy.part, ("mode", "proposals", "smdr", "site-lacks")))
    assert [cells[-1] for cells in boss.listed(POINT)] == ["Traded MHHS", "Traded"]

    shown = service.run("show", MPAN).out
    assert "Settled under MHHS from 2026-03-01 to 2026-06-30." in shown
    assert "MSVA (smart, role code S)" in shown
    assert "MSVB 2026-06-15 ALFA proposed 2026-06-23" in " ".join(shown.split())


def test_an_imported_point_shows_no_legacy_agent_on_its_mhhs_days(bare, boss):
    bare.import_rows(row(mhhs_from=MARCH))

    page = boss.open(f"{POINT}_change", MPAN)

    assert values(page)["Data Service"][0] == "NDCA"
    assert "Data Aggregator" not in values(page)
    assert "Connection Type, Market Segment, Domestic premises" in page.part("site-lacks").text
    assert not page.part("lacks")


def test_a_new_point_is_asked_only_for_the_agents_that_the_setting_needs(service, boss):
    life.from_distributor(service, life.create(settlement_mode="M", **parties.SITE))
    usecases.set_option("mhhs_traded_needs", "data-service", from_date=TODAY, reason="A test")

    notice = boss.open(f"{POINT}_change", MPAN).part("lacks").text

    assert notice.endswith("needs: Supplier, Data Service, Energisation Status.")


def test_the_overview_counts_and_lists_only_ones_own_points(service, boss, member):
    story.migrate(service, row(1), row(2), row(3, mhhs_from=MARCH), row(4, mhhs_from=TODAY + DAY))
    life.from_distributor(
        service,
        life.act("reverse-migrate", TODAY + 9 * DAY),
        life.act("migrate", TODAY + 2 * DAY, mpan=mpan(2)),
        life.act("reverse-migrate", TODAY + 3 * DAY, mpan=mpan(2)),
        life.create(mpan=mpan(5), settlement_mode="M", **parties.SITE),
    )
    life.from_css(service, life.event("secured", "ALFA", TODAY, mpxn=mpan(5)))
    new = {"mpan": mpan(5)}
    asked = parties.request("MSVA", scenario="COS", **new), parties.answer("MSVA", **new)
    assert not any(parties.send(service, *asked, parties.energise(**new), parties.request("MSVB")))
    surveys.ask(service.distributor, now=NOW)
    surveys.make_due()
    service.set_clock(NOW + timedelta(minutes=5))

    page = boss.open("mhhs")

    wanted = {"mhhs": [1, 3, 5], "legacy": [2, 4], "migrating": [4, 2], "returning": [2, 1]}
    wanted["awaiting"] = [5]
    assert figures(page.part("modes")) == [len(numbers) for numbers in wanted.values()]
    for show, numbers in wanted.items():
        listed = boss.open("mhhs-points", show=show).part("rows").rows
        assert [cells[0] for cells in listed] == list(map(mpan, numbers))
    assert listed[0][-1] == "Data Service"
    assert "DEMO: 2 points" in page.part("site").text
    assert (figures(page.part("proposals")), figures(page.part("smdr"))) == ([1, 0], [1, 0, 0])
    assert "has waited 5 minutes" in page.part("proposals").text
    assert len(boss.open("mhhs-proposals", show="all").part("rows").rows) == 2
    assert "Firm" in boss.open("mhhs-proposals", mpan=mpan(5)).part("rows").text
    assert boss.open("mhhs-smdr").part("rows").rows[0][5] == "5 minutes"
    assert not boss.open("mhhs-smdr", mpan=MARKUP).part("injected")

    other = member("operator", of=[factories.DistributorFactory(mpid="OTHR", short_code="98")])
    assert not any(figures(other.open("mhhs")))
    for name in "mhhs-points", "mhhs-proposals", "mhhs-smdr":
        assert other.open(name).part("rows").rows == []


@pytest.mark.requirement("RMP-04")
def test_the_distributors_forms(service, member, monkeypatch, django_capture_on_commit_callbacks):
    monkeypatch.setattr(work, "wake", lambda name: None)
    service.import_rows()
    clerk = member("distributor")

    def confirm():
        with django_capture_on_commit_callbacks(execute=True):
            clerk.act("registration_upload_confirm", Upload.objects.latest("id").pk)

    assert parse(clerk.act(f"{POINT}_migrate", MPAN, from_date="soon")).part("id_from_date_error")
    sent = clerk.act(f"{POINT}_migrate", MPAN, from_date=TODAY, data_service="dsva", **parties.SITE)
    dry_run = clerk.follow(sent.url).part("lines").text
    assert "IF-036 [DSAppActive] over the DIP to ALFA (SUP), DSVA (SDS), the distributor" in dry_run
    assert "$" not in dry_run
    assert service.timeline().mhhs == []
    confirm()
    assert "Take back from MHHS" in clerk.open(f"{POINT}_change", MPAN).part("actions").links

    alter(clerk, connection_type="L")()
    confirm()
    clerk.act(f"{POINT}_reverse-migrate", MPAN, from_date=TODAY + DAY)
    confirm()
    address = {"address_1": "PLOT 1", "postcode": "ZZ1 1ZZ"}
    clerk.act(f"{POINT}_create", **NEW, **address, settlement_mode="M", **parties.SITE)
    confirm()

    point, new = service.timeline(), service.timeline(mpan(2)).era_on(TODAY)
    assert point.mhhs == [(TODAY, TODAY + DAY)]
    assert [point.era_on(TODAY).value(n) for n in ("connection_type", "data_service")] == [
        "L",
        "DSVA",
    ]
    assert (new.is_mhhs, new.value("market_segment")) == (True, "S")
