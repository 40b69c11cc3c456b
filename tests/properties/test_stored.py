"""The same generated cases, through the commands, the database and the gateway folder."""

from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

import pytest
from django.db import connection, transaction

from registration import files
from registration.models import OpeningPosition
from smrs.core import db
from smrs.gateway import blobs
from smrs.gateway.dip.models import DipMessage
from smrs.gateway.models import CssMessage, Notice
from smrs.register import models, store
from smrs.register.timeline import Registration, registration_key
from tests import factories
from tests.factories import NOW, TODAY
from tests.properties import cases, market
from tests.properties.stored import load, register


class Batch(NamedTuple):
    at: datetime
    sender: str
    changes: list[dict]
    timelines: list  # What each change that takes effect leaves.

    def send(self, service, *options):
        service.set_clock(self.at)
        return service.receive(*self.changes, sender=self.sender, options=options)


def script(seed, *, points, batches, size):
    """A register, and files that come back to each of its points again and again."""
    case, today = cases.Case(seed), TODAY
    opening = [case.point(number) for number in range(1, points + 1)]
    current, planned = {point.mpan: point for point in opening}, []
    for index in range(batches):
        today = case.later(today)
        sender = case.choice([one.supplier for point in opening for one in point.registrations])
        own = [p.mpan for p in opening if sender in (one.supplier for one in p.registrations)]
        changes, timelines = [], []
        for number in range(1, size + 1):
            point = current[case.choice(own)]
            change = case.step(point, today, [sender]).change | {"number": number}
            named = change["mpan"] == point.mpan and point
            after = factories.decision(change, named, sender=sender, today=today).after
            current[point.mpan] = after or point
            timelines += [after] if after else []
            changes.append(change)
        at = NOW + (today - TODAY) + timedelta(minutes=index + 1)
        planned.append(Batch(at, sender, changes, timelines))
    assert sum(len(batch.timelines) for batch in planned) > 0.25 * batches * size
    return opening, planned


def relabelled(points, label=lambda change_id: 0):
    """Two runs never share Change ids."""
    return [
        replace(
            point,
            values={
                name: tuple(one._replace(set_by=label(one.set_by)) for one in values)
                for name, values in point.values.items()
            },
        )
        for point in points
    ]


def notices():
    queued = Notice.objects.order_by("pk")
    return [(one.flow, f"{one.recipient_mpid}:{one.recipient_role}", one.body) for one in queued]


def for_css():
    return [(one.type, "CSS", one.data) for one in CssMessage.objects.order_by("pk")]


def for_the_dip():
    return [(one.interface, "DIP", one.draft) for one in DipMessage.objects.order_by("pk")]


def every_table():
    return {
        table: db.fetch(f"SELECT one::text FROM {table} one ORDER BY 1")
        for table in connection.introspection.table_names()
    }


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@pytest.mark.requirement("OPS-04")
@pytest.mark.parametrize("seed", cases.seeds(2))
def test_any_timeline_saved_over_any_other_is_read_back_as_it_was(bare, seed):
    case, known = cases.Case(seed), {}

    def point(number):
        drawn = case.point(number)
        unsecured = [
            Registration(day, "DLTA", standing=case.choice(("pending", "withdrawn")))
            for day in case.days(case.choice((0, 0, 2)))
        ]
        registrations = sorted([*drawn.registrations, *unsecured], key=registration_key)
        return replace(drawn, registrations=tuple(registrations))

    for at in (NOW + timedelta(hours=hours) for hours in range(4)):
        bare.set_clock(at)
        points = [point(number) for number in (*range(1, 41), *range(1, 11))]
        locked = store.lock(bare.distributor, [one.mpan for one in points])
        ids = store.reserve_change_ids(len(points))
        revisions = [store.Revision(*pair, TODAY) for pair in zip(ids, points, strict=True)]
        store.save(locked, revisions, store.Cause("test", "test"))
        known[at] = list({one.mpan: one for one in points}.values())

        assert register(bare) == known[at]
    assert {at: register(bare, at) for at in known} == known


@pytest.mark.requirement("REG-29", "REG-30")
@pytest.mark.parametrize("seed", cases.seeds(2))
def test_stored_eras_never_overlap_and_leave_no_gap(service, seed):
    points, batches = script(seed, points=15, batches=5, size=30)
    load(service, points)

    for batch in batches:
        batch.send(service)

        for point in points:
            eras = models.Era.objects.filter(point=point.mpan).order_by("effective")
            ranges = list(eras.values_list("effective", flat=True))
            assert (ranges[0].lower, ranges[-1].upper) == (date(2020, 4, 1), None)
            assert all(one.upper == following.lower for one, following in pairwise(ranges))


