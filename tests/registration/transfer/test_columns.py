import re
from pathlib import Path

import pytest

from registration.transfer import columns
from smrs.register import items

MANUAL = Path(__file__).parents[3] / "docs" / "register-file.md"


@pytest.mark.parametrize("layout", columns.LAYOUTS, ids=lambda layout: layout.name)
def test_the_manual_names_every_column(layout):
    named = set(re.findall(r"`(\w+)`", MANUAL.read_text("utf-8")))

    assert {*layout.columns, *(layout.aliases or ())} - named == set()


def test_the_manual_gives_each_items_owner_and_j_numbers():
    rows = [line for line in MANUAL.read_text("utf-8").splitlines() if line.startswith("| `")]

    for name, item in (items.ITEMS | items.REGISTRATION | items.METER).items():
        row = next(row for row in rows if f"`{name}`" in row.split("|")[1])
        facts = item.owner.value, item.j, item.from_j, item.qualifier.j if item.qualifier else ""
        assert [fact for fact in facts if fact not in row] == [], name
