from dataclasses import replace
from datetime import date, timedelta

from registration.admin.point_lanes import draw
from smrs.register.timeline import Meter, Registration
from tests import factories
from tests.factories import CREATED, SSD, TODAY


def bars(drawing):
    return {
        track.label: [(bar.span.text, bar.column, bar.width) for bar in track.bars]
        for _, tracks in drawing.lanes
        for track in tracks
    }


def test_a_bar_spans_the_columns_over_which_its_value_held():
    point = factories.with_value(factories.timeline(), "data_aggregator", "NDAB", TODAY)

    drawing = draw(point, SSD, TODAY, with_meters=True)

    assert drawing.days == [CREATED, SSD, TODAY]
    assert (drawing.chosen, drawing.today) == (2, 3)
    assert bars(drawing)["GSP Group"] == [("_H", 1, 3)]
    assert bars(drawing)["Registered"] == [("ALFA", 2, 2)]
    assert bars(drawing)["Data Aggregator"] == [("NDAA", 2, 1), ("NDAB", 3, 1)]


def test_a_pending_switch_has_its_own_track_and_ends_nothing():
    point = factories.timeline()
    pending = Registration(date(2026, 7, 1), "BRVO", standing="pending")
    point = replace(point, registrations=(*point.registrations, pending))

    drawn = bars(draw(point, None, TODAY, with_meters=False))

    assert (drawn["Registered"], drawn["Pending switch"]) == ([("ALFA", 2, 2)], [("BRVO", 3, 1)])


def test_a_meter_has_a_bar_for_each_asset_provider_until_it_is_removed():
    first = Meter("K1", CREATED, CREATED, "MAPA", "S1", TODAY)
    meters = first, first._replace(asset_provider="MAPB", asset_provider_from=SSD)
    point = replace(factories.timeline(), meters=meters)

    drawn = bars(draw(point, None, TODAY, with_meters=True))

    assert drawn["K1"] == [("S1, MAPA", 1, 1), ("S1, MAPB", 2, 1)]
    assert "K1" not in bars(draw(point, None, TODAY, with_meters=False))


def test_fifty_changes_a_day_apart_each_get_a_column():
    point = factories.timeline()
    for days in range(50):
        point = factories.with_value(point, "mtc", str(500 + days), TODAY + timedelta(days))

    drawn = bars(draw(point, None, TODAY, with_meters=False))["Meter Timeswitch Code"]

    assert [bar[1:] for bar in drawn] == [(column, 1) for column in range(2, 53)]
