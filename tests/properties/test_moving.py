"""Generated lives, exported, imported and caught up with."""

import csv
import io
from dataclasses import replace
from functools import cache

import pytest
from django.db import transaction

from registration.mhhs import modes
from registration.models import ExtractDigest
from registration.transfer import columns, comparing, exporting, importing, staging
from smrs.core.errors import Faults
from smrs.register import records, store
from tests import factories
from tests.factories import NOW, mpan
from tests.properties import cases, migrating, players, stored
from tests.properties.test_stored import relabelled, undone
from tests.properties.world import World


@cache
def lives():
    """The same points early in life, and later."""
    pairs = []
    for seed in cases.seeds(60):
        world, stages = World(seed, migrating.Players if seed % 2 else players.Players), []
        for _ in range(2):
            world.live(12)
            stages += [replace(world.point, mpan=mpan(seed + 2))] if world.point else []
        pairs += [stages] * (len(stages) == 2)
    return list(zip(*pairs, strict=True))


def extract_of(service, points):
    """The four tables, from an installation that holds these points."""
    with undone():
        ids = store.reserve_change_ids(len(points))
        revisions = [store.Revision(n, p, NOW.date()) for n, p in zip(ids, points, strict=True)]
        store.save(store.lock(service.distributor, []), revisions, store.Cause("test", "none"))
        texts = {}
        for layout in columns.LAYOUTS:
            exporting.write(out := io.StringIO(), service.distributor, layout)
            texts[layout.name] = out.getvalue()
    return texts


def files(texts):
    layouts = (one for one in columns.LAYOUTS if one.name in texts)
    return [staging.File(one.name, io.BytesIO(texts[one.name].encode()), one) for one in layouts]


def load(service, texts, **options):
    given = files(texts)
    return importing.import_register(service.distributor, given, actor="t", now=NOW, **options)


def differences(service, texts):
    """Every point is compared in full."""
    ExtractDigest.objects.all().delete()
    found = list(comparing.differences(service.distributor, files(texts), faults=(log := Faults())))
    assert not log
    return found


def meaning(points):
    return relabelled(modes.spelt_out(point, 0) for point in points)


@pytest.mark.requirement("OPS-14")
def test_an_export_gives_another_installation_every_point_just_as_it_was(bare):
    _, points = lives()
    assert {one.standing for point in points for one in point.registrations} == {
        "pending",
        "secured",
        "withdrawn",
    }
    assert len({one.stage for point in points for one in point.proposals}) >= 4

    load(bare, extract_of(bare, points))

    assert relabelled(stored.register(bare)) == relabelled(points)


@pytest.mark.requirement("OPS-14")
@pytest.mark.parametrize("order", [1, -1], ids=["forwards", "backwards"])
def test_a_catch_up_leaves_every_point_as_the_extract_has_it(service, order):
    ours, theirs = lives()[::order]
    first, second = extract_of(service, ours), extract_of(service, theirs)
    load(service, first)
    differing = {one.mpan for one in differences(service, second)}

    totals = load(service, second, catch_up=True).totals

    assert totals.changed == len(differing) > len(ours) / 2
    for held, wanted in zip(meaning(stored.register(service)), meaning(theirs), strict=True):
        kept = [one for one in held.registrations if one not in wanted.registrations]
        assert all(one.standing == "withdrawn" for one in kept)
        assert set(wanted.registrations) <= set(held.registrations)
        assert replace(held, registrations=()) == replace(wanted, registrations=())
    assert differences(service, second) == []
    service.run("verify")


def without(text, names):
    rows = csv.DictReader(io.StringIO(text))
    return factories.table(*({k: v for k, v in row.items() if k not in names} for row in rows))


SPARSE = {
    "of one day": lambda text: "\n".join(
        {line[:13]: line for line in text.splitlines()}.values()  # Each point's last row.
    ),
    "with no dates of its own": lambda text: without(
        text, [name for name in records.COLUMNS if name.endswith("_from") and name != "mhhs_from"]
    ),
    "with no ids or flags": lambda text: without(
        text,
        "css_registration_id carried_over deregistration_date awaits_agents smso smso_from".split(),
    ),
}


@pytest.mark.parametrize("form", SPARSE)
def test_an_extract_that_says_less_takes_nothing_away_and_can_still_be_caught_up_with(
    service, form
):
    early, late = (extract_of(service, points) for points in lives())
    with transaction.atomic():
        load(service, late)
        assert differences(service, {"register": SPARSE[form](late["register"])}) == []
        transaction.set_rollback(True)
    load(service, early)
    sparse = {"register": SPARSE[form](late["register"])}

    assert load(service, sparse, catch_up=True).totals.changed > 20

    assert differences(service, sparse) == []
    service.run("verify")
