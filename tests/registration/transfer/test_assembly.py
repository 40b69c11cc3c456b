"""What a point's rows mean, read as the import reads them."""

from itertools import permutations

import pytest

from registration.transfer import columns
from registration.transfer.assembly import Assembly, Row
from tests import factories
from tests.factories import HH, MPAN, row

NO_SUPPLIER = {"items": {}, "supplier": None, "supply_start_date": None}


def assemble(*rows):
    parsed = []
    for line, cells in enumerate(rows, start=2):
        texts = ["" if cell is None else str(cell) for cell in cells.values()]
        values, faults = columns.parse(columns.REGISTER, list(cells), texts)
        assert not faults
        parsed.append(Row(line, values))
    assembly = Assembly(MPAN, 1)
    return assembly.point(parsed, says_what_is_carried=False), assembly


def point(*rows):
    timeline, assembly = assemble(*rows)
    assert not assembly.faults
    return timeline


def values(timeline, name):
    return [(str(one.start), one.value) for one in timeline.values.get(name, ())]


def supplies(timeline):
    """Each supplier with its first day, and the day after its last."""
    return [(one.supplier, str(one.start), str(one.end)) for one in timeline.registrations]


def brvo(start, **cells):
    return row(**{"from_date": start, "supplier": "BRVO", "supply_start_date": start, **cells})


class TestDates:
    def test_a_suppliers_item_starts_no_earlier_than_the_supply(self):
        timeline = point(row())

        assert values(timeline, "llfc") == [("2020-04-01", "100")]
        assert values(timeline, "mtc") == [("2026-01-01", "801")]

    def test_and_no_earlier_than_its_row(self):
        timeline = point(row(supply_start_date="2015-01-01"))

        assert supplies(timeline) == [("ALFA", "2015-01-01", "9999-12-31")]
        assert values(timeline, "mtc") == [("2020-04-01", "801")]

    def test_a_supply_with_no_start_begins_with_its_row(self):
        assert supplies(point(row(supply_start_date=None)))[0][1] == "2020-04-01"

    def test_an_items_own_date_before_the_supply_is_moved_with_a_warning(self):
        timeline, assembly = assemble(row(mtc_from="2019-01-01"))

        assert values(timeline, "mtc") == [("2026-01-01", "801")]
        assert assembly.warnings == [(2, "mtc_from moved to supply_start_date")]


class TestCells:
    def test_a_half_hourly_bills_00_is_no_profile_class(self):
        assert point(row(items=HH, profile_class="0", profile_class_from="2026-01-01")) == point(
            row(items=HH)
        )

    def test_null_is_an_empty_cell_and_not_a_party(self):
        assert point(row(smso="NULL", address_2="NULL", uprn="\\N")) == point(row())

    def test_an_end_in_9999_is_no_end(self):
        never = dict.fromkeys(["supply_end_date", "disconnection_date"], "31/12/9999")

        assert point(row(**never)) == point(row())

    def test_a_status_may_be_written_out(self):
        assert point(row(energisation_status="Energised")) == point(row())


