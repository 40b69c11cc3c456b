from xml.etree import ElementTree

from hypothesis import given
from hypothesis import strategies as st

from reporting import charts
from reporting.documents import Chart, Series
from tests.reporting.specimens import CHART


def test_only_a_bar_past_the_limit_is_a_fault():
    chart = Chart("T", list("abcd"), [Series("S", [5, 6, 7, None])], "hours", limit=(6, "Due"))

    bars = [one for one in charts.lay_out(chart, 600).shapes if getattr(one, "hint", "")]

    assert [one.tone for one in bars] == ["series-0", "series-0", "fault"]
    assert round(bars[2].height / bars[0].height, 6) == 1.4


def test_it_has_a_text_alternative_and_its_text_stays_text():
    drawn = ElementTree.fromstring(charts.svg(CHART))

    assert drawn.get("aria-label") == (
        "Hours <late>. The highest is Tue: 9 hours. Past the line (Due): 1 of 2."
    )
    assert "A & B" in [one.text for one in drawn.iter("text")]


@given(
    st.lists(st.none() | st.floats(-1e7, 1e7).map(lambda value: round(value, 2)), max_size=70),
    st.sampled_from(["columns", "rows"]),
)
def test_every_bar_is_inside_the_figure(values, shape):
    chart = Chart("T", ["1 Jun"] * len(values), [Series("S", values)], "£", shape)

    figure = charts.lay_out(chart, 520)

    for box in (one for one in figure.shapes if isinstance(one, charts.Box)):
        assert 0 <= box.x <= box.x + box.width <= figure.width
        assert 0 <= box.y <= box.y + box.height <= figure.height
