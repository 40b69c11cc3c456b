from dataclasses import replace
from datetime import date, timedelta

import pytest
from django.core.management import CommandError
from django.db import IntegrityError, transaction
from django.db.backends.postgresql.psycopg_any import DateRange

from registration.models import Outcome
from smrs.core import db
from smrs.gateway.models import Notice
from smrs.parties import usecases as parties
from smrs.register import reading, store
from smrs.register.models import Change, Era, Meter, MeteringPoint, Registration, SettledChange
from smrs.register.timeline import Incoherent
from smrs.register.timeline import Meter as FittedMeter
from tests import factories
from tests.factories import CREATED, MPAN, NOW, SSD, change, mpan, row
from tests.smrs.register.writing import elsewhere, save, set_mtc, uncommitted, until_blocked

JULY, AUGUST = date(2026, 7, 1), date(2026, 8, 1)
HOUR = timedelta(hours=1)
HISTORIES = [model.history.model for model in (MeteringPoint, Era, Registration, Meter)]


@pytest.fixture
def demo(service):
    """The distributor, with one point imported."""
    service.import_rows()
    return service.distributor


def mtcs(point):
    return [one.value for one in point.values["mtc"]]


class TestTheDatabase:
    @pytest.mark.requirement("REG-30")
    @pytest.mark.parametrize(
        "days", [(JULY, None), (JULY, AUGUST), (date(2019, 1, 1), date(2020, 4, 2))]
    )
    def test_refuses_a_second_era_for_any_day(self, demo, days):
        with pytest.raises(IntegrityError, match="era_no_overlap"):
            Era.objects.bulk_create(
                [Era(point_id=MPAN, effective=DateRange(*days), supplier="BRVO")]
            )

    def test_takes_an_era_that_only_touches_another(self, demo):
        Era.objects.bulk_create(
            [Era(point_id=MPAN, effective=DateRange(date(2019, 1, 1), CREATED))]
        )

        assert Era.objects.count() == 3

    @pytest.mark.parametrize("days", [(JULY, JULY), (None, CREATED)])
    def test_refuses_an_era_with_no_first_day(self, demo, days):
        with pytest.raises(IntegrityError, match="era_not_empty"):
            Era.objects.bulk_create([Era(point_id=MPAN, effective=DateRange(*days))])

    @pytest.mark.requirement("OPS-04")
    @pytest.mark.parametrize("model", [*HISTORIES, Change, SettledChange])
    @pytest.mark.parametrize(
        "sql",
        ["UPDATE {table} SET {key} = {key}", "DELETE FROM {table}", "TRUNCATE {table} CASCADE"],
    )
    @pytest.mark.django_db
    def test_refuses_to_alter_or_remove_history(self, model, sql):
        table = model._meta.db_table
        statement = sql.format(table=table, key=model._meta.pk.column)

        with pytest.raises(IntegrityError, match=f"{table} is append-only"):
            db.execute(statement)

    def test_refuses_two_changes_with_one_version(self, demo):
        twin = Change.objects.get()
        twin.pk = None

        with pytest.raises(IntegrityError, match="change_version"):
            twin.save()

    @pytest.mark.requirement("OPS-03")
    def test_refuses_a_manual_change_with_no_reason(self, demo):
        cause = store.Cause("pat", "BSCP603", user_id=factories.StaffFactory().pk)

        with pytest.raises(IntegrityError, match="change_manual_has_reason"):
            set_mtc(demo, "044", cause=cause)


