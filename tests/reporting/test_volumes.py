import json
from datetime import timedelta

import pytest
from django.core.management import CommandError

from tests import factories
from tests.factories import NOW, TODAY, change, mpan, row
from tests.registration import life


@pytest.mark.requirement("RPT-10")
def test_messages_count_on_their_receipt_day_with_averages_and_mix(service):
    service.import_rows(row(1), row(2), row(3))
    first = service.file(factories.d0205(*(change(mpan=mpan(n), mtc="802") for n in (1, 2, 3))))
    for _ in "first", "again":
        service.run("receive", first)
    service.set_clock(NOW + timedelta(hours=9))  # 19:00, so it counts for Tuesday.
    life.from_css(service, life.event("pending", "BRVO", TODAY + timedelta(days=5)))
    life.from_distributor(service, life.act("change", postcode="ZZ2 2ZZ"))
    service.set_clock(NOW + timedelta(days=3))
    sent = life.news(service)

    shown = json.loads(
        service.run("report", "volumes", "--quarter", "2026Q2", "--format", "json").out
    )

    assert [(one["day"][-2:], one["messages_in"]) for one in shown["days"]] == [
        *(("15", 3), ("16", 2), ("17", 0), ("18", 0))
    ]
    assert (shown["messages_in"], shown["daily_average_in"]) == (5, 1.3)
    mix = {(one["direction"], one["flow"]): one for one in shown["flows"]}
    assert {flow: one["share_percent"] for (way, flow), one in mix.items() if way == "in"} == {
        "D0205": 60,
        "CSS": 20,
        "LDSO": 20,
    }
    delivered = {key if key == "CSS" else key[0] for key in sent}
    assert {flow for way, flow in mix if way == "out"} == delivered
    assert mix["out", "CSS"]["messages"] == len(sent["CSS"])
    out = {(o["day"][-2:], o["flow"]) for o in shown["daily_flows"] if o["direction"] == "out"}
    assert {("15", "D0172"), ("16", "CSS")} <= out
    tuesday = service.run("report", "volumes", "--from", "2026-06-16", "--to", "2026-06-16").rows
    assert tuesday == [{name: str(value) for name, value in shown["days"][1].items()}]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "Give either"),
        ("--quarter 2026Q2 --from 2026-06-15", "Give either"),
        ("--quarter 2026Q3", "in the future"),
        ("--from 2026-06-15 --to 2026-06-16", "in the future"),
        ("--from 2026-06-15 --to 2026-06-12", "before the first"),
        ("--from 2026-06-01 --to 2026-06-12", "before this installation"),
    ],
)
def test_a_period_that_would_mislead_is_refused(bare, options, cause):
    with pytest.raises(CommandError, match=cause):
        bare.run("report", "volumes", *options.split())
