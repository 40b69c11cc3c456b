from datetime import date, timedelta

import pytest

from registration.mhhs import modes
from smrs.register.timeline import Status
from tests import factories
from tests.factories import SSD, TODAY
from tests.registration import life
from tests.registration.mhhs import parties
from tests.registration.mhhs.desk import Desk, migrated
from tests.registration.mhhs.parties import SITE, at

pytestmark = pytest.mark.requirement("RMP-04")
DAY = timedelta(days=1)
MARCH, JULY, AUGUST = date(2026, 3, 1), date(2026, 7, 1), date(2026, 8, 1)
LEGACY = ("measurement_class", "mtc", "profile_class", "ssc", "data_aggregator", "data_collector")


def records(desk, flow):
    return [(str(m.recipient), *m.records) for m in desk.flows if m.flow == flow]


def test_migrating_ends_the_legacy_record_and_the_aggregators_appointment():
    desk = Desk()

    assert desk.distributor("migrate", JULY, **SITE) == []

    assert desk.on(JULY - DAY, *LEGACY) == ["A", "801", "01", "0393", "NDAA", "NDCA"]
    assert desk.on(JULY, *LEGACY) == [None] * 6
    assert desk.point.details["mhhs_from"] == JULY
    assert desk.point.status(TODAY) is Status.TRADED
    [(recipient, *lines)] = records(desk, "D0209")
    assert recipient == "NDAA:B"
    assert "DAA|20260101|20260101|20260630" in [line.rstrip("|") for line in lines]
    assert {message.flow for message in desk.flows} == {"D0209"}


@pytest.mark.requirement("RMP-17", "RMP-19")
@pytest.mark.parametrize(
    ("segment", "held", "sent"), [("S", "S", "M"), ("A", "T", "M"), ("U", "3", "3")]
)
def test_the_meter_operator_serves_on_under_its_true_code_and_css_hears_the_legacy_one(
    segment, held, sent
):
    desk = Desk()

    desk.distributor("migrate", JULY, **SITE | {"market_segment": segment})

    assert desk.point.era_on(JULY).values["meter_operator"][:3] == (JULY, "MOPA", held)
    assert desk.on(JULY, "data_service") == ["NDCA"]
    assert desk.appointments() == [[(sent, "MOPA", "2026-07-01")]]
    assert desk.names == ["IF-036 MSAppActive", "IF-036 DSAppActive"]
    assert desk.only("MSApp").blocks["B014"]["appointmentScenario"] == "MCA"


def test_a_change_of_mhhs_from_alone_is_a_migration():
    desk = Desk()

    assert desk.distributor("change", mhhs_from=JULY) == []
    assert desk.point.mhhs == [(JULY, date.max)]


@pytest.mark.parametrize(("day", "codes"), [(MARCH - DAY, []), (MARCH, ["62"]), (TODAY, ["62"])])
def test_a_d0205_is_refused_for_days_under_mhhs_only(day, codes):
    desk = migrated()

    assert desk.d0205(on=day, data_collector="NDCB") == codes


def test_an_earlier_day_is_corrected_without_touching_days_under_mhhs():
    desk = migrated()

    assert desk.d0205(on=date(2026, 2, 1), data_aggregator="NDAB", meter_operator="MOPB") == []

    assert desk.on(MARCH - DAY, "data_aggregator", "meter_operator") == ["NDAB", "MOPB"]
    assert desk.on(MARCH, "data_aggregator", "meter_operator") == [None, "MSVA"]
    told = {recipient: "".join(lines) for recipient, *lines in records(desk, "D0209")}
    assert "DAA|20260101|20260201|20260228" in told["NDAB:B"]
    assert desk.sent == []


def test_going_back_restores_the_legacy_record_and_ends_the_services():
    desk = migrated(smdr="MDRA")

    assert desk.distributor("reverse-migrate", JULY) == []

    assert desk.point.mhhs == [(MARCH, JULY)]
    assert "mhhs_from" not in desk.point.details
    assert desk.on(JULY, *LEGACY) == ["A", "801", "01", "0393", "NDAA", "NDCA"]
    assert desk.on(JULY, "meter_operator", "data_service", "smdr") == ["MOPA", None, None]
    assert desk.names == ["IF-003 MSDeAppRM", "IF-003 DSDeAppRM", "IF-003 ReverseMigNotification"]
    assert desk.only("Reverse").blocks["B094"] == {"MHHSRegimeEndDate": "2026-06-30T23:59:59+01:00"}
    assert "DAA|20260101|20260701|" in "".join(records(desk, "D0209")[0])
    assert [recipient for recipient, *_ in records(desk, "D0204")] == ["ALFA:X"]
    assert desk.d0205(on=JULY, data_collector="NDCB") == []
    assert desk.d0205(on=JULY - DAY, data_collector="NDCB") == ["62"]