class TestATimeline:
    @pytest.mark.requirement("REG-30")
    def test_with_two_suppliers_on_one_day_is_not_saved(self, demo):
        def overlapping(point):
            [ours] = point.registrations
            theirs = ours._replace(start=date(2026, 6, 30), supplier="BRVO")
            return replace(point, registrations=(ours._replace(end=JULY), theirs))

        with pytest.raises(Incoherent, match="two Registrations on one day"):
            save(demo, overlapping)

        assert [one.supplier for one in Registration.objects.all()] == ["ALFA"]
        assert Change.objects.count() == 1

    @pytest.mark.requirement("REG-31")
    def test_shows_every_supplier_and_ends_agents_with_their_registration(self, service):
        no_items = {"items": {}, "supply_start_date": None}
        service.import_rows(
            row(supply_end_date=date(2026, 2, 28)),
            row(from_date=date(2026, 4, 1), supplier="BRVO", **no_items),
            row(from_date=AUGUST, supplier="CHRL", supply_start_date=AUGUST),
        )

        columns = ("from_date", "supplier", "supply_end_date", "data_aggregator")
        assert [[era[name] for name in columns] for era in service.export("--history")] == [
            ["2020-04-01", "", "", ""],
            ["2026-01-01", "ALFA", "2026-02-28", "NDAA"],
            ["2026-03-01", "", "", ""],
            ["2026-04-01", "BRVO", "2026-07-31", ""],
            ["2026-08-01", "CHRL", "", "NDAA"],
        ]

    @pytest.mark.requirement("REG-29")
    def test_gives_each_value_until_the_day_before_the_next(self, service, demo):
        service.receive(change(JULY, mtc="044"), change(AUGUST, mtc="845"))

        days = ("2025-12-31", "2026-01-01", "2026-06-30", "2026-07-01", "2026-07-31", "2026-08-01")
        held = [service.export("--on", day)[0]["mtc"] for day in days]

        assert held == ["", "801", "801", "044", "044", "845"]

    @pytest.mark.requirement("REG-29")
    def test_keeps_an_undated_item_by_the_time_of_each_change(self, service, demo):
        for hours, version in ((1, "SMETS1"), (2, "SMETS2")):
            service.set_clock(NOW + hours * HOUR)
            service.receive(change(smets_version=version))

        known = (service.timeline(known_at=NOW + hours * HOUR) for hours in range(3))

        assert [one.details.get("smets_version") for one in known] == [None, "SMETS1", "SMETS2"]


class TestAChange:
    @pytest.mark.requirement("OPS-03")
    def test_says_what_changed_from_when_by_whom_and_on_what_authority(self, service, demo):
        service.set_clock(NOW + HOUR)

        file = service.receive(change(JULY, mtc="044"))

        latest = Change.objects.latest("version")
        assert (latest.actor, latest.authority) == ("ALFA:X", "BSCP501 3.3")
        assert (latest.effective_date, latest.recorded_at) == (JULY, NOW + HOUR)
        assert (latest.inbound_file_id, latest.line) == (file["id"], 3)
        assert latest.summary == [
            {
                "item": "mtc",
                "from_date": "2026-07-01",
                "old": "801",
                "new": "044",
                "supply_start_date": "2026-01-01",
                "old_last_day": "2026-06-30",
            }
        ]

    def test_takes_its_points_next_version(self, service):
        service.import_rows(row(1), row(2))

        service.receive(change(mtc="044"), change(mtc="044", mpan=mpan(2)), change(JULY, mtc="845"))
        service.receive(change(AUGUST, mtc="801"))

        versions = Change.objects.order_by("pk").values_list("point", "version")
        assert list(versions) == [
            (MPAN, 1),
            (mpan(2), 1),
            (MPAN, 2),
            (mpan(2), 2),
            (MPAN, 3),
            (MPAN, 4),
        ]

    def test_is_not_made_for_a_rejection_or_for_what_is_already_held(self, service, demo):
        result = service.receive(change(ssc="9999"), change(SSD, mtc="801"))

        assert (result["accepted"], result["rejected"]) == (1, 1)
        assert Change.objects.count() == 1

    def test_carries_the_id_of_its_transaction(self, transactional_db, demo):
        with transaction.atomic():
            first, second = set_mtc(demo, "044", JULY), set_mtc(demo, "845", AUGUST)
            [(ours,)] = db.fetch("SELECT pg_current_xact_id()::text")
        third = set_mtc(demo, "502")

        ids = dict(Change.objects.values_list("pk", "transaction_id"))
        assert ids[first] == ids[second] == int(ours) < ids[third]

    @pytest.mark.requirement("OPS-04")
    def test_links_a_value_to_its_instruction_and_its_messages(self, service, demo):
        service.receive(change(mtc="044"), change(JULY, energisation_status="D", number=77))

        imported, set_by = (one.set_by for one in service.timeline().values["energisation_status"])

        assert Change.objects.get(pk=imported).authority == "BSCP501 2.10"
        assert Outcome.objects.get(change=set_by).number == 77
        assert Notice.objects.get(change_id=set_by).body.endswith("EST|20260101|20260701|D")


