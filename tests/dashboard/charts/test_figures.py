import re

import matplotlib
import numpy as np
import pytest
from bokeh.document import Document
from bokeh.io.doc import patch_curdoc

import av18model as av18
from dashboard.app.state.expansions import EXPANSIONS
from dashboard.charts import bokeh_figure, styles
from dashboard.charts.chart import Axis, Chart, Trace
from dashboard.charts.files import file_bytes
from dashboard.charts.live_figure import Drawing
from dashboard.charts.markup import alternative_text
from dashboard.charts.styles import SPARE_LOOKS
from tests.dashboard.helpers import made


def test_two_visitors_share_no_part_of_a_figure():
    chart = made("accuracy.error", "")
    first, second = Drawing(chart).figure, Drawing(chart).figure
    assert not first.references() & second.references()


def test_making_a_figure_leaves_the_visitors_document_alone():
    visitors = Document()
    theme = visitors.theme
    # No other chart has this height, so HoloViews must render it.
    chart = Chart("", Axis("x", (0, 1)), Axis("y", (0, 1)), (Trace([0], [1], styles.EXACT),), height=123)
    with patch_curdoc(visitors):
        bokeh_figure.blueprint_for(chart, 1.0)
    assert visitors.theme is theme and not visitors.session_destroyed_callbacks


@pytest.mark.parametrize(
    ("limits", "is_log", "labels"),
    [
        ((1e-12, 1e-9), True, {"10⁻¹²", "10⁻⁹"}),
        ((0.02, 0.05), True, {"2×10⁻²", "4×10⁻²"}),
        ((-4e-7, 4e-7), False, {"−4", "2", "×10⁻⁷"}),
        ((-10.0, 10.0), False, {"−10.0", "2.5"}),
    ],
)
def test_the_tick_labels_of_a_saved_figure(limits, is_log, labels):
    chart = Chart("Title", Axis("x", (100, 200)), Axis("y", limits, log=is_log), ())
    # Matplotlib writes each text into a comment, before its outlines.
    assert labels <= set(re.findall("<!-- (.*?) -->", file_bytes(chart, "svg").decode()))


def test_a_users_matplotlibrc_does_not_reach_the_figures():
    chart = made("accuracy.error")
    plain = file_bytes(chart, "png")
    with matplotlib.rc_context({"text.usetex": True, "savefig.bbox": "tight", "axes.facecolor": "black"}):
        assert file_bytes(chart, "png") == plain


def test_no_other_curve_has_the_colour_of_an_expansion():
    looks = [*(entry.look for entry in EXPANSIONS.values()), *SPARE_LOOKS]
    assert not {look.colour for look in looks} & {style.colour for style in styles.SERIES}


def test_alternative_text_gives_what_a_plot_shows_and_its_result():
    text = alternative_text(made("deuteron.in_space"))
    u = av18.deuteron().u(r := np.linspace(0, 12, 241))
    assert "against r (fm)" in text and f"u (s wave): from 0 to {u.max():.2f}, highest at {r[u.argmax()]:.2f}" in text


def test_an_axis_is_drawn_with_its_words_and_keeps_its_released_name_in_a_csv():
    chart = Chart(
        "", Axis("old name", (0, 1), words="new words"), Axis("y", (0, 1)), (Trace([0], [1], styles.EXACT, "a"),)
    )
    assert Drawing(chart).figure.xaxis.axis_label == "new words"
    assert b"new words" in file_bytes(chart, "svg")
    assert b"curve,old name,y" in file_bytes(chart, "csv")
