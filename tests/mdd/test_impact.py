import pytest

from mdd import impact
from smrs.cases.models import Case
from tests.factories import HH, MPAN, change, mpan, row
from tests.mdd.flows import d0270, llfc

pytestmark = pytest.mark.requirement("MDD-07")

_AREA = ["MTC|0|{0}|19960401|T|F|||||||", "MPA|0|DEMO|19960401|||||||"]


def role(mpid, code, to):
    return [f"MAP|0|{mpid}|A company|", f"MPR|2|{code}|19960401|{to}||ZZ1 1ZZ"]


def pair(mtc, record):
    return [_AREA[0].format(mtc), _AREA[1], record]


def found(service, *arguments):
    rows = service.run("mdd", "invalid", *arguments).rows
    return [(one["mpan"], one["item"], one["code"], one["invalid_from"]) for one in rows]


@pytest.mark.parametrize(
    ("records", "expected"),
    [
        ([llfc(3, "100")], (MPAN, "llfc", "100", "2026-06-15")),
        ([llfc(2, "100", "20260630")], (MPAN, "llfc", "100", "2026-07-01")),
        (
            [llfc(2, "100", "20260630"), llfc(1, "100", start="20260702")],
            (MPAN, "llfc", "100", "2026-07-01"),
        ),
        ([llfc(2, "100", "20260630"), llfc(1, "100", start="20260701")], None),
        ([llfc(3, "100"), llfc(1, "100", start="20260615")], None),
        ([llfc(3, "104")], None),
        (role("HDAA", "A", "20260615"), (mpan(2), "data_aggregator", "HDAA", "2026-06-16")),
        (role("BOTH", "A", "20260101"), None),
        (role("BOTH", "B", "20260101"), (MPAN, "data_aggregator", "BOTH", "2026-06-15")),
        (role("BRVO", "X", "20260101"), (mpan(2), "supplier", "BRVO", "2026-06-15")),
        (
            ["SCE|0|0393|One rate|19960401||I", "VSD|0|1|19960401|", "ASD|3|_H|19960401|"],
            (MPAN, "gsp_group+profile_class+ssc", "_H 01 0393", "2026-06-15"),
        ),
        (pair(801, "VMS|3|0393|19960401|"), (MPAN, "mtc+ssc", "801 0393", "2026-06-15")),
        (pair(845, "VML|3|H86|19960401|"), (mpan(2), "mtc+llfc", "845 H86", "2026-06-15")),
    ],
)
def test_lists_the_same_points_before_and_after_a_load(service, records, expected):
    service.import_rows(row(data_aggregator="BOTH"), row(2, HH, llfc="H86", supplier="BRVO"))
    path, expected = service.file(d0270(2, *records)), [expected] if expected else []

    assert found(service, path) == expected
    service.run("mdd", "load", path)

    assert found(service) == found(service, "--last") == expected
    assert Case.objects.filter(key__startswith="mdd").count() == len(expected)


def test_a_future_value_counts_and_a_past_one_does_not(service):
    service.import_rows()
    service.receive(change(data_collector="NDCB", on=row()["supply_start_date"].replace(month=6)))
    service.receive(change(meter_operator="MOPB", on=row()["supply_start_date"].replace(month=7)))
    ended = [*role("NDCA", "D", "20251231"), *role("MOPB", "M", "20251231")]

    assert found(service, service.file(d0270(2, *ended))) == [
        (MPAN, "meter_operator", "MOPB", "2026-07-01")
    ]


def test_a_disconnected_point_and_a_missing_table_are_left_out(service):
    gone = row(2, {}, supplier=None, supply_start_date=None, llfc="104")
    service.import_rows(row(), gone | {"disconnection_date": "2026-05-01"})

    assert found(service, service.file(d0270(2, llfc(3, "104")))) == []
    assert "makes 0 points invalid" in service.load_mdd(without=["Profile_Class"]).out


def test_a_load_shows_a_capped_list_opens_one_case_and_alters_no_point(service):
    service.import_rows(*map(row, range(1, 31)))
    path, before = service.file(d0270(2, llfc(3, "100"))), service.export()

    assert "would make 30 points invalid" in service.run("mdd", "load", path, "--dry-run").out
    assert not Case.objects.exists()
    output = service.run("mdd", "load", path)

    assert output.out.count(": llfc 100, from") == impact.SAMPLE
    assert [case.title for case in Case.objects.all()] == ["MDD 2 leaves 30 points invalid"]
    assert service.export() == before

    service.run("mdd", "load", service.file(d0270(3, llfc(1, "2A"))))
    assert (len(found(service)), found(service, "--last")) == (30, [])
