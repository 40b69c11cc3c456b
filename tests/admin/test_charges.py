import uuid

import pytest

from smrs.parties.models import Charge
from tests.admin.pages import parse


def send(reader, name, *args, **data):
    return reader.post(name, *args, data={"token": uuid.uuid4(), **data})


@pytest.mark.requirement("OPS-17")
def test_staff_log_price_and_waive_a_charge(bare, boss):
    bare.admit("ALFA:X", "ALFA:B")
    for party in "alfa:x", "ALFA:B":
        send(
            boss, "parties_charge_log", party=party, service="resend", on="1/6/2026", reference="A"
        )
    assert boss.listed("parties_charge", q="alfa:x", state="unpriced")[0][1:] == [
        *("ALFA:X", "Resend", "1 Jun 2026", "A", "unpriced", "Unpriced")
    ]

    for amount, day in ("10", "2026-01-01"), ("£12.50", "2026-06-01"), ("15", "2026-07-01"):
        send(boss, "parties_price_set", service="resend", amount=amount, from_date=day, reason="B")
    number = Charge.objects.get(role="B").pk
    assert "required" in parse(send(boss, "parties_charge_waive", number, reason=" ")).text
    send(boss, "parties_charge_waive", number, reason="Our fault")

    assert [one[3] for one in boss.listed("parties_price")] == ["To come", "In force", "Replaced"]
    assert [one[-2:] for one in boss.listed("parties_charge", q="ALFA")] == [
        *(["£12.50", "Waived"], ["£12.50", "Payable"])
    ]
    assert "Waived by boss" in boss.open("parties_charge_change", number).text
    assert "Our fault" in boss.open("parties_charge_history", number).text
