"""Every cell of the gas table in REC Schedule 27 2.4, and the other rules. No database."""

import json
from datetime import timedelta
from itertools import permutations

import pytest

from registration.channels import css_format
from registration.gas import cdsp_format, queries, registrations, updates
from registration.gas.points import Point
from smrs.core import mprns
from smrs.core.errors import BadValue
from tests.factories import MPAN, SSD, TODAY
from tests.registration.gas.sending import MPRN, RECORDED, change, create, event

DAY = timedelta(days=1)
# Typed from the Schedule: CSS status, registration, de-activation and permitted reversions.
TABLE = {
    "Live": ("Operational", True, False, set()),
    "Isolated": ("Dormant", True, True, {"Live"}),
    "Dead": ("Terminated", False, True, {"Isolated", "Live"}),
    "Extinct": ("Terminated", False, True, set()),
}
ROWS = list(TABLE)
EXCLUDED = ["nts", "shared", "supplier_exempt", "lpg"]


def decide(point, sent):
    if "eventId" in sent:
        return registrations.decide(css_format.read_gas(1, json.dumps(sent)).notice, point, TODAY)
    row = cdsp_format.Row(2, 1, {name: str(value) for name, value in sent.items()})
    return updates.decide(cdsp_format.update(row), point, TODAY)


def after(*steps):
    point = None
    for step in steps:
        ruling = decide(point, step)
        assert ruling.findings.reasons == []
        point = ruling.after or point
    assert Point.from_json(MPRN, json.loads(json.dumps(point.as_json()))) == point
    return point


def at(status, *, registered=False):
    first = [event("secured", start=SSD)] * registered
    return after(create(), *first, change(TODAY - DAY, **RECORDED[status]))


def broken(ruling):
    assert bool(ruling.findings.reasons) <= (ruling.after is None and not ruling.messages)
    return [reason.rule for reason in ruling.findings.reasons]


def told(ruling):
    return [(one.flow, json.loads(one.records[0]).get("rmpStatus")) for one in ruling.messages]


def data(ruling):
    [message] = ruling.messages
    return message.flow, json.loads(message.records[0])


@pytest.mark.parametrize("status", ROWS)
class TestTheTable:
    @pytest.mark.requirement("GAS-01")
    def test_mapped_status(self, status):
        assert at(status).rmp_status == TABLE[status][0]

    @pytest.mark.requirement("GAS-02")
    @pytest.mark.parametrize("kind", ["pending", "secured"])
    @pytest.mark.parametrize("is_switch", [False, True], ids=["initial", "switch"])
    def test_registration(self, status, is_switch, kind):
        ruling = decide(at(status, registered=is_switch), event(kind, "GSB", TODAY + DAY))

        assert broken(ruling) == ([] if TABLE[status][1] else ["GAS-604"])
        assert bool(ruling.after) is TABLE[status][1]

    @pytest.mark.requirement("GAS-02")
    def test_deactivation(self, status):
        ending = event("deactivated", start=SSD, supplyEndDate=str(TODAY))

        ruling = decide(at(status, registered=True), ending)

        assert broken(ruling) == ([] if TABLE[status][2] else ["GAS-608"])
        assert not ruling.after or ruling.after.supply_on(TODAY + DAY) is None


@pytest.mark.requirement("GAS-02", "GAS-05", "GAS-09")
@pytest.mark.parametrize(("old", "new"), list(permutations(ROWS, 2)))
def test_any_move_down_is_allowed_and_only_the_listed_reversions(old, new):
    ruling = decide(at(old), change(**RECORDED[new]))

    if ROWS.index(new) > ROWS.index(old) or new in TABLE[old][3]:
        assert told(ruling) == [("UpdateRMP", TABLE[new][0])]
    else:
        assert broken(ruling) == ["GAS-301"]
        assert f"is {old} cannot become {new}" in ruling.findings.reasons[0].message


@pytest.mark.requirement("GAS-01")
class TestIsolation:
    def test_is_no_status_of_its_own(self):
        assert broken(decide(at("Live"), change(meter_point_status="Isolated"))) == ["GAS-101"]

    def test_counts_only_while_the_point_is_live(self):
        dead = after(create(isolated="Y"), change(meter_point_status="Dead"))

        assert dead.rmp_status == "Terminated"
        assert told(decide(dead, change(isolated="N"))) == []
        assert told(decide(dead, change(meter_point_status="Live"))) == [("UpdateRMP", "Dormant")]