@pytest.mark.requirement("RMP-18")
def test_css_hears_of_an_operator_and_a_retriever_that_leave_with_no_successor():
    desk = Desk(False, new_points="mhhs")
    desk.distributor(
        "create", SSD, **{k: v for k, v in life.create().items() if k not in life.act("")}
    )
    desk.switch("secured", "ALFA", SSD)
    desk.dip(parties.request("MSVA", SSD), parties.answer("MSVA", SSD))
    desk.dip(parties.request("DSVA", SSD, smdr="MDRA"), parties.answer("DSVA", SSD))
    desk.dip(parties.energise())

    assert desk.distributor("reverse-migrate", JULY) == []

    assert desk.appointments() == [[("M", None, "2026-07-01")], [("SMDR", None, "2026-07-01")]]
    assert "Ask ALFA for a D0205 from 2026-07-01" in desk.decision.alert


def test_a_move_is_cancelled_by_the_opposite_on_its_own_date():
    desk = Desk()
    legacy = desk.point
    desk.distributor("migrate", JULY)

    assert desk.distributor("reverse-migrate", JULY) == []

    assert desk.point == legacy
    assert "DAA|20260101|20260101|" in "".join(records(desk, "D0209")[0])
    assert desk.only("MSDeAppRM").to >= {"MOPA"}


def test_a_point_can_migrate_a_second_time():
    desk = migrated()
    desk.distributor("reverse-migrate", JULY)

    assert desk.distributor("migrate", AUGUST) == []

    assert desk.point.mhhs == [(MARCH, JULY), (AUGUST, date.max)]
    assert [desk.on(day, "data_aggregator")[0] for day in (SSD, MARCH, JULY, AUGUST)] == [
        *("NDAA", None, "NDAA", None)
    ]


@pytest.mark.parametrize(
    ("action", "day", "cells", "rule"),
    [
        ("migrate", JULY, {"llfc": "100"}, "MIG-102"),
        ("migrate", JULY, {"market_segment": "Z"}, "MIG-101"),
        ("migrate", date(2021, 1, 1), {"data_service": "DSVA"}, "MIG-102 MIG-302 MIG-303"),
        ("migrate", date(2028, 1, 1), {}, "MIG-302"),
        ("migrate", SSD - DAY, {}, "MIG-303"),
        ("reverse-migrate", JULY, {}, "MIG-301"),
    ],
)
def test_a_faulty_migration_is_rejected_with_every_reason(action, day, cells, rule):
    assert Desk().distributor(action, day, **cells) == rule.split()


def test_a_migrated_point_does_not_migrate_again_or_go_back_before_it_came():
    assert migrated().distributor("migrate", JULY) == ["MIG-301"]
    assert "MIG-301" in migrated().distributor("reverse-migrate", MARCH - DAY)


def test_a_distributors_change_goes_by_its_own_date():
    desk = Desk()
    desk.distributor("migrate", JULY, **SITE)

    desk.distributor("change", TODAY, llfc="104")
    assert [m.flow for m in desk.flows if m.recipient.role == "X"] == ["D0171"]
    assert desk.names == ["IF-018 DUOSTariffIDChg"]

    desk.distributor("change", AUGUST, llfc="100")
    assert desk.flows == []
    assert desk.only("IF-018").blocks["B024"] == {
        "DUOSTariffID": "100",
        "DUOSTariffIDEffectiveFromDate": at(AUGUST),
    }


def test_an_imported_migration_is_spelt_out_by_the_first_change_and_tells_no_one_of_it():
    desk = Desk(factories.timeline(details={"mhhs_from": MARCH}))

    assert desk.distributor("change", postcode="ZZ2 2ZZ") == []

    assert desk.on(MARCH, "data_aggregator", "meter_operator", "data_service") == [
        None,
        "MOPA",
        "NDCA",
    ]
    assert (desk.flows, desk.names) == ([], ["IF-018 AddressChg"])
    assert [kind for kind, _ in desk.css] == ["UpdateRMP"]
    assert modes.conform(desk.point, 99) is desk.point


@pytest.mark.parametrize(
    ("setting", "cells", "is_mhhs"),
    [
        ("legacy", {}, False),
        ("mhhs", {}, True),
        ("mhhs", {"settlement_mode": "legacy"}, False),
        ("legacy", {"settlement_mode": "MHHS"}, True),
        ("legacy", {"mhhs_from": TODAY}, True),
    ],
)
def test_a_new_point_takes_the_mode_given_or_else_the_settings(setting, cells, is_mhhs):
    desk = Desk(False, new_points=setting)

    assert (
        desk.distributor("create", address_1="1", postcode="ZZ1 1ZZ", gsp_group="_H", **cells) == []
    )

    assert desk.point.is_mhhs(TODAY) is is_mhhs
    assert desk.names == ["IF-050 MPANCreation"] * is_mhhs