@pytest.mark.requirement("OPS-04")
class TestHistory:
    def test_keeps_each_value_that_a_correction_replaced_even_within_a_file(self, service, demo):
        service.receive(change(SSD, mtc="044"), change(SSD, mtc="845"))

        past = Era.objects.get(supplier="ALFA").history.all()

        assert [(one.history_type, one.mtc, one.change.version) for one in past] == [
            ("~", "845", 3),
            ("~", "044", 2),
            ("+", "801", 1),
        ]
        assert "mtc" in past[0].diff_against(past[1]).changed_fields

    def test_answers_as_of_an_instant(self, service, demo):
        service.set_clock(NOW + HOUR)
        service.receive(change(JULY, mtc="044", smets_version="SMETS2"))

        def eras(instant):
            return {(one.effective.upper, one.mtc) for one in Era.history.as_of(instant)}

        assert eras(NOW) == {(SSD, None), (None, "801")}
        assert eras(NOW + HOUR) == {(SSD, None), (JULY, "801"), (None, "044")}
        point = MeteringPoint.objects.get()
        assert point.history.as_of(NOW).smets_version is None
        assert point.history.most_recent().smets_version == "SMETS2"

    def test_keeps_a_row_that_was_removed(self, service, demo):
        meter = FittedMeter("M1", SSD, SSD)
        added = save(demo, lambda point: replace(point, meters=(meter,)))
        removed = save(demo, lambda point: replace(point, meters=()))

        assert not Meter.objects.exists()
        assert list(Meter.history.values_list("history_type", "serial_number", "change")) == [
            ("-", "M1", removed),
            ("+", "M1", added),
        ]

    @pytest.mark.requirement("OPS-03")
    def test_names_the_user_and_the_reason_in_every_table(self, service):
        user = factories.StaffFactory()
        point = replace(factories.timeline(), meters=(FittedMeter("M1", SSD, SSD),))
        cause = store.Cause("pat", "BSCP603", "Keyed\twrongly\n\\", user.pk)

        change_id = save(service.distributor, lambda _: point, cause=cause)

        for model in HISTORIES:
            one = model.objects.first()
            assert (one.change.pk, one.change.user, one.history_user) == (change_id, user, user)
            assert (one.history_date, one.history_change_reason) == (NOW, cause.reason)


class TestTheClock:
    def test_may_tie_and_the_last_change_still_wins(self, service, demo):
        for value in ("044", "845", "502"):
            service.receive(change(SSD, mtc=value))

        assert set(Change.objects.values_list("recorded_at", flat=True)) == {NOW}
        assert mtcs(service.timeline(known_at=NOW)) == ["502"]

    def test_set_back_dates_no_change_before_the_last_one_to_its_point(self, service, demo):
        service.set_clock(NOW + 2 * HOUR)
        set_mtc(demo, "044", JULY)
        service.set_clock(NOW + HOUR)

        late = set_mtc(demo, "845", AUGUST)

        assert Change.objects.get(pk=late).recorded_at == NOW + 2 * HOUR
        assert mtcs(service.timeline(known_at=NOW + HOUR)) == ["801"]
        assert mtcs(service.timeline(known_at=NOW + 2 * HOUR)) == ["801", "044", "845"]


