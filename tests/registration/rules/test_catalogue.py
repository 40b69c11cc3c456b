import json
from pathlib import Path

import pytest

from registration.rules import advice, catalogue, reasons

pytestmark = pytest.mark.requirement("VAL-25")


def test_the_published_page_is_current():
    page = Path(__file__).parents[3] / "docs" / "rules.md"

    assert page.read_text() == catalogue.markdown(), "Run `make docs`."


def test_every_rule_has_words_a_clause_and_a_reason_code_if_it_can_reject():
    for entry in catalogue.entries():
        assert entry["text"].endswith("."), entry
        assert entry["source"].startswith(("BSCP501 ", "REC Schedule 27 ")), entry
        assert bool(entry["reason_codes"]) is ("eject" in entry["effect"]), entry


def test_every_rule_that_can_reject_says_what_to_do_instead_and_no_other():
    rejecting = {one["rule"]: one for one in catalogue.entries() if "eject" in one["effect"]}

    assert set(rejecting) == set(advice.ADVICE), "Put it in registration/rules/advice.py."
    assert all(one["advice"].endswith(".") for one in rejecting.values())


def test_every_code_that_a_rule_gives_is_explained_and_no_other():
    given = {name: set() for name in reasons.BY_DATA_ITEM}
    for entry in catalogue.entries():
        if entry["code_name"]:
            given[entry["code_name"]].update(entry["reason_codes"])

    assert given == {name: set(meanings) for name, meanings in reasons.BY_DATA_ITEM.items()}


def test_rules_beyond_bscp501_are_marked():
    marked = " ".join(entry["text"] for entry in catalogue.entries() if entry["additional"])

    assert "the sender as a supplier" in marked
    assert "Meter Timeswitch Code" in marked
    assert "Data Aggregator" not in marked


def test_our_reason_codes_are_the_industrys(shared):
    items = json.loads((shared / "flows" / "catalogue.json").read_text())["items"]

    assert set(reasons.MEANINGS) <= set(items["J0107"]["valid_set"])
