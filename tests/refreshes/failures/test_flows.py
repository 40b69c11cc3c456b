import json

import pytest

from refreshes.failures import codes
from refreshes.failures import d0023 as reader
from refreshes.models import Failure
from smrs.cases.models import Case
from smrs.gateway.models import Notice
from tests.factories import MPAN, mpan
from tests.refreshes import asking
from tests.refreshes.failures.reporting import (
    Failed,
    collect,
    d0023,
    fail,
    p0035,
    receive,
    show,
    stored,
)


def titles(result):
    return [one["title"] for one in result["failures"]]


def test_every_code_in_the_catalogue_has_a_meaning_and_no_other_does(shared):
    catalogue = json.loads((shared / "flows" / "catalogue.json").read_text())

    assert set(codes.MEANINGS) == set(catalogue["items"]["J1361"]["valid_set"])


@pytest.mark.requirement("FLOW-40")
@pytest.mark.usefixtures("sent")
class TestD0023:
    def test_opens_a_case_that_names_the_file_the_instruction_and_the_reasons(self, service):
        notices = Notice.objects.count()

        failure = show(service, fail(service, Failed(2, mpan(2), codes=("NIC", "ZZZ"))))

        assert Case.objects.get().title == "1 instruction failed in D0209 1 to NDAA:B"
        assert failure["file"] == stored().name
        [one] = failure["instructions"]
        assert (one["number"], one["mpan"], one["significant_date"]) == (2, mpan(2), "2026-06-15")
        assert [(r["code"], r["data"], r["meaning"]) for r in one["reasons"]] == [
            ("NIC", "NDCB", "The aggregator does not recognise the collector"),
            ("ZZZ", "NDCB", "Not a code that we know: ask the aggregator"),
        ]
        assert Notice.objects.count() == notices

    def test_is_one_case_for_each_file(self, service, monkeypatch):
        monkeypatch.setattr(reader, "CHUNK_SIZE", 100)
        failed = [Failed(n, mpan(n)) for n in (1, 2, 3)] * 400

        assert titles(receive(service, d0023(*failed))) == [
            "800 instructions failed in D0209 1 to NDAA:B",
            "400 instructions failed in D0209 2 to NDAA:B",
        ]
        assert Case.objects.count() == 2

    @pytest.mark.parametrize("party", ["NDAB:B", "NDAA:A"])
    def test_never_finds_another_partys_instruction(self, service, party):
        failure = show(service, fail(service, Failed(1), party=party))

        assert failure["title"] == f"{party} failed 1 instruction that we never sent it"
        assert (failure["file"], failure["instructions"][0]["mpan"]) == (None, None)
        assert Case.objects.get().closed_at is None

    def test_odd_values_spoil_nothing(self, service):
        odd = [
            Failed(n, "\0", "99999999", data="\0") for n in ("x", "9" * 30, "", 0, "-1", "1.5", 4)
        ]

        result = receive(service, d0023(Failed(1, "nonsense", ""), *odd))

        assert (result["accepted"], result["rejected"]) == (1, 7)
        [one] = show(service, result["failures"][0]["failure"])["instructions"]
        assert (one["named"], one["mpan"], one["significant_date"]) == ("nonsense", MPAN, None)

    def test_a_dry_run_opens_nothing(self, service):
        result = receive(service, d0023(Failed(1)), "--dry-run")

        assert (result["dry_run"], result["status"], result["id"]) == (True, "processed", None)
        assert titles(result) == ["1 instruction failed in D0209 1 to NDAA:B"]
        assert not (Failure.objects.exists())
        assert not (Case.objects.exists())

    @pytest.mark.parametrize(
        ("failed", "title", "status"),
        [
            (
                [Failed(4, "DEMO", codes=("N0F",))],
                "D0209 3 to NDAA:B, a Full Refresh, failed",
                "open",
            ),
            (
                [Failed(4, "DEMO", codes=("N0T", "N0A"))],
                "D0209 3 to NDAA:B was loaded",
                "information",
            ),
            (
                [Failed(4, "DEMO", codes=("N0A",)), Failed(4, mpan(3))],
                "1 point failed in D0209 3 to NDAA:B",
                "open",
            ),
            ([Failed(4, mpan(4))], "NDAA:B failed 1 instruction that we never sent it", "open"),
        ],
    )
    def test_for_a_full_refresh(self, service, failed, title, status):
        asking.full(service, "NDAA:B")
        collect(service)

        [failure] = receive(service, d0023(*failed))["failures"]

        assert (failure["title"], failure["status"]) == (title, status)
        assert (Case.objects.get().closed_at is None) == (status == "open")


@pytest.mark.requirement("FLOW-40")
@pytest.mark.usefixtures("sent")
class TestP0035:
    def test_opens_a_case_for_the_file(self, service):
        [touched] = receive(service, p0035(stored().file_id, stored().file_id))["failures"]

        failure = show(service, touched["failure"])
        assert Case.objects.get().title == "D0209 1 to NDAA:B could not be loaded"
        assert failure["file"] == stored().name
        assert (failure["log"][0]["by"], failure["log"][0]["text"][:12]) == (
            "NDAA:B",
            "Bad checksum",
        )

    def test_from_a_supplier_finds_only_its_own(self, service):
        own, others = stored("ALFA:X"), stored()

        result = receive(service, p0035(own.file_id, others.file_id, "", party="ALFA:X"))

        assert titles(result) == [
            f"{own} could not be loaded",
            "ALFA:X could not load a file that we never sent it",
        ]
        assert (result["accepted"], result["rejected"]) == (1, 2)

    def test_a_dry_run_opens_nothing(self, service):
        result = receive(service, p0035(stored().file_id), "--dry-run")

        assert (len(result["failures"]), Case.objects.count()) == (1, 0)
