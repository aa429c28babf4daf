"""The script behind each page draws its plots again, with the numbers of their CSV files."""

import csv
import html
import re
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from dashboard.app.links import download
from dashboard.app.state.uploads import Upload
from dashboard.charts.chart import Chart
from dashboard.pages.page_list import PAGES
from tests.dashboard.helpers import column, made, settings_of

pytestmark = pytest.mark.slow


def script_of(state):
    return html.unescape(re.sub("<.*?>", "", PAGES[state.page].slots["python"].make(state).html))


@pytest.fixture
def run(monkeypatch, tmp_path):
    """Run a script, and return its names and its figures by their files. Other tests write the files themselves."""
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")

    def run_script(script):
        names, figures = {}, {}
        monkeypatch.setattr(Figure, "savefig", lambda figure, file: figures.update({file: figure}))
        exec(script, names)
        return names, figures

    yield run_script
    plt.close("all")


def rows_of_csv(state, slot):
    lines = download(state, f"{slot}.csv").content.decode("utf-8-sig").splitlines()
    _, *rows = csv.reader(line for line in lines if not line.startswith("#"))
    return rows


def assert_is_drawn(axes, chart, rows, share=1e-12):
    if chart.map:
        expected = np.array([row[2] for row in rows], float)
        scale = np.nanmax(np.abs(expected))
        assert_allclose(axes.images[0].get_array().filled(np.nan).ravel(), expected, rtol=1e-9, atol=1e-12 * scale)
        return
    drawn = [points[~np.isnan(points[:, 0])] for points in (line.get_xydata() for line in axes.lines)]
    places = {text: place for place, text in chart.x.ticks if not chart.x.zoom}
    for name in {row[0] for row in rows}:
        expected = np.array([(places.get(row[1], row[1]), row[2]) for row in rows if row[0] == name], float)
        if np.isnan(expected[:, 1]).all():
            continue
        rounding = share * np.nanmax(np.abs(expected), axis=0)
        assert any(
            points.shape == expected.shape and np.allclose(points, expected, rtol=1e-9, atol=rounding, equal_nan=True)
            for points in drawn
        ), f"{chart.title}: {name}"


def assert_draws_the_page(state, run):
    _, figures = run(script_of(state))
    slots = [slot for slot in PAGES[state.page].slots.values() if slot.name != "python" and slot.shown(state)]
    items = {slot.name: slot.item(state) for slot in slots}
    charts = {name: item for name, item in items.items() if isinstance(item, Chart)}
    assert len(figures) == len(charts)
    for (name, chart), (file, figure) in zip(charts.items(), figures.items(), strict=True):
        assert file.endswith(f"_{name}.pdf")
        axes = figure.axes[0]
        # The Force page solves on a smaller mesh than the library does.
        assert_is_drawn(axes, chart, rows_of_csv(state, name), 1e-4 if state.page == "force" else 1e-12)
        assert (axes.get_yscale() == "log") == chart.y.log
        assert axes.get_ylim() == pytest.approx(chart.y.limits)


@pytest.mark.parametrize("page", [page for page in PAGES.values() if page.python], ids=lambda page: page.key)
def test_every_page_with_all_its_folds_open(page, run):
    folds = ",".join(fold.name for fold in page.folds)
    assert_draws_the_page(settings_of(f"page={page.key}&terms=20&chebyshev_terms=30&open={folds}"), run)


def test_every_page_with_plots_of_its_own_has_a_script():
    assert [key for key, page in PAGES.items() if not page.python] == ["check", "lessons"]


PAPER = "preset=paper&scale=5&terms=30&edges=0,2,10,100&chebyshev_terms=20,25,30&q=1,9"


