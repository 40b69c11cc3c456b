from datetime import date, timedelta

import pytest

from registration.rules import mhhs_codes
from smrs.register.timeline import Status
from tests import factories
from tests.factories import TODAY
from tests.registration.mhhs.desk import Desk, migrated
from tests.registration.mhhs.parties import ID, answer, at, energise, new_retriever, request

DAY = timedelta(days=1)
SOON = TODAY + 7 * DAY
CSS_ID = f"BRVO-{SOON}"


def stages(desk):
    return [(one.provider, one.stage) for one in desk.point.proposals]


@pytest.mark.requirement("RMP-17", "RMP-19")
def test_a_change_of_provider_from_request_to_de_appointment():
    desk, asked = migrated(), request("MSVB", SOON)
    thread = asked["payload"]["CommonBlock"]["D0"]["initialCorrelationID"]

    assert desk.dip(asked) == []
    assert [(one.name, one.to) for one in desk.sent] == [
        ("IF-032 MSAppInitialResp", {"ALFA"}),
        ("IF-033 MSAppSPRequest", {"MSVB"}),
    ]
    assert desk.only("IF-032").common["R0"]["responseCode"] == "A"
    assert desk.only("IF-032").blocks["B070"] == asked["payload"]["CustomBlock"]["B070"]
    assert (desk.on(SOON, "meter_operator"), desk.css) == (["MSVA"], [])

    assert desk.dip(answer("MSVB", SOON, correlation=thread)) == []
    assert [(one.name, one.to - {"LDSO", "EES"}) for one in desk.sent] == [
        ("IF-035 MSAppAccepted", {"ALFA", "MSVB"}),
        ("IF-036 MSAppActive", {"ALFA", "MSVB"}),
        ("IF-037 MSDeApp", {"ALFA", "MSVA"}),
    ]
    assert {one.common["S1"]["senderCorrelationID"] for one in desk.sent} == {thread}
    ending = desk.only("IF-037").blocks["B008"]
    assert ending["meteringServiceEffectiveToDate"] == "2026-06-21T23:59:59+01:00"
    assert ending["deAppointmentReasonCode"] == "CSERV"
    assert desk.point.era_on(SOON).values["meter_operator"][1:3] == ("MSVB", "S")
    assert desk.appointments() == [[("M", "MSVB", str(SOON))]]


@pytest.mark.requirement("RMP-17", "RMP-18")
def test_css_hears_of_a_retriever_but_never_of_a_data_service():
    desk = migrated()

    desk.dip(request("DSVB", smdr="MDRA"), answer("DSVB"))
    assert desk.appointments() == [[("SMDR", "MDRA", str(TODAY))]]
    assert desk.only("IF-036").blocks["B019"]["assignedMDRMPID"] == "MDRA"

    desk.dip(request("DSVA", SOON), answer("DSVA", SOON))
    assert desk.appointments() == [[("SMDR", None, str(SOON))]]


def test_a_refusal_ends_the_conversation():
    desk = migrated()

    assert desk.dip(request("MSVB"), answer("MSVB", code="R", text="SP007 - Too far")) == []

    assert desk.only("IF-035 MSAppRejected").blocks["B007"] == {
        "responseCode": "R",
        "proposedAppointmentResponseCode": "SP007 - Too far",
    }
    assert desk.on(TODAY, "meter_operator") == ["MSVA"]
    assert desk.dip(answer("MSVB")) == ["RCP1062"]


def test_a_later_request_makes_the_first_lapse():
    desk = migrated()

    desk.dip(request("MSVB", SOON), request("MOPA", SOON))

    lapse = desk.only("IF-035 MSAppLapsed")
    assert lapse.to == {"ALFA", "MSVB"}
    assert lapse.blocks["B007"]["proposedAppointmentResponseCode"].startswith("REG1089")
    assert desk.dip(answer("MSVB", SOON)) == ["RCP1062"]


@pytest.mark.parametrize(("day", "stage"), [(22, "proposed"), (23, "lapsed")])
def test_a_request_lapses_after_five_working_days_without_an_answer(day, stage):
    desk = migrated()
    desk.dip(request("MSVB", date(2026, 7, 1)))
    desk.today = date(2026, 6, day)

    desk.lapse()

    assert stages(desk) == [("MSVB", stage)]
    assert desk.names == ["IF-035 MSAppLapsed"] * (stage == "lapsed")


def test_an_answer_that_comes_too_late_is_refused_even_before_the_lapse_is_recorded():
    desk = migrated()
    desk.dip(request("MSVB", SOON))
    desk.today = date(2026, 6, 23)

    assert desk.dip(answer("MSVB", SOON)) == ["RCP1062"]


def gaining(desk, scenario="COS", providers=("MSVB",)):
    desk.switch("pending", "BRVO", SOON)
    for one in providers:
        asked = request(one, SOON, scenario, by="BRVO", css=CSS_ID)
        assert desk.dip(asked, answer(one, SOON, to="BRVO")) == []
    return desk