@pytest.mark.requirement("GAS-03")
@pytest.mark.parametrize("status", ROWS)
def test_a_new_point_starts_as_operational(status):
    later = [("UpdateRMP", TABLE[status][0])] * (status != "Live")

    assert told(decide(None, create(**RECORDED[status]))) == [("CreateRMP", "Operational"), *later]


@pytest.mark.requirement("GAS-04")
@pytest.mark.parametrize("kind", EXCLUDED)
class TestAnExcludedKind:
    def test_is_kept_and_never_sent(self, kind):
        made = decide(None, create(meter_asset_providers="MPA", **{kind: "Y"}))
        changed = decide(made.after, change(isolated="Y", meter_equipment_manager="MMA"))

        assert (told(made), told(changed), changed.after.status) == ([], [], "Isolated")
        assert broken(decide(made.after, event("secured"))) == ["GAS-601"]

    def test_is_created_in_css_once_it_is_that_no_longer(self, kind):
        point = after(create(meter_asset_providers="MPA", **{kind: "Y"}))

        assert told(decide(point, change(**{kind: "N"}))) == [
            ("CreateRMP", "Operational"),
            ("AssetOwnership", None),
        ]

    def test_that_css_knew_needs_a_person_and_is_not_created_twice(self, kind):
        left = decide(at("Live"), change(isolated="Y", **{kind: "Y"}))

        assert (told(left), "Operational" in left.alert) == ([], True)
        assert told(decide(left.after, change(**{kind: "N"}))) == [("UpdateRMP", "Dormant")]


@pytest.mark.requirement("GAS-07")
class TestAnAppointment:
    def test_is_sent_with_its_registration(self):
        ruling = decide(at("Live", registered=True), change(meter_equipment_manager="mma"))

        assert data(ruling) == (
            "SupplierArrangedAppointments",
            {
                "mpxn": MPRN,
                "fuelType": "G",
                "registrationId": "GSA-2026-01-01",
                "supplierMpid": "GSA",
                "supplyStartDate": "2026-01-01",
                "appointments": [{"role": "M", "mpid": "MMA", "fromDate": "2026-06-15"}],
            },
        )

    def test_needs_a_registration(self):
        assert broken(decide(at("Live"), change(meter_equipment_manager="MMA"))) == ["GAS-401"]

    def test_of_the_same_agent_is_news_only_for_a_new_supplier(self):
        appoint, ahead = {"meter_equipment_manager": "MMA"}, TODAY + 2 * DAY
        point = after(create(), event("secured"), change(**appoint), event("secured", "GSB", ahead))

        assert told(decide(point, change(**appoint))) == []
        assert data(decide(point, change(ahead, **appoint)))[1]["supplierMpid"] == "GSB"

    def test_from_a_pending_switch_is_not_taken_for_the_outgoing_suppliers(self):
        switch, appoint = ("GSB", TODAY + 2 * DAY), {"meter_equipment_manager": "MMB"}
        point = after(create(), event("secured", start=SSD), event("pending", *switch))
        secured = decide(point, event("secured", *switch)).after

        assert broken(decide(point, change(switch[1], **appoint))) == ["GAS-401"]
        assert data(decide(point, change(switch[1] - DAY, **appoint)))[1]["supplierMpid"] == "GSA"
        assert data(decide(secured, change(switch[1], **appoint)))[1]["supplierMpid"] == "GSB"

    def test_dated_ahead_leaves_todays_agent_in_place(self):
        agents = {0: "MMA", 2: "MMB", 4: "(blank)"}
        rows = (change(TODAY + n * DAY, meter_equipment_manager=one) for n, one in agents.items())
        point = after(create(), event("secured", start=SSD), *rows)

        days = (queries.described(point, TODAY + n * DAY) for n in range(-1, 5))

        expected = [None, "MMA", "MMA", "MMB", "MMB", None]
        assert [one["meter_equipment_manager"] for one in days] == expected
        assert broken(decide(point, change(meter_equipment_manager="MMC"))) == ["GAS-205"]

    def test_can_end_with_no_successor(self):
        point = after(create(), event("secured"), change(meter_equipment_manager="MMA"))

        _, sent = data(decide(point, change(meter_equipment_manager="(blank)")))

        assert sent["appointments"][0]["mpid"] is None


