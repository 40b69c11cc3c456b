"""Each item against BSCP501 4.1, and on its way through import, `show` and export."""

import json
from typing import NamedTuple

import pytest

from smrs.register import items
from tests import factories

DECLARED = items.ITEMS | items.REGISTRATION | items.METER
NHH_ONLY = "Trade, NHH only"


class Spec(NamedTuple):
    name: str
    j: str
    owner: str
    need: str
    value: str
    from_j: str | None = None  # None if the item is not dated.
    start: str | None = None


def item(requirement, *fields):
    return pytest.param(Spec(*fields), id=fields[0], marks=pytest.mark.requirement(requirement))


SPECS = [
    item("REG-02", "profile_class", "J0071", "Supplier", NHH_ONLY, "02", "J0308", "2026-02-02"),
    item("REG-03", "mtc", "J0220", "Supplier", "Trade", "044", "J0301", "2026-02-03"),
    item("REG-04", "llfc", "J0147", "LDSO", "Trade", "007", "J0658", "2021-02-04"),
    item("REG-05", "supplier", "J0084", "ERDA", "Trade", "BRVO"),
    item("REG-05", "supply_start_date", "J0049", "ERDA", "Optional", "2025-05-05"),
    item("REG-05", "supply_end_date", "J0117", "ERDA", "Optional", "2026-12-05"),
    item("REG-06", "postcode", "J0263", "LDSO", "Create", "ZZ6 6ZZ"),
    item("REG-07", "uprn", "J1840", "LDSO", "Optional", "100000000007"),
    item("REG-08", "meter_operator", "J0178", "Supplier", "Trade", "MOPB", "J0210", "2026-02-08"),
    item("REG-09", "data_collector", "J0205", "Supplier", "Trade", "NDCB", "J0219", "2026-02-09"),
    item("REG-10", "data_aggregator", "J0183", "Supplier", "Trade", "NDAB", "J0334", "2026-02-10"),
    item(
        "REG-11", "energisation_status", "J0080", "Supplier", "Optional", "D", "J0297", "2026-02-11"
    ),
    item("REG-12", "gsp_group", "J0066", "LDSO", "Create", "_C", "J0306", "2020-02-12"),
    item("REG-13", "measurement_class", "J0082", "Supplier", "Trade", "B", "J0307", "2026-02-13"),
    item("REG-14", "ssc", "J0076", "Supplier", NHH_ONLY, "0151", "J0300", "2026-02-14"),
    item("REG-15", "trading_1998", "", "LDSO", "Create", "N"),
    item("REG-16", "ers_id", "", "LDSO", "Optional", "ERS16"),
    item("REG-17", "disconnection_date", "J0473", "LDSO", "Optional", "2026-02-17"),
    item("REG-18", "green_deal_start_date", "J1787", "Supplier", "Optional", "2016-02-18"),
    item("REG-18", "green_deal_end_date", "J1788", "Supplier", "Optional", "2036-02-18"),
    item("REG-19", "smso", "J1837", "Supplier", "Optional", "SMSO", "J1838", "2026-02-19"),
    item("REG-20", "smets_version", "J1839", "Supplier", "Optional", "SMETS2"),
    item("REG-21", "ihd_status", "J1835", "Supplier", "Optional", "I", "J1836", "2026-02-21"),
    item("REG-22", "dcc_service_flag", "J1833", "DSP", "Optional", "A", "J1834", "2022-02-22"),
    item("REG-23", "primary_mpan", "J2243", "Supplier", "Optional", "9912345678906"),
    item("REG-26", "metered", "", "LDSO", "Create", "N"),
    item("REG-27", "energy_flow", "", "LDSO", "Create", "E", "", "2020-02-27"),
]


def answers(service, *options):
    """The point as `show` and as the export give it."""
    shown = json.loads(service.run("show", factories.MPAN, "--json", *options).out)
    [exported] = service.export(*options)
    return shown, exported


def assert_survives(service, cells, *options):
    for record in answers(service, *options):
        assert {column: record[column] for column in cells} == cells


@pytest.mark.parametrize("spec", SPECS)
class TestEachItem:
    def test_is_declared_as_the_appendix_has_it(self, spec):
        ours = DECLARED[spec.name]

        assert (ours.j, ours.owner.value, ours.need.value) == (spec.j, spec.owner, spec.need)
        assert (ours.from_j if spec.name in items.DATED else None) == spec.from_j

    def test_survives_with_its_date(self, bare, spec):
        cells = {spec.name: spec.value} | ({f"{spec.name}_from": spec.start} if spec.start else {})

        bare.import_rows(factories.row(**cells))

        assert_survives(bare, cells)


