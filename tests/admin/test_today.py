from datetime import timedelta

import pytest

from smrs.core import tasks
from smrs.gateway.models import CssPause
from tests.admin.pages import url
from tests.css_link.messages import event, from_css
from tests.factories import MPAN, NOW, TODAY, change, row

TOMORROW = NOW + timedelta(days=1)


def figures(page, name):
    section = page.part(name)
    links = (next(one.all("a")) for one in section.all("dd"))
    return {
        label.text: (link.text, link.attributes["href"])
        for label, link in zip(section.all("dt"), links, strict=True)
    }


@pytest.fixture
def changed(service):
    service.import_rows(row())
    service.admit("NDAB:B")
    service.receive(change(data_aggregator="NDAB"))
    return service


@pytest.mark.requirement("SLA-13")
class TestLastNightsOutput:
    def test_made_six_o_clock(self, changed, boss):
        changed.work()
        changed.set_clock(TOMORROW)

        assert "Monday's output made 06:00." in boss.open("index").text

    def test_is_still_in_time(self, changed, boss):
        changed.set_clock(NOW + timedelta(hours=12))

        assert "is unfinished, and is due by 06:00 on Tuesday." in boss.open("index").text

    def test_missed_it(self, changed, boss):
        changed.set_clock(TOMORROW)

        assert "Monday's output missed 06:00." in boss.open("index").text


class TestWorkers:
    def test_says_when_none_has_run(self, service, boss):
        assert "No worker has run yet" in boss.open("index").part("risks").text

    def test_they_are_well_until_five_minutes_pass(self, service, boss):
        service.work()
        service.set_clock(NOW + timedelta(minutes=5))
        assert "Nothing is overdue, held or stopped" in boss.open("index").part("risks").text

        service.set_clock(NOW + timedelta(minutes=6))
        risks = boss.open("index").part("risks").text
        assert "No work has been done since 15 Jun 2026, 10:00" in risks

    def test_a_worker_speaks_only_for_its_own_queue(self, service, boss):
        service.work()
        service.set_clock(NOW + timedelta(hours=1))

        tasks.run_step("collect")

        workers = boss.open("index").part("workers").text
        assert "Inbound files Working, at 15 Jun 2026, 11:00" in workers
        assert "Outbound files Nothing since 15 Jun 2026, 10:00" in workers


class TestQueues:
    def test_the_outbox_figure_leads_to_its_messages(self, changed, boss):
        count, link = figures(boss.open("index"), "queues")["Messages in the outbox"]

        rows = boss.follow(link).part("waiting").rows
        assert len(rows) == int(count)
        assert ["D0209 to NDAB:B", MPAN] in [cells[:2] for cells in rows]
        changed.work()
        assert figures(boss.open("index"), "queues")["Messages in the outbox"][0] == "0"

    def test_each_other_figure_is_the_length_of_its_list(self, changed, boss):
        from_css(changed, event("SecuredActive", 9, TODAY))
        page = boss.open("index")
        shown = figures(page, "queues") | figures(page, "css")

        assert shown["Messages from CSS held"][0] == "1"
        for label, (count, link) in shown.items():
            if link != url("outbox"):
                listed = boss.follow(link).part("result_list")
                assert len(listed.rows if listed else []) == int(count), label

    def test_says_when_css_is_down(self, service, boss):
        CssPause.objects.create(failures=1, until=NOW + timedelta(minutes=2))

        page = boss.open("index")

        assert "CSS cannot be reached" in page.part("risks").text
        assert "The next try is at 15 Jun 2026, 10:02" in page.part("css").text


def test_names_the_checks_not_being_made(bare, boss):
    bare.load_mdd(without=["Valid_MTC_SSC_Combination"])

    assert "Nothing checks an MTC with its SSC" in boss.open("index").part("unchecked").text