def test_an_appointment_at_a_switch_waits_for_secured_active():
    desk = gaining(migrated())
    assert (desk.names, stages(desk)) == (["IF-035 MSAppAccepted"], [("MSVB", "accepted")])

    desk.switch("secured", "BRVO", SOON)

    assert desk.flows == []
    assert desk.names == [
        *("IF-001 ChangeOfSupplier", "IF-002 GainMPANInfo"),
        *("IF-036 MSAppActive", "IF-037 MSDeApp", "IF-036 DSAppActive", "IF-037 DSDeApp"),
    ]
    assert desk.only("IF-001").to == {"ALFA", "BRVO", "LDSO", "EES"}
    assert desk.only("IF-002").to == {"BRVO"}
    assert desk.only("MSDeApp").blocks["B008"]["deAppointmentReasonCode"] == "CSUPP"
    assert desk.on(SOON, "meter_operator", "data_service") == ["MSVB", "DSVA"]
    assert desk.appointments() == []  # Not before the Registration is active (A48).


def test_a_cancelled_switch_makes_its_appointments_lapse():
    desk = gaining(migrated())

    desk.switch("cancelled", "BRVO", SOON)

    assert (desk.names, stages(desk)) == (["IF-035 MSAppLapsed"], [("MSVB", "lapsed")])


@pytest.mark.requirement("RMP-04")
def test_a_supplier_migrates_its_point_once_both_services_accept():
    desk = Desk()
    desk.dip(request("MSVA", SOON, "MCA"), answer("MSVA", SOON), request("DSVA", SOON, "MCA"))
    assert desk.point.mhhs == []

    desk.dip(answer("DSVA", SOON))

    assert desk.point.mhhs == [(SOON, date.max)]
    assert desk.on(SOON, "meter_operator", "data_service", "data_aggregator") == [
        "MSVA",
        "DSVA",
        None,
    ]
    assert desk.names == ["IF-035 DSAppAccepted", "IF-036 MSAppActive", "IF-036 DSAppActive"]
    assert [(m.flow, str(m.recipient)) for m in desk.flows] == [("D0209", "NDAA:B")]


@pytest.mark.requirement("RMP-04")
def test_a_gaining_supplier_migrates_at_the_switch_and_a_withdrawal_undoes_that():
    desk = gaining(Desk(), "MCS", ("MSVB", "DSVB"))
    legacy = desk.point.values

    desk.switch("secured", "BRVO", SOON)
    assert desk.point.mhhs == [(SOON, date.max)]
    assert [(m.flow, str(m.recipient)) for m in desk.flows] == [("D0209", "NDAA:B")]
    assert desk.only("IF-001").to == {"BRVO", "LDSO", "EES"}

    desk.switch("cancelled", "BRVO", SOON)
    assert (desk.point.mhhs, desk.point.values) == ([], legacy)
    assert stages(desk) == [("MSVB", "lapsed"), ("DSVB", "lapsed")]


@pytest.mark.requirement("RMP-10")
@pytest.mark.parametrize(("setting", "steps"), [("both", 3), ("metering-service", 2)])
def test_an_mhhs_point_trades_once_it_has_its_services_and_a_status(setting, steps):
    desk = Desk(False, new_points="mhhs", mhhs_traded_needs=setting)
    desk.distributor("create", address_1="1", postcode="ZZ1 1ZZ", gsp_group="_H", llfc="100")
    desk.switch("secured", "ALFA", TODAY)
    assert desk.names == [
        "IF-001 InitialRegistration",
        "IF-002 GainMPANInfo",
        "IF-050 MPStatusChange",
    ]
    story = [(request("MSVA"), answer("MSVA")), (energise(),), (request("DSVA"), answer("DSVA"))]

    for messages in story[:steps]:
        assert desk.point.status(TODAY) is Status.REGISTERED
        assert desk.dip(*messages) == []

    assert desk.point.status(TODAY) is Status.TRADED
    assert [data["rmpStatus"] for kind, data in desk.css if kind == "UpdateRMP"] == ["Operational"]
    assert desk.only("IF-050").blocks["B079"]["MPStatus"] == "T"


@pytest.mark.parametrize(
    ("asked", "codes"),
    [
        ({"css": "unknown", "scenario": "COS", "start": SOON}, "REG0005"),
        ({"css": CSS_ID, "scenario": "COS", "start": SOON}, "REG0006"),
        ({"by": "BRVO"}, "REG1021"),
        ({"by": "BRVO", "css": CSS_ID, "scenario": "COS", "start": SOON + DAY}, "REG1032"),
        ({"scenario": "USP"}, "REG1025"),
        ({"provider": "MSVA"}, "REG1026"),
        ({"provider": "MSVA", "scenario": "SEG"}, "REG1095"),
        ({"provider": "MSVT"}, "REG1031"),
        ({"scenario": "ALG"}, "REG1033"),
        ({"scenario": "COS", "start": factories.SSD}, "REG1032 REG1033 REG9009"),
        ({"start": TODAY - DAY}, "REG1034"),
        ({"start": TODAY + 29 * DAY}, "REG1099"),
        ({"start": TODAY + 28 * DAY}, ""),
        ({"provider_id": ID["MSVA"]}, "REG1090"),
        ({"provider": "DSVB", "provider_id": ID["DSVA"]}, "REG1091"),
        ({"provider": "DSVB", "smdr": "MSVA"}, "REG1081"),
        ({"scenario": "MCA"}, "REG9004 REG9007"),
        ({"scenario": "MCA", "by": "BRVO"}, "REG9005"),
        ({"scenario": "MCS", "start": factories.SSD}, "REG1032 REG9006 REG9007"),
    ],
)
def test_a_request_is_answered_with_the_dips_own_codes(asked, codes):
    desk = migrated()
    desk.switch("pending", "BRVO", SOON)
    before = desk.point

    assert desk.dip(request(**{"provider": "MSVB"} | asked)) == codes.split()

    if codes:
        [reply] = desk.sent
        assert (reply.name[:6], reply.to) == ("IF-032", {asked.get("by", "ALFA")})
        assert (reply.common["R0"]["responseCode"], sorted(reply.codes)) == ("R", codes.split())
        assert desk.point is before


