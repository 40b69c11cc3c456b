import pytest
from django.core.management import CommandError

from reporting.models import Relief
from smrs.gateway import blobs
from tests.reporting import lateness
from tests.reporting.lateness import days, excuse, levels, report

WHY = "--reference", "Panel 361/05", "--reason", "A bulk change"


@pytest.fixture
def late(service):
    lateness.open_market(service)
    lateness.outage(service)
    return service


@pytest.mark.requirement("SLA-12")
def test_an_excused_day_costs_nothing_and_uses_no_allowance_until_it_is_revoked(late):
    excuse(late, "06-15", "--evidence", late.file(b"%PDF", "notice.pdf"))
    relief = Relief.objects.get()

    assert levels(late) == {"06-16": (2, 2), "06-17": (1, 1)}
    assert report(late)["suppliers_total"] == "0.00"
    assert "Force Majeure (FM-1). Level 3 for suppliers" in days(late)["06-15"]["remarks"]
    assert days(late)["06-15"]["supplier_delivered_at"].startswith("2026-06-18")
    assert (relief.name, b"".join(blobs.chunks(relief.blob_id))) == ("notice.pdf", b"%PDF")

    late.run("relief", "revoke", relief.pk, "--reason", "Not upheld")

    assert report(late)["suppliers_total"] == "5250.00"
    assert late.run("relief", "list").rows[0]["revocation_reason"] == "Not upheld"
    with pytest.raises(CommandError, match="already revoked"):
        late.run("relief", "revoke", relief.pk, "--reason", "Again")


@pytest.mark.requirement("SLA-11")
def test_an_extension_moves_every_deadline_and_the_longest_applies(late):
    late.run("relief", "extend", "2026-06-15", "--to", "16/06/2026", "--days", 1, *WHY)
    assert levels(late) == {"06-15": (2, 2), "06-16": (1, 1), "06-17": (1, 1)}

    late.run("relief", "extend", "2026-06-15", "--days", 2, *WHY)
    assert levels(late)["06-15"] == (1, 1)


@pytest.mark.requirement("SLA-10", "SLA-11")
def test_an_extension_does_not_move_the_quarter(service):
    lateness.open_market(service)
    lateness.drop(lateness.for_suppliers(), "06-26 11:00")
    service.run("relief", "extend", "2026-06-26", "--days", 5, *WHY)
    lateness.at(service, "07-09 09:00")

    totals = [report(service, "damages", one)["suppliers_total"] for one in ("2026Q2", "2026Q3")]

    assert totals == ["5000.00", "0.00"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["06-17", "--to", "2026-06-16"], "is before the first"),
        (["06-20", "--to", "2026-06-21"], "Only a Working Day"),
        (["06-12"], "before this installation began"),
        (["06-23"], "cannot be excused before it opens"),
        (["06-16", "--reference", " "], "Give the decision's reference"),
        (["06-16", "--reason", ""], "Give the reason"),
        (["06-16", "--evidence", "missing.pdf"], "No such file"),
        (["06-15"], "is already recorded"),
    ],
)
def test_a_bad_record_is_refused(bare, arguments, cause):
    lateness.at(bare, "06-22 09:00")
    excuse(bare, "06-15")

    with pytest.raises(CommandError, match=cause):
        excuse(bare, *arguments)

    assert Relief.objects.count() == 1


@pytest.mark.parametrize("size", [0, (10 << 20) + 1])
def test_evidence_that_is_empty_or_too_large_is_refused(bare, size):
    with pytest.raises(CommandError, match="larger than 10 MB"):
        excuse(bare, "06-15", "--evidence", bare.file(bytes(size)))