class TestTwoConnections:
    def test_the_second_waits_and_builds_on_the_first(self, transactional_db, service, demo):
        with (
            uncommitted(lambda: set_mtc(demo, "044", JULY)) as commit,
            elsewhere(lambda: set_mtc(demo, "845", AUGUST)),
        ):
            until_blocked()
            assert mtcs(service.timeline()) == ["801"]
            commit()

        assert mtcs(service.timeline()) == ["801", "044", "845"]
        assert [one.version for one in Change.objects.order_by("pk")] == [1, 2, 3]

    @pytest.mark.requirement("REG-33")
    def test_a_suppliers_change_is_judged_by_a_registration_saved_while_it_waited(
        self, transactional_db, service, demo
    ):
        def switch():
            save(demo, lambda point: factories.with_switch(point, JULY))

        with (
            uncommitted(switch) as commit,
            elsewhere(lambda: service.receive(change(AUGUST, mtc="044"))) as received,
        ):
            until_blocked()
            commit()

        [outcome] = received.result()["instructions"]
        assert "BRVO is registered from 2026-07-01" in str(outcome["reasons"])

    def test_racing_over_the_same_points_in_opposite_orders_lose_nothing(
        self, transactional_db, service
    ):
        service.import_rows(row(1), row(2))

        def race(mpans, first_day):
            for day in (first_day + timedelta(days=n) for n in range(15)):
                with transaction.atomic():
                    locked = store.lock(service.distributor, mpans)
                    points = [
                        factories.with_value(locked.timelines[m], "mtc", "044", day) for m in mpans
                    ]
                    pairs = zip(store.reserve_change_ids(2), points, strict=True)
                    revisions = [store.Revision(*pair, day) for pair in pairs]
                    store.save(locked, revisions, store.Cause("test", "test"))

        with elsewhere(lambda: race([mpan(1), mpan(2)], JULY)):
            race([mpan(2), mpan(1)], AUGUST)

        for number in (1, 2):
            assert len(mtcs(service.timeline(mpan(number)))) == 31
            changes = Change.objects.filter(point=mpan(number)).order_by("pk")
            assert [one.version for one in changes] == list(range(1, 32))


@pytest.mark.requirement("REG-28")
class TestSeveralDistributors:
    THEIRS = mpan(1, "98")

    @pytest.fixture
    def other(self, service, demo):
        other = parties.add_distributor("ELSE", "98", now=NOW)
        service.import_rows(
            row(mpan=self.THEIRS, gsp_group="_H"), options=["--distributor", "ELSE"]
        )
        return other

    def test_each_reads_and_locks_only_its_own_points(self, demo, other):
        both = [MPAN, self.THEIRS]

        for distributor, own in ((demo, MPAN), (other, self.THEIRS)):
            assert list(store.lock(distributor, both).timelines) == [own]
            assert list(reading.load(distributor, both).timelines) == [own]
            assert list(reading.load(distributor, both, known_at=NOW).timelines) == [own]

    def test_each_exports_only_its_own_points(self, service, other):
        for name, own in (("DEMO", MPAN), ("ELSE", self.THEIRS)):
            assert [one["mpan"] for one in service.export("--distributor", name)] == [own]

    def test_a_file_for_one_cannot_change_the_others_point(self, service, other):
        result = service.receive(change(mtc="044", mpan=self.THEIRS), to="DEMO")

        assert "is not in DEMO's register" in str(result["instructions"][0]["reasons"])
        assert mtcs(reading.timeline(other, self.THEIRS)) == ["801"]

    def test_one_cannot_import_the_others_point(self, service, other):
        with pytest.raises(CommandError, match=mpan(2, "98")):
            service.import_rows(row(mpan=mpan(2, "98")), options=["--distributor", "DEMO"])

    def test_each_has_its_own_feed_of_changes(self, service, demo, other):
        set_mtc(demo, "044")
        set_mtc(other, "845", mpan=self.THEIRS)

        for name, own in (("DEMO", MPAN), ("ELSE", self.THEIRS)):
            feed = service.run("register", "changes", "--distributor", name).rows
            assert [one["mpan"] for one in feed] == [own]

    def test_one_register_may_span_gsp_groups_and_share_one_with_another(self, service, other):
        service.import_rows(row(2, gsp_group="_C"), options=["--distributor", "DEMO"])

        groups = {
            name: [one["gsp_group"] for one in service.export("--distributor", name)]
            for name in ("DEMO", "ELSE")
        }

        assert groups == {"DEMO": ["_H", "_C"], "ELSE": ["_H"]}