@pytest.mark.requirement("GAS-08")
def test_a_change_of_asset_provider_is_sent_and_a_repeat_is_not():
    ruling = decide(at("Live"), change(meter_asset_providers="MPB, MPA"))

    assert data(ruling)[0] == "AssetOwnership"
    assert [one["mpid"] for one in data(ruling)[1]["meterAssetProviders"]] == ["MPA", "MPB"]
    assert decide(ruling.after, change(meter_asset_providers="MPA MPB")).after is None
    cleared = decide(ruling.after, change(meter_asset_providers="(blank)"))
    assert data(cleared)[1]["meterAssetProviders"] == []


@pytest.mark.requirement("GAS-09")
@pytest.mark.parametrize(
    ("item", "value", "field"),
    [
        ("dcc_service_flag", "A", "dccServiceFlag"),
        ("postcode", "ZZ2 2ZZ", "postcode"),
        ("uprn", "100", "uprn"),
    ],
)
def test_any_other_change_is_an_update(item, value, field):
    kind, sent = data(decide(at("Isolated"), change(**{item: value})))

    assert (kind, sent[field], sent["rmpStatus"]) == ("UpdateRMP", value, "Dormant")


@pytest.mark.parametrize(
    ("sent", "rules"),
    [
        (create(), ["GAS-201"]),
        (change(postcode="(blank)", lpg="(blank)"), ["GAS-203"]),
        (change(TODAY + DAY, isolated="N"), ["GAS-204"]),
        (change(TODAY - 2 * DAY, meter_point_status="Dead"), ["GAS-205"]),
        (change("yesterday", action="delete"), ["GAS-101"]),
        (change(TODAY + DAY, uprn="x", isolated="N"), ["GAS-101", "GAS-204"]),
    ],
)
def test_a_bad_update_gets_every_reason(sent, rules):
    assert broken(decide(at("Isolated"), sent)) == rules


def test_an_unknown_point_is_not_changed_and_a_new_one_needs_an_address():
    bare = change(action="create")

    assert broken(decide(None, change())) == broken(decide(None, event("secured"))) == ["GAS-202"]
    assert "address_1 or postcode" in decide(None, bare).findings.reasons[0].message


class TestRegistrations:
    @pytest.mark.parametrize("kinds", list(permutations(["pending", "secured", "secured"])))
    def test_never_move_backwards(self, kinds):
        point = after(create(), *map(event, kinds))

        assert [one.standing for one in point.supplies] == ["secured"]

    def test_one_that_began_before_the_point_died_may_come_late(self):
        late = event("secured", start=SSD)

        assert broken(decide(at("Dead"), late)) == []
        assert broken(decide(at("Extinct"), late)) == ["GAS-604"]

    @pytest.mark.parametrize(
        ("sent", "rule"),
        [
            (event("secured", "GSB", SSD, registrationId="GSA-2026-01-01"), "GAS-602"),
            (event("refresh", "GSB"), "GAS-602"),
            (event("deactivated", "GSB", supplyEndDate=str(TODAY)), "GAS-602"),
            (event("secured", "GSC"), "GAS-603"),
            (event("secured", "GSB", SSD), "GAS-605"),
            (event("secured", "GSB", TODAY + 400 * DAY), "GAS-606"),
            (event("cancelled", start=SSD), "GAS-607"),
            (event("deactivated", start=SSD, supplyEndDate=str(SSD - DAY)), "GAS-609"),
        ],
    )
    def test_a_conflict_is_not_applied(self, sent, rule):
        point = after(create(isolated="Y"), event("secured", start=SSD), event("cancelled", "GSC"))

        assert broken(decide(point, sent)) == [rule]


@pytest.mark.parametrize(
    ("given", "is_gas"),
    [
        ({}, True),
        ({"mpxn": 123456}, True),
        ({"mpxn": MPAN}, False),
        ({"fuelType": "E"}, False),
        ({"mpxn": MPAN, "fuelType": "G"}, True),
        ({"mpxn": None}, False),
    ],
)
def test_a_message_is_gas_by_its_fuel_or_else_its_number(given, is_gas):
    assert css_format.is_gas(json.dumps(event("secured", **given))) is is_gas


@pytest.mark.parametrize("typed", ["0001234567", "1234567.0", "1,234,567", "'1234567", "123 4567"])
def test_an_mprn_is_read_as_a_spreadsheet_leaves_it(typed):
    assert mprns.parse(typed) == "1234567"


@pytest.mark.parametrize("typed", ["7.61235E+09", MPAN, "0", "12.5", "-1", "١٢٣"])
def test_what_is_no_mprn_is_not_guessed_at(typed):
    with pytest.raises(BadValue):
        mprns.parse(typed)
