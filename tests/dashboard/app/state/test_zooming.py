import pytest

from dashboard.app.links import read_link
from dashboard.app.views.shell import rounded_span


@pytest.mark.parametrize(
    ("ends", "span"),
    [((7.6543, 2.3456), (2.35, 7.65)), ((10.000001, 10.00002), (10, 10.002)), ((199.9999, 200), (199.998, 200))],
)
def test_a_drag_gives_round_ends_that_the_setting_accepts(ends, span):
    assert rounded_span("q", *ends) == pytest.approx(span, abs=0.051 if span[0] < 5 else 1e-9)
    assert not read_link("q={},{}".format(*rounded_span("q", *ends)))[1]
