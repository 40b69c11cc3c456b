"""An MHHS point's meters, energisation, data and ending."""

from datetime import date, timedelta

import pytest

from smrs.register.timeline import Meter
from tests.factories import SSD, TODAY
from tests.registration.mhhs.desk import migrated
from tests.registration.mhhs.parties import at, energise, message, meter, meters, removal, request

DAY = timedelta(days=1)
APRIL, MAY = date(2026, 4, 1), date(2026, 5, 1)
EVERYONE = {"ALFA", "MSVA", "DSVA", "LDSO", "EES"}


@pytest.fixture
def desk():
    desk = migrated()
    assert desk.dip(meters("Install", B906=meter("OLD1", APRIL))) == []
    return desk


def test_an_installation_is_stored_published_and_passed_to_css(desk):
    assert desk.point.meters == (
        Meter("OLD1", APRIL, APRIL, "MAPA", "S2A", None, "K", "EXAMPLE E100", None, "5"),
    )
    assert (desk.names, desk.sent[0].to) == (["IF-006 MeterInstall"], EVERYONE)
    assert desk.sent[0].blocks["B906"] == meter("OLD1", APRIL)
    assert [kind for kind, _ in desk.css] == ["AssetOwnership"]
    assert desk.flows == []


def test_an_exchange_removes_one_meter_and_installs_another(desk):
    display = {"IHDInstallStatus": "I", "IHDEffectiveFromDate": at(TODAY)}

    assert (
        desk.dip(meters("Exchange", B906=meter("NEW1"), B039=removal("OLD1"), B030=display)) == []
    )

    assert [one.serial_number for one in desk.point.meters_on(TODAY)] == ["NEW1"]
    assert desk.on(TODAY, "ihd_status") == ["I"]
    blocks = desk.only("IF-006 MeterExchange").blocks
    assert (blocks["B039"], blocks["B030"]) == (removal("OLD1"), display)


def test_updates_correct_a_meter_its_provider_and_its_history(desk):
    assert desk.dip(meters("Update", B906=meter("OLD1", APRIL, modifiedMeterID="OLD2"))) == []
    assert desk.only("MeterUpdate").blocks["B906"]["existingMeter"]["modifiedMeterID"] == "OLD2"

    assert desk.dip(meters("Update", B906=meter("OLD2", APRIL, "MAPB", since=MAY))) == []
    assert [one[2:4] for one in desk.point.meters] == [(APRIL, "MAPA"), (MAY, "MAPB")]

    assert desk.dip(meters("Removal", B039=removal("OLD2"))) == []
    assert desk.names == ["IF-006 MeterRemoval"]

    history = meters("HistoryUpdate", B906=meter("OLD2", APRIL), B039=removal("OLD2", TODAY - DAY))
    assert desk.dip(history) == []
    assert desk.names == ["IF-006 MeterHistoryUpdate"]
    assert {one.removal_date for one in desk.point.meters} == {TODAY - DAY}


def test_an_update_that_changes_nothing_is_still_answered(desk):
    assert desk.dip(meters("Update", B906=meter("OLD1", APRIL))) == []

    assert (desk.sent[0].to, desk.sent[0].common["R0"]["responseCode"]) == ({"MSVA"}, "A")
    assert desk.decision.effects == []


@pytest.mark.parametrize(
    ("event", "blocks", "codes"),
    [
        ("Install", {"B906": meter("NEW1"), "by": "MSVB"}, "REG1002"),
        ("Install", {"B906": meter("NEW1", SSD)}, "REG9003"),
        ("Install", {"B906": meter("OLD1")}, "REG1006"),
        ("Install", {"B906": meter("NEW1", TODAY + DAY)}, "REG1020"),
        ("Install", {"B906": meter("NEW1", provider="NONE")}, "REG1009"),
        ("Install", {"B906": meter("NEW1", since=MAY)}, "REG1010"),
        ("Install", {"B906": meter("NEW1", modifiedMeterID="X")}, "REG1029"),
        ("Removal", {"B039": removal("NONE")}, "REG1004"),
        ("Removal", {"B039": removal("OLD1", APRIL - DAY)}, "REG1005"),
        ("Removal", {"B039": removal("OLD1", None)}, "REG1088"),
        ("Exchange", {"B906": meter("NEW1", MAY), "B039": removal("OLD1")}, "REG1008"),
        ("Update", {"B906": meter("OLD1", APRIL), "by": "MSVB"}, "REG1012"),
        ("Update", {"B906": meter("NONE", APRIL)}, "REG1015"),
        ("Update", {"B906": meter("OLD1", APRIL), "B039": removal("NEW1")}, "REG1016"),
        ("Update", {"B906": meter("OLD1", MAY, modifiedMeterID="X")}, "REG1017"),
        ("Update", {"B906": meter("OLD1", date(2019, 1, 1), since=APRIL)}, "REG1011"),
        ("HistoryUpdate", {"B906": meter("OLD1", APRIL)}, "REG1018"),
    ],
)
def test_faulty_meter_details_are_answered_to_the_sender_alone(desk, event, blocks, codes):
    before = desk.point

    assert desk.dip(meters(event, **blocks)) == codes.split()

    [reply] = desk.sent
    assert (reply.name, reply.to) == (f"IF-006 Meter{event}", {blocks.get("by", "MSVA")})
    assert (reply.codes, "B905List" in reply.blocks) == (codes.split(), False)
    assert desk.point is before