@pytest.mark.parametrize(
    "query",
    [
        "page=figures&figure=6",
        f"page=figures&figure=2&axis=linear&{PAPER}",
        f"page=accuracy&function=9b&measure=peak&axis=linear&{PAPER}",
        "page=accuracy&function=6&measure=absolute&compare=poles,interpolation&pin=poles_count%3D12",
        "page=potential&function=13a&q=1,9&at_q=0&magnitude=on",
        "page=potential&function=7&at_q=12&r=0.5,2",
        "page=potential&part=channel&channel=3P2&pair=pp&em=on",
        "page=potential&part=em&em_term=1",
        "page=potential&part=em&em_term=5&at_q=0.3",
        "page=partial_waves&pair=pp&channel=3P2&em=on&unit=fm&form=poles&k=1,4&cut=2&open=errors,operators",
        "page=deuteron&form=rational&terms=20&em=on&compare=poles&poles_count=4&r=1,3&deuteron_q=1,5",
        "page=scattering&channel=3P2&pair=nn&compare=rational&terms=8&axis=linear&energies=10,90",
        "page=scattering&compare=poles&poles_count=4",
        "page=scattering&view=observables&compare=poles&poles_count=12&pair=pp&em=on&t_lab=30&observable=a_y&j_max=2",
        "page=scattering&view=observables&compare=poles&t_lab=10",
        "page=export&source=rational&terms=20&export_q=30,40",
        "page=mesh&mesh=tangent:30:2",
        "page=force&operators=6&core=0.9&channel=3P2&pair=pp",
        "page=force&pion=0&r=1,30&energies=5,50",
        "page=lessons&lesson=5&step=1&tensor=0.9",
        "page=lessons&lesson=5&step=2&operators=8&core=0.9",
        "page=lessons&lesson=1&step=2&core=0.9",
        "page=lessons&lesson=1&step=1&revealed=on",
        "page=lessons&lesson=6&step=4&revealed=on",
    ],
)
def test_other_settings(query, run):
    assert_draws_the_page(settings_of(query), run)


def test_an_uploaded_mesh_is_read_from_its_file(run, tmp_path):
    (tmp_path / "it's mine.txt").write_text("50 100\n150 100\n250 100\n350 100\n450 100\n")
    state = settings_of("page=mesh&mesh_upload=it's mine.txt&mesh_unit=MeV")
    state.upload("mesh_upload", Upload("it's mine.txt", (tmp_path / "it's mine.txt").read_bytes()))
    assert_draws_the_page(state, run)


def test_figure_6_selects_its_function_computes_it_and_is_saved_by_a_new_process(tmp_path):
    script = script_of(settings_of("page=figures&figure=6"))
    assert 'av18.LABELS.index("4")' in script
    assert "av18.relative_error(rational(q), exact)[row]" in script
    (tmp_path / "script.py").write_text(script, encoding="utf-8")
    subprocess.run([sys.executable, "-W", "error::UserWarning", "script.py"], cwd=tmp_path, check=True)
    assert (tmp_path / "av18_figures_figure.pdf").read_bytes().startswith(b"%PDF")


def test_the_sheet_has_the_errors_of_the_single_figures(run):
    _, figures = run(script_of(settings_of("page=figures&figure=all")))
    [figure] = figures.values()
    state = settings_of("page=figures&figure=6")
    assert_is_drawn(figure.axes[3], made("figures.figure", "figure=6"), rows_of_csv(state, "figure"))


def test_the_script_of_the_sheet_has_its_scales_and_its_pinned_curves(run):
    query = "page=figures&compare=rational&q=1,9&terms=20"
    _, figures = run(script_of(settings_of(f"{query}&figure=all&pin=terms%3D10")))
    [figure] = figures.values()
    axes = figure.axes[3]
    assert axes.get_xlim() == (1, 9) and axes.get_yscale() == "log"
    assert axes.get_title().startswith("Fig. 6:")
    pinned, present = (line.get_ydata() for line in axes.lines[:2])
    assert np.median(pinned) > 10 * np.median(present)
    assert axes.get_ylim()[0] <= np.median(present) <= axes.get_ylim()[1]


def test_a_warning_stays_on_the_plot(run):
    _, figures = run(script_of(settings_of("page=figures&edges=0,8")))
    assert "is 0 beyond its last edge" in figures["av18_figures_figure.pdf"].get_suptitle()


def test_the_script_gives_the_table(run):
    names, _ = run(script_of(settings_of(f"page=tables&{PAPER}&at_q=3.3")))
    shown = made("tables.values", f"{PAPER}&at_q=3.3").columns[3:]
    assert_allclose(names["table"].T, [c.values for c in shown])


def test_the_script_gives_the_file(run):
    names, _ = run(script_of(settings_of("page=export&tolerance=1e-5&language=fortran")))
    assert list(names["form"].terms) == list(map(int, column(made("export.plan", "tolerance=1e-5"), "terms")))
    assert "subroutine av18_coefficients" in names["text"]
