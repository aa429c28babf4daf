import numpy as np
import pytest

from dashboard.app.links import read_link
from dashboard.app.spec import slots
from tests.dashboard.helpers import settings_of


@pytest.mark.parametrize(
    ("slot", "pinned", "now", "label"),
    [
        ("accuracy.error", "terms=20", "function=6&q=1,5&measure=peak", "Rational"),
        ("potential.radial", "function=3", "r=1,2", "V(r)"),
        ("scattering.phases", "channel=1S0", "energies=0,20", "δ(¹S₀)"),
    ],
)
def test_a_ghost_is_the_pinned_curve_in_the_present_view(slot, pinned, now, label):
    chart = slots()[slot].item(read_link(f"{now}&pin={pinned.replace('=', '%3D')}")[0])
    then = slots()[slot].item(read_link(f"{now}&{pinned}")[0])
    [faint], [curve] = ([t for t in c.legend if t.label == n] for c, n in ((chart, f"{label}, pinned"), (then, label)))
    assert np.array_equal([faint.x, faint.y], [curve.x, curve.y]) and faint.style.alpha < 0.5
    assert chart.y.limits[0] <= np.median(faint.y) <= np.max(faint.y) <= chart.y.limits[1]


def test_a_ghost_in_another_unit_is_left_out_and_that_is_said():
    chart = slots()["potential.transform"].item(read_link("function=5&pin=function%3D1")[0])
    assert "another unit" in chart.caption and not any("pinned" in layer.label for layer in chart.legend)


def test_the_faint_curves_are_not_attributed_to_the_function_that_was_chosen_at_the_pin():
    query = "pin=terms%3D20&function=5"
    for slot, more in (("accuracy.error", ""), ("figures.figure", "&figure=all")):
        chart = slots()[slot].item(settings_of(query + more))
        assert chart.on_the_pin.endswith("faintly: Rational terms 20 → 70.") and chart.on_the_pin in chart.provenance
    assert "Function 1: central → 5" in slots()["potential.radial"].item(settings_of(query)).on_the_pin