class TestHistory:
    ROWS = (
        row(**NO_SUPPLIER),
        row(from_date="2026-01-01"),
        row(from_date="2026-02-01", llfc="104", mtc="044"),
        brvo("2026-04-01", llfc="104"),
    )

    def test_has_only_what_changes_whatever_the_order_of_its_rows(self):
        for rows in permutations(self.ROWS):
            timeline = point(*rows)

            assert values(timeline, "llfc") == [("2020-04-01", "100"), ("2026-02-01", "104")]
            assert values(timeline, "mtc") == [
                ("2026-01-01", "801"),
                ("2026-02-01", "044"),
                ("2026-04-01", "801"),
            ]
            assert supplies(timeline) == [
                ("ALFA", "2026-01-01", "2026-04-01"),
                ("BRVO", "2026-04-01", "9999-12-31"),
            ]

    def test_an_empty_cell_ends_a_value(self):
        timeline = point(row(), row(items=HH, from_date="2026-03-01"))

        assert values(timeline, "ssc") == [("2026-01-01", "0393"), ("2026-03-01", None)]

    def test_an_empty_supplier_ends_the_supply_with_a_warning(self):
        timeline, assembly = assemble(row(), row(from_date="2026-03-01", **NO_SUPPLIER))

        assert supplies(timeline) == [("ALFA", "2026-01-01", "2026-03-01")]
        assert assembly.warnings == [(3, "An empty supplier ends the one before")]

    def test_a_switch_that_gives_none_of_the_suppliers_items_carries_them_over(self):
        era = point(row(), brvo("2026-04-01", items={})).eras[-1]

        assert {name: one.value for name, one in era.values.items() if one.carried} == factories.NHH

    def test_a_supplier_that_returns_after_its_end_has_a_second_registration(self):
        timeline = point(
            row(supply_start_date=None, supply_end_date="2021-03-31"),
            row(supply_start_date=None, from_date="2023-01-01"),
        )

        assert supplies(timeline) == [
            ("ALFA", "2020-04-01", "2021-04-01"),
            ("ALFA", "2023-01-01", "9999-12-31"),
        ]

    def test_a_supplys_end_may_be_on_any_of_its_rows(self):
        timeline = point(row(supply_end_date="2026-05-31"), row(from_date="2026-02-01", mtc="044"))

        assert supplies(timeline) == [("ALFA", "2026-01-01", "2026-06-01")]

    def test_rows_may_share_a_from_date_if_their_own_dates_put_them_in_order(self):
        rows = (
            row(supply_end_date="2026-03-31"),
            row(supplier="BRVO", supply_start_date="2026-04-01"),
            row(supplier="BRVO", supply_start_date="2026-04-01", mtc="044", mtc_from="2026-05-01"),
        )

        for timeline in (point(*order) for order in permutations(rows)):
            assert [one[0] for one in supplies(timeline)] == ["ALFA", "BRVO"]
            assert values(timeline, "mtc")[1:] == [("2026-04-01", "801"), ("2026-05-01", "044")]

    def test_an_agent_named_before_the_class_is_not_appointed_again_with_it(self):
        timeline = point(row(items={"data_collector": "NDCA"}), row(from_date="2026-02-01"))

        assert values(timeline, "data_collector") == [("2026-01-01", "NDCA")]

    def test_the_last_address_is_kept_whole(self):
        timeline, assembly = assemble(
            row(address_1="PLOT 7", address_2="NEW ESTATE", uprn="7"), row(from_date="2026-02-01")
        )

        given = [timeline.details.get(name) for name in ("address_1", "address_2", "uprn")]
        assert given == ["1 MILL ROAD", None, "7"]
        assert [line for line, _ in assembly.warnings] == [3]


@pytest.mark.requirement("REG-30")
@pytest.mark.parametrize(
    "rows",
    [
        pytest.param([row(), row(supplier="BRVO")], id="the same dates"),
        pytest.param([row(), row(supplier="BRVO", supply_start_date="2026-04-01")], id="no end"),
        pytest.param([row(supply_end_date="2026-04-01"), brvo("2026-04-01")], id="by a day"),
        pytest.param(
            [row(supply_end_date="2026-04-01"), brvo("2026-04-01", from_date="2020-04-01")],
            id="by a day, under one from_date",
        ),
        pytest.param([row(), brvo("2026-01-01")], id="the same start"),
        pytest.param([row(), brvo("2025-01-01", from_date="2026-04-01")], id="an earlier start"),
    ],
)
def test_suppliers_may_not_overlap(rows):
    timeline, assembly = assemble(*rows)

    [(line, cause)] = assembly.faults
    assert (timeline, line, "overlap" in cause) == (None, 3, True)


@pytest.mark.parametrize(
    ("rows", "line", "cause"),
    [
        ([row(), row(llfc="104")], 3, "two rows differ"),
        ([row(gsp_group=None)], 2, "gsp_group is empty"),
        ([row(), row(from_date="2026-02-01", gsp_group=None)], 3, "gsp_group is empty"),
        ([row(postcode=None)], 2, "postcode is empty"),
        ([row(address_1=None)], 2, "address_1 is empty"),
        ([row(supplier=None)], 2, "but supplier is empty"),
        ([row(smso_from="2026-02-01")], 2, "smso_from is given, but smso is empty"),
        ([row(supply_end_date="2025-12-31")], 2, "supply_end_date is before"),
        ([row(supply_end_date="2026-02-01", mtc_from="2026-02-02")], 2, "after the last day"),
        ([row(), row(from_date="2026-02-01", llfc="104", llfc_from="2019-01-01")], 3, "clashes"),
        ([row(primary_mpan=MPAN)], 2, "own MPAN"),
        ([row(green_deal_start_date="2020-01-02", green_deal_end_date="2020-01-01")], 2, "before"),
        (
            [row(supply_end_date="2026-01-31"), row(from_date="2026-02-01", llfc="104")],
            3,
            "last day of the whole supply",
        ),
        (
            [
                row(supply_end_date="2026-05-31"),
                row(from_date="2026-02-01", supply_end_date="2026-04-30"),
            ],
            3,
            "last day of the whole supply",
        ),
    ],
)
def test_rows_that_contradict_themselves_are_faults(rows, line, cause):
    timeline, assembly = assemble(*rows)

    assert (timeline, [at for at, _ in assembly.faults]) == (None, [line])
    assert cause in assembly.faults[0][1]
