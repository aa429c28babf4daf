import logging
import re
import subprocess
import sys

import holoviews as hv
import nbformat
import numpy as np
import panel as pn
import pytest
from bokeh.models import LogScale
from nbclient import NotebookClient
from numpy.testing import assert_allclose, assert_array_equal

import av18model as av18
from dashboard import notebook
from dashboard.app.links import read_link
from dashboard.app.spec import slots
from dashboard.app.state.settings import Settings
from dashboard.charts.chart import Chart, Trace
from tests.cases.expansions import Compiled, FromTable
from tests.support import ROOT


def test_a_chart_holds_the_models_numbers_under_labelled_dimensions():
    overlay = notebook.chart("accuracy.error", function="6", scale=5, q=(1, 9), axis="linear", paper_cut=False)
    curve = overlay.Curve.Rational
    q, error = curve.dframe().to_numpy().T
    assert [(d.name, d.unit) for d in curve.dimensions()] == [("q", "fm⁻¹"), ("ΔṼ, relative", None)]
    assert (q[0], q[-1]) == (1, 9)
    assert_allclose(error, av18.relative_error(av18.Rational(scale=5)(q), av18.Transform()(q))[5], rtol=1e-6)


def test_a_map_is_read_at_its_own_coordinates():
    image = notebook.chart("partial_waves.matrix", channel="1S0", k=[1, 4]).Image.I
    assert image[1.5, 3.0] == pytest.approx(av18.partial_wave("1S0", 3.0, 1.5).item(), rel=1e-9)
    digits = notebook.chart("accuracy.rational_map", measure="peak").Image.I
    # Function 5 is the rational expansion's worst near q = 0, and row 23 is function 1.
    assert 23 - np.argmin([digits[0.01, row] for row in range(24)]) == av18.LABELS.index("5")


def test_a_chart_keeps_its_axes_under_an_overlay_and_takes_options():
    mine = hv.Curve([(0, 1e-9), (25, 1e-9)], label="mine")
    figure = hv.render((notebook.chart("accuracy.error") * mine).opts(hv.opts.Curve(line_width=7)))
    assert isinstance(figure.y_scale, LogScale) and figure.xaxis[0].axis_label == "q (fm⁻¹)"
    assert {"mine", "Rational"} <= {item.label["value"] for item in figure.legend[0].items}
    assert [r.glyph.line_width for r in figure.renderers].count(7) == 3


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [name for name in slots() if not name.endswith(("python", "export.notice", "figures.notice", "tables.notice"))],
)
def test_everything_on_every_page_renders(name, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("param"), "propagate", True)
    shown, item = notebook.chart(name), slots()[name].make(Settings())
    assert hv.render(shown) and not caplog.records
    for layer in item.legend if isinstance(item, Chart) else ():
        if isinstance(layer, Trace) and np.size(layer.x):
            [element] = [element for element in shown if element.label == layer.label]
            assert_array_equal(element.dframe().to_numpy().T, [layer.x, layer.y])


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("accuracy.eror", {}, "try accuracy.error"),
        ("accuracy.error", {"scale": 99}, "scale must be"),
        ("accuracy.error", {"lambda_": 5}, "not a setting"),
        ("export.plan", {"source": "rational"}, "shows nothing"),
    ],
)
def test_a_bad_chart_is_named(name, settings, message):
    with pytest.raises(ValueError, match=message):
        notebook.chart(name, **settings)


def errors_in(layout):
    overlay = layout.select(pn.pane.HoloViews)[0].object
    return {curve.label: curve.array().T for curve in overlay if type(curve) is hv.Curve}


def test_explore_follows_its_forms_and_their_widgets_and_outlives_a_bad_state():
    first, second, chebyshev = av18.Rational(20), av18.Rational(30), av18.Chebyshev(terms=(9, 9, 9))
    layout = notebook.explore(first, second, chebyshev)
    first.scale = 5
    [slider] = [w for w in layout.select(pn.widgets.IntSlider) if w.value == 30]
    slider.value = 31
    for label, form in (("Rational 1", av18.Rational(20, 5)), ("Rational 2", av18.Rational(31))):
        q, shown = errors_in(layout)[label]
        assert_allclose(shown, abs(av18.relative_error(form(q), av18.Transform()(q)))[0], rtol=1e-6)
    chebyshev.edges = (0, 10)
    assert "Chebyshev" not in errors_in(layout)
    assert any("terms must be one number" in pane.object for pane in layout.select(pn.pane.HTML))
    chebyshev.terms = 9
    assert "Chebyshev" in errors_in(layout)
    with pytest.raises(ValueError, match="takes expansions"):
        notebook.explore(av18.Rational)


@pytest.mark.slow
def test_the_tour_is_stored_without_outputs_and_runs(tmp_path):
    tour = nbformat.read(ROOT / "docs/examples/tour.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in tour.cells)
    NotebookClient(tour, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in tour.cells for output in cell.get("outputs", [])]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    printed = "".join(output.get("text", "") for output in outputs)
    shifts = re.search(r"Spline.*\n.* by (\S+) eV; the first order gives (\S+) eV", printed)
    full, first_order = map(float, shifts.groups())
    assert 30 < full < 100 and first_order == pytest.approx(full, rel=0.05)
    assert "av18_coefficients" in (tmp_path / "av18.f90").read_text()


def test_explore_uses_instances_as_they_are_and_gives_the_numbers_of_a_comparison():
    forms = FromTable([1.0]), FromTable([1.01]), Compiled()
    layout = notebook.explore(*forms)
    forms[2].factor = 1.03
    for label, form in zip(("FromTable 1", "FromTable 2", "Compiled"), forms, strict=True):
        comparison = av18.Comparison(form)
        assert_array_equal(errors_in(layout)[label], [comparison.q, abs(comparison.errors[0])])


@pytest.mark.slow
@pytest.mark.parametrize(("chosen", "backend"), [("hv.extension('matplotlib')", "matplotlib"), ("pass", "bokeh")])
def test_importing_it_leaves_a_chosen_backend_and_matplotlibs_settings_alone(chosen, backend):
    program = (
        f"import holoviews as hv, matplotlib; {chosen}; matplotlib.use('svg'); before = dict(matplotlib.rcParams);"
        "from dashboard import notebook; notebook.chart('accuracy.error');"
        "print(hv.Store.current_backend, dict(matplotlib.rcParams) == before)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == [backend, "True"]


@pytest.mark.slow
def test_a_backend_that_is_imported_but_not_chosen_does_not_count():
    program = "import holoviews as hv, holoviews.plotting.bokeh; from dashboard import notebook; hv.opts.Curve()"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_with_matplotlib_a_chart_keeps_its_axes_colours_and_line_styles():
    [axes] = hv.render(notebook.chart("accuracy.error"), backend="matplotlib").axes
    lines = {line.get_label(): (line.get_color(), line.get_linestyle()) for line in axes.lines}
    assert (axes.get_yscale(), axes.get_xlim()) == ("log", (0, 25))
    assert lines == {"Rational": ("#c85200", "-"), "Chebyshev": ("#0072b2", "--")}


@pytest.mark.parametrize(
    "name", ["accuracy.rational_map", "tables.chebyshev_fall_off", "scattering.deviation", "accuracy.masses"]
)
def test_each_kind_of_layer_renders_with_matplotlib(name, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("param"), "propagate", True)
    figure = hv.render(notebook.chart(name, compare="poles"), backend="matplotlib")
    chart = slots()[name].make(read_link("compare=poles")[0])
    assert figure.axes[0].get_ylim() == pytest.approx(chart.y.limits) and not caplog.records