def test_other_points_are_refused():
    assert Desk(False).dip(request("MSVB")) == ["REG0000"]
    assert Desk().dip(request("MSVB")) == ["REG9009"]
    related = factories.timeline(details={"primary_mpan": factories.mpan(2), "mhhs_from": TODAY})
    assert Desk(related).dip(request("MSVB")) == ["REG1039"]


@pytest.mark.parametrize(("is_sandbox", "codes"), [(True, []), (False, ["REG1021", "REG1090"])])
def test_only_a_sandbox_trusts_ids_that_it_has_never_seen(is_sandbox, codes):
    desk = Desk(migrated().point, is_sandbox=is_sandbox)

    asked = request("MSVB", provider_id="1234567890", sender_id="1234567891")

    assert desk.dip(asked) == codes


@pytest.mark.parametrize(
    ("reply", "codes"),
    [
        (lambda: answer("MSVB", by="MSVA"), ["RCP1063"]),
        (lambda: answer("MSVB", SOON), ["RCP1063"]),
        (lambda: answer("MSVB", to="BRVO"), ["RCP1063"]),
        (lambda: answer("MSVB", code="R"), ["REG1094"]),
        (lambda: answer("MSVB", code="L"), ["REG1094"]),
        (lambda: answer("MSVB", by="DSVA"), ["RCP1010"]),
    ],
)
def test_a_faulty_answer_leaves_the_request_open(reply, codes):
    desk = migrated()

    assert desk.dip(request("MSVB"), reply()) == codes
    assert stages(desk) == [("MSVB", "proposed")]


@pytest.mark.parametrize(
    ("change", "codes"),
    [
        ({}, []),
        ({"by": "DSVB"}, ["REG1080"]),
        ({"supplier": "BRVO"}, ["REG1084"]),
        ({"smdr": "MDRA"}, ["REG1098"]),
        ({"start": TODAY + 6 * DAY}, ["REG1082"]),
        ({"start": TODAY - DAY}, ["REG1024"]),
    ],
)
def test_a_data_service_changes_its_retriever(change, codes):
    desk = migrated(smdr="MDRA")

    assert desk.dip(new_retriever(**{"smdr": "MDRB"} | change)) == codes

    assert desk.only("SDS-MDROutcome").blocks["B099"]["responseCode"] == ("R" if codes else "A")
    assert desk.appointments() == ([] if codes else [[("SMDR", "MDRB", str(TODAY))]])


@pytest.mark.parametrize(
    ("field", "value", "code"),
    [
        ("proposedMeteringServiceMPID", None, "RCP1021"),
        ("proposedMeteringServiceMPID", "msvb", "RCP1022"),
        ("proposedMeteringServiceDIPEffectiveFromDate", "2026-06-15T00:00:00Z", "RCP1022"),
        ("proposedMeteringServiceDIPEffectiveFromDate", "2026-13-15T00:00:00+00:00", "RCP1022"),
        ("proposedMeteringServiceDIPEffectiveFromDate", "0001-01-01T00:00:00+01:00", "RCP1022"),
        ("appointmentScenario", ["COS"], "RCP1022"),
        ("contractReferenceMeteringService", "a" * 51, "RCP1022"),
    ],
)
def test_a_malformed_block_is_a_fault_of_the_message(field, value, code):
    asked = request("MSVB")
    asked["payload"]["CustomBlock"]["B070"][field] = value

    assert migrated().dip(asked) == [code]


@pytest.mark.parametrize("written", ["2026-06-22T00:00:00+00:00", "2026-06-21T23:00:00+00:00"])
def test_utc_midnight_and_clock_midnight_mean_the_same_summer_day(written):
    desk, asked = migrated(), request("MSVB")
    asked["payload"]["CustomBlock"]["B070"]["proposedMeteringServiceDIPEffectiveFromDate"] = written

    desk.dip(asked)

    assert desk.only("IF-033").blocks["B070"]["proposedMeteringServiceDIPEffectiveFromDate"] == at(
        SOON
    )


def test_every_code_that_we_give_is_on_elexons_list(shared):
    listed = (shared / "dip/response-codes.csv").read_text()

    assert [code for code in mhhs_codes.MEANINGS if f"\n{code}," not in listed] == []
