from datetime import timedelta

from registration.point_requests import sandbox
from registration.point_requests.models import BulkRequest, PointRequest
from smrs.core import usecases
from tests.factories import TODAY, row


def test_the_market_asks_for_points_and_registers_them(bare, monkeypatch):
    monkeypatch.setattr(sandbox, "_EVERY_DAY_FROM", 1)

    summary = bare.run("sandbox", "run", "--days", 21, "--points", 20).out

    assert "Every expectation was met" in summary
    ends = set(PointRequest.objects.values_list("stage", flat=True))
    assert {"registered", "rejected", "disconnected"} <= ends
    assert set(PointRequest.objects.values_list("kind", flat=True)) == {
        *("related", "import", "export")
    }


def test_the_demo_has_a_point_to_register_a_question_and_a_bulk_request(service):
    service.import_rows(*map(row, range(1, 6)))
    usecases.set_option("bulk_export_threshold", "3", from_date=TODAY - timedelta(1), reason="Few")

    for days_to_come in range(9, 0, -1):
        sandbox.scene(service.distributor, days_to_come)

    stages = list(PointRequest.objects.order_by("id").values_list("stage", flat=True))
    assert stages == ["created", "information-needed", *["received"] * 3]
    assert BulkRequest.objects.exists()