@pytest.mark.requirement("REG-01")
def test_an_mpan_is_text_and_names_one_point(bare):
    bare.import_rows(factories.row(), factories.row(mpan="99 0000 0000 015"))

    assert_survives(bare, {"mpan": "9900000000015"})


@pytest.mark.requirement("REG-04")
@pytest.mark.parametrize(("given", "kept"), [("Y", "Y"), (None, "N")])
def test_a_default_llfc_is_marked(bare, given, kept):
    bare.import_rows(factories.row(llfc_is_default=given))

    assert_survives(bare, {"llfc_is_default": kept})


@pytest.mark.requirement("REG-06")
def test_an_address_has_nine_lines(bare):
    lines = {f"address_{number}": f"LINE {number}" for number in range(1, 10)}

    bare.import_rows(factories.row(**lines))

    assert_survives(bare, lines)
    assert [(items.UNDATED[name].j, items.UNDATED[name].owner.value) for name in lines] == [
        (f"J{number}", "LDSO") for number in range(1036, 1045)
    ]


@pytest.mark.parametrize(
    ("agent", "j"),
    [
        pytest.param("meter_operator", "J0675", marks=pytest.mark.requirement("REG-08")),
        pytest.param("data_collector", "J0218", marks=pytest.mark.requirement("REG-09")),
        pytest.param("data_aggregator", "J0163", marks=pytest.mark.requirement("REG-10")),
    ],
)
def test_an_agent_has_the_type_given_or_else_that_of_its_points_class(bare, agent, j):
    column = f"{agent}_type"

    bare.import_rows(
        factories.row(1), factories.row(2, factories.HH), factories.row(3, **{column: "HH"})
    )

    assert [row[column] for row in bare.export()] == ["N", "H", "H"]
    assert items.DATED[agent].qualifier.j == j


@pytest.mark.requirement("REG-11")
def test_an_energisation_status_makes_a_point_traded(bare):
    bare.import_rows(factories.row(energisation_status_from="2026-03-01"))

    assert [answers(bare, "--on", day)[0]["status"] for day in ("2026-02-28", "2026-03-01")] == [
        "Registered",
        "Traded",
    ]


@pytest.mark.requirement("REG-15", "REG-26", "REG-27")
def test_three_items_needed_to_create_a_point_have_defaults(bare):
    bare.import_rows()

    defaults = {"trading_1998": "Y", "metered": "Y", "energy_flow": "I"}
    assert_survives(bare, defaults | {"energy_flow_from": "2020-04-01"})


@pytest.mark.requirement("REG-18")
def test_the_green_deal_database_also_owns_its_dates():
    shared = {name for name, one in DECLARED.items() if one.also_owner is items.Owner.GDCC}

    assert shared == {"green_deal_start_date", "green_deal_end_date"}


@pytest.mark.requirement("REG-24", "REG-25")
class TestMeters:
    FILE = f"""mpan,serial_number,meter_type,installation_date,removal_date,asset_provider,\
asset_provider_from
{factories.MPAN},OLD1,N,2020-04-01,2024-01-10,MAPA,2020-04-01
{factories.MPAN},0002,K,2021-01-01,,MAPA,2021-01-01
{factories.MPAN},0002,K,2021-01-01,,MAPB,2025-01-01
{factories.MPAN},NEW3,S2A,2024-01-10,,MAPA,2024-02-01
"""

    def test_are_declared_as_the_appendix_has_them(self):
        assert {name: one.j for name, one in items.METER.items() if one.j} == {
            "serial_number": "J0004",
            "meter_type": "J0483",
            "installation_date": "J0848",
            "removal_date": "J1269",
            "asset_provider": "J1677",
            "asset_provider_from": "J1682",
        }
        kinds = {(one.owner.value, one.need.value) for one in items.METER.values()}
        assert kinds == {("MOA", "Optional")}

    def test_survive_with_their_dates(self, bare):
        bare.import_rows(options=["--meters", bare.file(self.FILE)])

        lines = bare.run("register", "export", "--history", "--meters").out.splitlines()

        assert [line.rsplit(",", 4)[0] for line in lines] == self.FILE.splitlines()

    @pytest.mark.parametrize(
        ("day", "fitted"),
        [
            ("2024-01-09", {"OLD1": "MAPA", "0002": "MAPA"}),
            ("2024-01-10", {"0002": "MAPA", "NEW3": None}),
            ("2025-01-01", {"0002": "MAPB", "NEW3": "MAPA"}),
        ],
    )
    def test_are_given_for_a_day_under_that_days_provider(self, bare, day, fitted):
        bare.import_rows(options=["--meters", bare.file(self.FILE)])

        for meters in answers(bare, "--on", day)[0]["meters"], bare.export("--on", day, "--meters"):
            assert {one["serial_number"]: one["asset_provider"] or None for one in meters} == fitted
