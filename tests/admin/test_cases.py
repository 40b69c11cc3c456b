from datetime import timedelta

import pytest

from smrs.cases import usecases
from tests.admin.pages import url
from tests.factories import NOW

pytestmark = pytest.mark.usefixtures("bare")


def case(key, hours=1):
    due_at = NOW + timedelta(hours=hours)
    return usecases.open_case(key, distributor=None, title=key, detail="", due_at=due_at, now=NOW)


def close(reader, one):
    reader.post("cases_case_changelist", data={"action": "close", "_selected_action": one.pk})
    one.refresh_from_db()


class TestCases:
    def test_lists_those_open_by_deadline(self, boss):
        for key, hours in ("later", 5), ("late", -1), ("done", 0), ("soon", 1):
            case(key, hours)
        usecases.close_case("done", now=NOW)
        expected = [["late", "Overdue"], ["soon", "Open"], ["later", "Open"]]

        assert [cells[1:3] for cells in boss.listed("cases_case")] == expected
        assert [cells[:2] for cells in boss.open("index").part("cases").rows] == expected
        assert [cells[1] for cells in boss.listed("cases_case", state="closed")] == ["done"]

    def test_closing_one_records_who_did(self, staff):
        operator, one = staff("view_case", "change_case"), case("trouble")

        close(operator, one)

        assert one.closed_at == NOW
        latest = operator.open("cases_case_history", one.pk).rows[0]
        assert latest[1] == operator.user.username
        assert latest[3] == "Closed at: none → 15 Jun 2026, 10:00"

    def test_a_viewer_cannot_close_one(self, staff):
        viewer, one = staff("view_case"), case("trouble")

        close(viewer, one)

        assert one.closed_at is None
        assert "Close the case" not in viewer.open("cases_case_change", one.pk).text

    def test_closing_one_again_spares_its_successor(self, boss):
        first = case("trouble")
        close(boss, first)
        second = case("trouble")

        selection = {"action": "close", "_selected_action": first.pk}
        boss.client.post(url("cases_case_changelist") + "?state=all", selection)

        second.refresh_from_db()
        assert second.closed_at is None

    def test_links_to_the_file_that_it_is_about(self, arrive, boss):
        file = arrive(b"not a flow")

        page = boss.follow(boss.open("index").part("cases").links["Refused file file.txt"])

        assert page.links["See the file"] == url("gateway_inboundfile_change", file.pk)