@pytest.mark.parametrize("seed", cases.seeds(2))
def test_a_batch_does_what_its_instructions_do_one_by_one(service, monkeypatch, seed):
    points, batches = script(100 + seed, points=6, batches=3, size=20)
    load(service, points)

    def result(batches):
        with undone():
            verdicts = [
                one | {"line": None}
                for batch in batches
                for one in batch.send(service)["instructions"]
            ]
            versions = dict(models.Change.objects.values_list("pk", "version"))
            changes = models.Change.objects.order_by("point", "version")
            history = models.Era.history.order_by("point", "change__version", "effective")
            return {
                "verdicts": verdicts,
                "register": relabelled(register(service), versions.__getitem__),
                "messages": [one for one in notices() if one[0] != "D0172"],
                "changes": list(changes.values_list("point", "effective_date", "summary")),
                "history": list(
                    history.values_list("change__version", "effective", "history_type")
                ),
            }

    singly = result([batch._replace(changes=[one]) for batch in batches for one in batch.changes])

    assert singly["messages"]
    assert result(batches) == singly
    monkeypatch.setattr(files, "CHUNK_SIZE", 7)
    assert result(batches) == singly


@pytest.mark.parametrize("chunk_size", [4, 1000])
@pytest.mark.parametrize("seed", cases.seeds(2))
def test_a_dry_run_foretells_the_real_run_and_changes_nothing(
    service, monkeypatch, seed, chunk_size
):
    monkeypatch.setattr(files, "CHUNK_SIZE", chunk_size)
    points, batches = script(200 + seed, points=6, batches=3, size=25)
    load(service, points)

    for number, (at, sender, changes, _) in enumerate(batches):
        service.set_clock(at)
        header = {"sender": sender, "file_id": f"B{number:09}"}
        service.run("work")  # What falls due by time alone is no part of a file's outcome.
        tables, flows, messages = every_table(), len(notices()), len(for_css())
        drafts = len(for_the_dip())
        dry = service.receive(*changes, options=["--dry-run"], **header)
        assert every_table() == tables

        real = service.receive(*changes, **header)

        foretold = [m for one in (*dry["instructions"], dry) for m in one.pop("messages")]
        assert dry["instructions"] == real["instructions"]
        foretold = [(m["flow"], m["recipient"], "\n".join(m["records"])) for m in foretold]
        assert notices()[flows:] == [one for one in foretold if one[1] not in ("CSS", "DIP")]
        assert for_the_dip()[drafts:] == [one for one in foretold if one[1] == "DIP"]
        assert for_css()[messages:] == [one for one in foretold if one[1] == "CSS"]


@pytest.mark.requirement("OPS-04", "REG-29")
@pytest.mark.parametrize("seed", cases.seeds(2))
def test_what_was_known_at_an_instant_never_changes(service, seed):
    points, batches = script(300 + seed, points=10, batches=6, size=20)
    load(service, points)
    instant = timedelta(microseconds=1)
    known, latest = {NOW - instant: []}, register(service)

    for batch in batches:
        batch.send(service)
        known[batch.at - instant] = latest
        known[batch.at] = latest = register(service)

        assert {at: register(service, at) for at in known} == known


@pytest.mark.parametrize("seed", cases.seeds(3))
def test_an_export_of_the_history_imports_as_the_same_register(service, seed):
    points, batches = script(400 + seed, points=30, batches=6, size=50)
    meters = service.folder / "meters.csv"
    with undone():
        load(service, points)
        assert relabelled(register(service)) == relabelled(points)
        for batch in batches:
            batch.send(service)
        exported = service.run("register", "export", "--history", "--meters", meters).out
        original = register(service)
    assert register(service) == []

    service.run("register", "import", service.file(exported), "--meters", meters)

    assert relabelled(register(service)) == relabelled(original)


@pytest.mark.requirement("FLOW-19", "FLOW-20", "FLOW-21")
@pytest.mark.parametrize("seed", cases.seeds(3))
def test_aggregators_that_read_only_their_files_agree_with_the_register(service, seed):
    points, batches = script(500 + seed, points=20, batches=8, size=30)
    service.run("settings", "set", "envelope", ("user", "pool")[seed % 2], "--reason", "Test")
    load(service, points)
    aggregators, seen = market.Aggregators(), set()
    for position in OpeningPosition.objects.all():
        lines = b"".join(blobs.chunks(position.blob_id)).decode().splitlines()
        aggregators[position.mpid, position.role].open_with(lines)

    aggregators.check(register(service), TODAY)

    for batch in batches:
        batch.send(service)
        for sent in service.work():
            if sent.flow == "D0209" and sent.path not in seen:
                seen.add(sent.path)
                aggregators[tuple(sent.recipient.split(":"))].receive(sent.path.read_text())
        for passing in batch.timelines:  # One file may make an appointment and then undo it.
            aggregators.note_appointments(passing)
        aggregators.check(register(service), batch.at.date())

    assert sum(model.instruction_number for model in aggregators.values()) > 50
    assert max(model.file_number for model in aggregators.values()) > 3
    assert "no faults" in service.run("verify").out
