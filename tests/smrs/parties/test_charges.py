import json

import pytest
from django.core.management import CommandError

pytestmark = pytest.mark.requirement("OPS-17")


def price(service, name, amount, first):
    service.run("charges", "price", name, amount, "--from", first, "--reason", "Agreed")


def add(service, party, name, on="2026-06-15"):
    return service.run("charges", "add", party, name, "--reference", "=By phone", "--on", on).out


def listed(service, *options):
    rows = service.run("charges", "list", *options).rows
    return [(one["party"], one["state"], one["price_gbp"], one["payable_gbp"]) for one in rows]


def test_a23_a_charge_is_unpriced_until_the_list_has_a_price_for_its_day(bare):
    bare.admit("ALFA:X")
    assert "unpriced" in add(bare, "ALFA:X", "resend", "2026-05-31")
    add(bare, "ALFA:X", "resend", "2026-06-01")
    price(bare, "resend", "£1,250.50", "2026-06-01")
    price(bare, "resend", "99", "2026-07-01")

    assert listed(bare) == [
        ("ALFA:X", "unpriced", "", ""),
        ("ALFA:X", "payable", "1250.50", "1250.50"),
    ]
    assert listed(bare, "--party", "ALFA:B") == listed(bare, "--quarter", "2026Q1") == []
    assert len(bare.run("charges", "prices").rows) == 2


def test_a_bulk_application_is_charged_once_when_it_is_approved(bare):
    bare.run("bulk", "apply", "ALFA", "--points", 9, "--from", "2026-07-01", "--to", "2026-07-02")
    number = bare.run("bulk", "list").rows[0]["id"]
    bare.run("bulk", "answer", number, "yes")
    assert listed(bare) == []

    for reference in "P1", "P1, corrected":
        bare.run("bulk", "approve", number, "--reference", reference)

    [charge] = bare.run("charges", "list").rows
    assert (charge["party"], charge["service"]) == ("ALFA:X", "bulk-change")


def test_the_report_totals_each_party_less_waivers_and_never_calls_unpriced_nothing(bare):
    bare.admit("ALFA:X", "BRVO:X")
    price(bare, "resend", "12.50", "2026-01-01")
    for name in "resend", "resend", "resend", "last-sequence":
        add(bare, "ALFA:X", name)
    add(bare, "ALFA:X", "resend", "2026-03-31")
    add(bare, "BRVO:X", "full-refresh")
    bare.run("charges", "waive", bare.run("charges", "list").rows[0]["number"], "--reason", "Ours")

    rows = bare.run("report", "charges", "--quarter", "2026Q2").rows
    shown = json.loads(bare.run("report", "charges", "--quarter", "2026Q2", "--format", "json").out)

    assert [tuple(one.values()) for one in rows] == [
        ("ALFA:X", "4", "1", "1", "12.50", "25.00"),
        ("BRVO:X", "1", "0", "1", "0.00", ""),
    ]
    assert (shown["payable_total"], shown["unpriced"]) == ("25.00", 2)
    assert shown["charges"][0]["waiver_reason"] == "Ours"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("add", "NONE:X", "resend", "--reference", "x"), "not admitted"),
        (("add", "POOL:Z", "report", "--reference", " "), "what the charge is for"),
        (("add", "POOL:Z", "report", "--reference", "x", "--on", "2026-06-16"), "in the future"),
        (("price", "resend", "12.345", "--reason", "x"), "not an amount"),
        (("price", "resend", "12", "--reason", ""), "Give the reason"),
        (("waive", "999999", "--reason", "x"), "no charge 999999"),
    ],
)
def test_bad_input_is_refused(bare, arguments, cause):
    with pytest.raises(CommandError, match=cause):
        bare.run("charges", *arguments)

    assert listed(bare) == bare.run("charges", "prices").rows == []