def test_a_change_of_energisation_is_published(desk):
    assert desk.dip(energise("D", MAY)) == []

    assert [desk.on(day, "energisation_status") for day in (MAY - DAY, MAY)] == [["E"], ["D"]]
    assert (desk.names, desk.sent[0].to) == (["IF-008 EnergisationStatusChange"], EVERYONE)
    assert desk.flows == []
    assert desk.dip(energise("E", APRIL)) == ["REG1014"]


@pytest.mark.parametrize(
    ("report", "code"),
    [
        ({"by": "MSVB"}, "REG1002"),
        ({"day": SSD}, "REG9003"),
        ({"day": TODAY + DAY}, "REG1020"),
        ({"status": "U"}, "REG1022"),
    ],
)
def test_a_faulty_energisation_is_refused(desk, report, code):
    assert desk.dip(energise(**{"status": "D"} | report)) == [code]
    assert desk.only("IF-008").codes == [code]


def test_a_failed_visit_changes_nothing(desk):
    blocks = {"B040": {"failureEnergiseDeEnergiseReasonCode": "01"}}

    assert desk.dip(message("IF-007", "[EnergisationStatusFailure]", blocks, "MSVA")) == []
    assert (desk.sent, desk.decision.effects) == ([], [])


@pytest.mark.parametrize(
    ("cells", "name"),
    [
        ({"address_1": "2 MILL ROAD"}, "IF-018 AddressChg"),
        ({"gsp_group": "_C"}, "IF-018 GSPChg"),
        ({"llfc": "104"}, "IF-018 DUOSTariffIDChg"),
        ({"energy_flow": "E", "energy_flow_from": "2020-04-01"}, "IF-018 EnergyDirection"),
        ({"metered": "N"}, "IF-018 MUMIndicator"),
        ({"domestic_premises": "N"}, "IF-018 DomPremInd"),
        ({"connection_type": "L"}, "IF-043 ConnectionTypeChange"),
        ({"market_segment": "A"}, "IF-044 MarketSegmentChange"),
    ],
)
@pytest.mark.requirement("RMP-04", "RMP-05")
def test_the_distributors_changes_go_over_the_dip_and_by_no_flow(desk, cells, name):
    assert desk.distributor("change", **cells) == []

    assert (desk.names, desk.sent[0].to, desk.flows) == ([name], EVERYONE, [])


@pytest.mark.requirement("RMP-05", "RMP-13", "RMP-14")
def test_disconnection_and_its_reversal(desk):
    desk.distributor("disconnect", TODAY - DAY)

    assert [(one.name, one.to) for one in desk.sent] == [
        ("IF-009 MPANDisconnection", {"ALFA", "LDSO", "EES"}),
        ("IF-050 MPStatusChange", {"EES"}),
    ]
    assert desk.sent[0].blocks["B041"]["disconnectionEffectiveFromDate"] == at(TODAY - DAY)
    status = desk.sent[1].blocks["B079"]
    assert (status["RMPStatus"], status["MPStatus"]) == ("T", "X")
    assert (desk.flows, desk.css[0][1]["rmpStatus"]) == ([], "Terminated")

    desk.distributor("reconnect")

    assert desk.names == ["IF-009 MPANReconnection", "IF-050 MPStatusChange"]
    status = desk.sent[1].blocks["B079"]
    assert (status["RMPStatus"], status["MPStatus"]) == ("O", "T")
    assert (desk.flows, desk.css[0][1]["rmpStatus"]) == ([], "Operational")


@pytest.mark.requirement("RMP-16")
def test_de_activation_de_appoints_de_energises_and_is_published(desk):
    desk.dip(request("MSVB"))
    desk.distributor("disconnect")

    assert desk.switch("deactivated", "ALFA", SSD, supplyEndDate=str(TODAY)) == []

    assert desk.names == [
        "IF-035 MSAppLapsed",
        "IF-009 CSSDeRegistration",
        "IF-037 MSDeApp",
        "IF-037 DSDeApp",
        "IF-008 EnergisationStatusChange",
    ]
    assert desk.only("DSDeApp").blocks["B009"]["deAppointmentReasonCode"] == "DEREG"
    assert desk.on(TODAY, "energisation_status") == ["D"]
    assert desk.on(TODAY + DAY, "meter_operator", "data_service") == [None, None]
    assert desk.flows == []

    desk.today += 2 * DAY
    assert desk.dip(meters("Removal", B039=removal("OLD1", desk.today))) == []
    assert "MSVA" in desk.only("IF-006").to
