import pytest

from dashboard.charts.chart import Axis, Chart, Frame, Trace, along_the_bottom, in_earlier_frame, linear_axis, log_axis
from dashboard.charts.styles import CROSSING, EXACT


def chart_of(axis):
    return Chart("", Axis("x", (0, 1)), axis, (Trace([], [], EXACT), along_the_bottom([0.5], axis, CROSSING, "zero")))


@pytest.mark.parametrize(
    ("make", "old", "new", "always", "holds"),
    [
        (linear_axis, [-1, 4], [-1, 2.5], False, True),
        (linear_axis, [-1, 4], [0, 0.5], False, False),
        (linear_axis, [-1, 4], [0, 0.5], True, True),
        (linear_axis, [-1, 4], [-1, 9], True, False),
        (log_axis, [1e-12, 1e-3], [1e-11, 1e-6], False, True),
        (log_axis, [1e-16, 1], [1e-16, 1e-14], False, False),
    ],
)
def test_an_axis_holds_while_the_data_fit_and_never_cuts_them_off(make, old, new, always, holds):
    before = chart_of(make("y", old))
    after = in_earlier_frame(chart_of(make("y", new)), Frame.of(before), always)
    assert (after.y == before.y) == holds and after.y.limits[0] <= min(new) <= max(new) <= after.y.limits[1]
    assert after.y.limits[0] < after.layers[1].y[0] < after.y.limits[1]


def test_an_axis_without_a_margin_grows_as_soon_as_its_data_do():
    def up_to(end):
        return Chart("", Axis("x", (0, end)), Axis("y", (0, 1)), ())

    assert in_earlier_frame(up_to(205), Frame.of(up_to(200))).x.limits == (0, 205)
