from dataclasses import replace
from datetime import date

import pytest

from registration.decide import decide
from registration.instructions import Proposed
from smrs.register.timeline import Registration
from tests import factories
from tests.factories import HH, SSD, TODAY, change, timeline, with_switch
from tests.registration.rules.verdicts import codes

JULY = date(2026, 7, 1)


@pytest.mark.requirement("VAL-06")
def test_an_mpan_that_is_not_in_the_register_is_unknown():
    assert codes(change(energisation_status="D"), False) == {"3"}


@pytest.mark.requirement("VAL-07")
class TestRegistration:
    def test_another_supplier_is_rejected(self):
        assert codes(change(energisation_status="D"), sender="BRVO") == {"20"}

    def test_a_point_with_no_registration_takes_no_change(self):
        point = replace(timeline({}), registrations=())

        assert codes(change(energisation_status="D"), point) == {"20", "22"}

    def test_a_pending_registration_is_not_yet_recorded(self):
        point = timeline()
        pending = Registration(JULY, "BRVO", standing="pending")
        point = replace(point, registrations=(*point.registrations, pending))

        assert codes(change(JULY, ssd=JULY, mtc="801"), point, sender="BRVO") == {"20"}

    def test_the_wrong_supply_start_date_is_rejected(self):
        assert codes(change(ssd=date(2026, 1, 2), energisation_status="D")) == {"19"}

    @pytest.mark.parametrize(("day", "expected"), [(10, set()), (11, {"20"})])
    def test_an_ended_registration_covers_its_last_day_and_no_more(self, day, expected):
        point = replace(timeline(), registrations=(Registration(SSD, "ALFA", date(2026, 6, 11)),))

        assert codes(change(date(2026, 6, day), energisation_status="D"), point) == expected

    def test_a_past_supplier_cannot_set_an_undated_item(self):
        point = with_switch(timeline(), date(2026, 6, 1))

        assert codes(change(smets_version="SMETS2"), point) == {"20", "32"}

    def test_a_supplier_that_returns_changes_the_registration_that_it_names(self):
        point = with_switch(with_switch(timeline(), date(2026, 3, 1)), date(2026, 6, 1), "ALFA")

        assert codes(change(ssd=date(2026, 6, 1), energisation_status="D"), point) == set()
        assert codes(change(ssd=SSD, energisation_status="D"), point) == {"20", "32"}

    @pytest.mark.requirement("FLOW-17")
    def test_a_future_supplier_may_change_its_own_days(self):
        point = with_switch(timeline(), JULY)

        after = factories.decision(
            change(JULY, ssd=JULY, data_collector="NDCB"), point, sender="BRVO"
        ).after

        assert after.era_on(date(2026, 6, 30)).value("data_collector") == "NDCA"
        assert after.era_on(JULY).value("data_collector") == "NDCB"


@pytest.mark.requirement("OPS-07")
def test_a_stranger_learns_nothing_of_the_points_data():
    point = with_switch(
        timeline(HH, details={"disconnection_date": SSD, "mhhs_from": SSD}), SSD.replace(month=2)
    )

    assert codes(change(profile_class="1", data_collector="NDCB"), point, sender="CHRL") == {"20"}


@pytest.mark.requirement("VAL-08")
class TestOutgoingSupplier:
    def test_may_change_the_day_before_the_switch(self):
        point = with_switch(timeline(), JULY)

        assert codes(change(date(2026, 6, 30), energisation_status="D"), point) == set()

    def test_is_told_of_the_new_registration_from_its_first_day(self):
        point = with_switch(timeline(), JULY)

        reasons = factories.decision(change(JULY, energisation_status="D"), point).findings.reasons

        [message] = [reason.message for reason in reasons if reason.code == "32"]
        assert "BRVO" in message
        assert "2026-07-01" in message


def test_a_withdrawn_registration_takes_no_change():
    point = timeline()
    withdrawn = Registration(JULY, "BRVO", standing="withdrawn")
    point = replace(point, registrations=(*point.registrations, withdrawn))

    assert codes(change(JULY, ssd=JULY, mtc="801"), point, sender="BRVO") == {"20", "61"}


@pytest.mark.requirement("VAL-04")
@pytest.mark.parametrize(
    ("name", "value"),
    [("llfc", "104"), ("gsp_group", "_C"), ("dcc_service_flag", "A"), ("postcode", "ZZ9 9ZZ")],
)
def test_a_supplier_cannot_set_another_partys_item(name, value):
    sent = factories.instruction(change(energisation_status="D"))
    sent = replace(sent, values={**sent.values, name: Proposed(value, TODAY)})

    decision = decide(sent, timeline(), factories.context(), 2)

    assert [reason.rule for reason in decision.findings.reasons] == ["SUP-209"]
    assert decision.after is None


@pytest.mark.requirement("VAL-11")
@pytest.mark.parametrize(("day", "expected"), [(10, set()), (11, {"58"})])
def test_the_sender_is_a_supplier_on_the_date_of_the_change(day, expected):
    mdd = factories.market(rows={("Market_Participant_Role", "ALFA X"): [(SSD, date(2026, 6, 10))]})

    assert codes(change(date(2026, 6, day), energisation_status="D"), mdd=mdd) == expected


def test_a_sender_that_is_not_admitted_is_rejected():
    context = replace(factories.context(), admitted=frozenset())

    decision = decide(factories.instruction(change(mtc="801")), timeline(), context, 2)

    assert [reason.code for reason in decision.findings.reasons] == ["58"]


@pytest.mark.parametrize(("day", "expected"), [(10, set()), (11, {"23"})])
def test_the_disconnection_date_is_the_last_day_that_can_change(day, expected):
    point = timeline(details={"disconnection_date": date(2026, 6, 10)})

    assert codes(change(date(2026, 6, day), energisation_status="D"), point) == expected


@pytest.mark.parametrize(("day", "expected"), [(9, set()), (10, {"62"})])
def test_only_days_before_migration_take_a_d0205(day, expected):
    point = timeline(details={"mhhs_from": date(2026, 6, 10)})

    assert codes(change(date(2026, 6, day), energisation_status="D"), point) == expected
