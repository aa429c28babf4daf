"""Bare plots, LaTeX tables and the citation."""

import re
import xml.etree.ElementTree as ET

import numpy as np
import pytest
from scipy.special import eval_jacobi

import av18model as av18
from dashboard.app.assets import citation
from dashboard.app.links import download
from dashboard.charts.latex import as_text, to_latex
from dashboard.charts.matplotlib_figure import _SETTINGS, _figure
from dashboard.charts.table import Column, Table
from dashboard.cli.main import main
from dashboard.pages.page_list import PAGES
from tests.dashboard.helpers import column, made, settings_of, shown_items
from tests.support import ROOT


def drawn_texts(svg):
    """Matplotlib writes each text of an SVG file in a comment before its outlines."""
    return " ".join(re.findall(r"<!-- (.*?) -->", svg.decode(), re.DOTALL))


def test_a_bare_plot_is_one_column_wide_and_keeps_only_its_warning():
    state = settings_of("page=figures&figure=6&edges=0,8")
    name, svg = download(state, "figure.bare.svg")
    assert name.endswith("_bare.svg")
    assert ET.fromstring(svg).get("width") == "243pt"
    assert "The Chebyshev expansion is 0 beyond its last edge" in drawn_texts(svg)
    for words in ("Figure 6", "Errors are measured against"):
        assert words not in drawn_texts(svg)
        assert words in drawn_texts(download(state, "figure.svg").content)
    assert "figure=6" in ET.fromstring(svg).find(".//{*}description").text


def every_item(kind, *more_queries):
    queries = [f"page={key}&open={','.join(fold.name for fold in page.folds)}" for key, page in PAGES.items()]
    for query in [*queries, *more_queries]:
        items = shown_items(f"{query}&terms=20&chebyshev_terms=30").values()
        yield from (item for item in items if type(item).__name__ == kind)


@pytest.mark.slow
def test_every_bare_plot_has_legible_text_within_its_edges():
    import matplotlib.style
    from matplotlib.text import Text

    for chart in every_item("Chart", "page=potential&part=channel", "page=figures&figure=all"):
        with matplotlib.style.context(["default", _SETTINGS]):
            figure = _figure(chart, narrow=False, bare=True)
            figure.draw_without_rendering()
            drawn = figure.get_tightbbox()
        assert min(text.get_fontsize() for text in figure.findobj(Text) if text.get_text()) >= 7, chart.title
        assert figure.bbox_inches.padded(0.01).contains(*drawn.min), chart.title
        assert figure.bbox_inches.padded(0.01).contains(*drawn.max), chart.title


@pytest.mark.slow
def test_the_command_writes_bare_figures_without_our_numbers(tmp_path):
    assert main(["figures", "--bare", "--format", "svg", "--edges", "0,8", "--out", str(tmp_path)]) == 0
    for name in ("figure_06.svg", "figures_03_to_26.svg"):
        texts = drawn_texts((tmp_path / name).read_bytes())
        assert "Fig" not in texts
        assert texts.count("is 0 beyond its last edge") == 1
        assert "|, relative" in texts
    svg = (tmp_path / "figure_06.svg").read_bytes()
    assert "|ΔṼ₄|" in drawn_texts(svg)
    description = ET.fromstring(svg).find(".//{*}description").text
    assert all(words in description for words in (av18.__version__, "page=figures", "figure=6", "edges=0,8"))


def test_a_bare_map_does_not_frame_the_row_that_was_clicked():
    chart = made("accuracy.rational_map")
    line_counts = [len(_figure(chart, narrow=False, bare=bare).axes[0].lines) for bare in (False, True)]
    assert line_counts == [3, 1]


@pytest.mark.parametrize(
    ("words", "latex"),
    [
        (r"\input{x} 5% & #1_a $b$", r"\textbackslash{}input\{x\} 5\% \& \#1\_a \$b\$"),
        ("[1] *a* ~^", r"{[}1{]} {*}a{*} \textasciitilde{}\textasciicircum{}"),
        ("a\n\nb --- <c>", "a b -{}-{}- $<$c$>$"),
        ("⟨³S₁|V|³D₁⟩", r"$\langle$$^{3}$S$_{1}$$|$V$|$$^{3}$D$_{1}$$\rangle$"),
        ("Λ = 7 fm⁻¹⁄², Müller", r"$\Lambda$ = 7 fm$^{-1/2}$, Müller"),
    ],
)
def test_words_stay_words(words, latex):
    assert as_text(words) == latex


def test_a_users_text_cannot_leave_a_comment_or_a_cell():
    table = Table("a\n\\evil", (Column("x", "\\evil", ["\\evil & 1", "1e5"], group="\\evil"),))
    lines = to_latex(table, ["\\evil"], ["b\r\\evil"]).splitlines()
    assert not any("\\evil" in line for line in lines if not line.startswith("%"))
    assert r"1e5 \\" in lines


def test_a_table_has_the_pages_numbers_and_says_which_are_printed_in_the_paper():
    name, content = download(settings_of("page=tables&at_q=5"), "values.tex")
    latex = content.decode()
    assert name.endswith(".tex")
    assert r"\caption{The 24 functions at q = 5 fm$^{-1}$. Rational: 70 terms" in latex
    assert "{Printed by Veerasamy and Polyzou}" in latex
    numbers = re.findall(r"\$(-?\d\.\d{9})(?:\{\\times\}10\^\{(-?\d+)\})?\$", latex)
    written = {float(f"{digits}e{power or 0}") for digits, power in numbers}
    assert {float(f"{float(value):.9e}") for value in column(made("tables.values", "at_q=5"), "transform")} <= written


@pytest.mark.slow
def test_every_table_is_whole_and_needs_no_unicode_engine():
    coefficients = [f"page=tables&expansion={key}" for key in ("chebyshev", "poles", "interpolation")]
    for table in every_item("Table", *coefficients, "page=scattering&view=observables&open=table"):
        lines = [line for line in to_latex(table).splitlines() if not line.startswith("%")]
        assert not set(re.findall(r"[^ -~]", "".join(lines))), table.title
        assert sum(line.endswith(r"\\") for line in lines) > len(table)


@pytest.mark.parametrize("slot", ["tables.values", "deuteron.properties", "deuteron.table_8", "scattering.table"])
def test_a_caption_describes_the_expansions_and_explains_the_printed_headings(slot):
    latex = to_latex(made(slot, "terms=20&scale=5"))
    [caption] = re.findall(r"^\\caption\{.*", latex, re.MULTILINE)
    assert r"Rational: 20 terms, $\Lambda$ = 5" in caption
    assert all(name in caption for name in ("RFExp", "CExp", "NFT") if name in latex)


def test_a_long_table_stays_in_floats_that_span_both_columns_under_one_number():
    latex = to_latex(made("tables.coefficients", "expansion=chebyshev"))
    floats = re.findall(r"\\begin\{table\*\}.*?\\end\{table\*\}", latex, re.DOTALL)
    assert sum(one.count(r"\begin{tabular}") for one in floats) == latex.count(r"\begin{tabular}")
    assert max(one.count("\\\\\n") for one in floats) <= 54
    assert latex.count(r"\label{") == 1
    assert latex.count(r"\addtocounter{table}{-1}") == len(floats) - 1
    assert max(run.count(r"\begin{table*}") for run in latex.split(r"\clearpage")) == 8


def test_a_part_of_a_table_has_no_row_that_is_only_a_name():
    latex = to_latex(made("deuteron.properties", "compare=rational,chebyshev,poles"))
    assert latex.count(r"\begin{tabular}") > 2
    assert not re.search(r"^[^&\n]+( & )+ \\\\$", latex, re.MULTILINE)


def test_each_part_of_a_wide_table_has_both_momenta_of_its_rows():
    latex = to_latex(made("partial_waves.numbers", "open=elements"))
    assert latex.count(r"\begin{tabular}") == latex.count("k$'$~(fm$^{-1}$) & k~(fm$^{-1}$) &")


def test_the_command_writes_or_prints_latex(tmp_path, capsys):
    assert main(["tables", "--format", "latex", "--at-q", "9", "--edges", "0,8"]) == 0
    assert re.search(r"\\caption\{.*The Chebyshev expansion is 0 beyond", capsys.readouterr().out)
    assert main(["tables", "--format", "latex", "--at-q", "1", "--out", str(tmp_path)]) == 0
    names = ["coefficients_chebyshev.tex", "coefficients_rational.tex", "table_4.tex", "table_8.tex"]
    assert sorted(path.name for path in tmp_path.iterdir()) == names


def test_the_citation_has_the_two_papers_and_this_version():
    entries = citation().bibtex.split("\n\n")
    assert [entry.partition(",")[0] for entry in entries] == [
        "@misc{Veerasamy2011",
        "@article{Wiringa1995",
        "@misc{av18",
    ]
    assert "note = {arXiv:1106.1934}," in entries[0]  # BibTeX's standard styles print no url
    assert "author = {Wiringa, R. B. and Stoks, V. G. J. and Schiavilla, R.}," in entries[1]
    assert f"note = {{Version {av18.__version__}}}," in entries[2]
    assert all(entry.count("{") == entry.count("}") for entry in entries)


def test_showing_the_python_does_not_rename_a_download():
    assert download(settings_of("page=tables&python=on"), "values.tex").name == "av18_tables_values.tex"


@pytest.mark.parametrize("query", ["expansion=rational", "expansion=poles&poles_count=34"])
def test_a_table_of_coefficients_fits_the_width_of_an_article(query):
    # In points, for the 8-point font: a digit, a sign, and a gap between columns. An exponent is a fifth smaller.
    digit, sign, gap, text_width = 4.25, 6.6, 6, 345
    for row in re.findall(r"^\$.*\\\\$", to_latex(made("tables.coefficients", query)), re.MULTILINE):
        exponents, rest = "".join(re.findall(r"\^\{(.*?)\}", row)), re.sub(r"\^\{.*?\}", "", row)
        widths = [
            digit * len(re.findall(r"\d", part)) + sign * len(re.findall("-|times", part)) for part in (rest, exponents)
        ]
        assert widths[0] + 0.85 * widths[1] + (gap + digit / 2) * (row.count("&") + 1) < text_width


def test_the_rational_coefficients_come_with_a_basis_that_gives_the_functions():
    table = made("tables.coefficients", "terms=30&scale=5")
    for words in (table.provenance, (ROOT / "coefficients/rational.txt").read_text(encoding="ascii")):
        assert "Jacobi polynomial" in words and "N > 0" in words
    mesh, n = av18.tangent_mesh(200, 5), np.arange(30)[:, None]
    y = np.append(mesh.k, 2.0) / 5
    for label, l in (("1", 0), ("9b", 1), ("6", 2)):
        basis = y**l * eval_jacobi(n, l + 1.5, l + 0.5, (y * y - 1) / (y * y + 1)) / (1 + y * y) ** (l + 2)
        at_q = basis[:, -1] / np.sqrt(basis[:, :-1] ** 2 @ (mesh.weights * mesh.k**2))
        value = np.sqrt(np.pi / 2) * np.array(column(table, f"c_{label}"), float) @ at_q / 2.0**l
        assert value == pytest.approx(av18.Rational(terms=30, scale=5)(2.0)[av18.LABELS.index(label)], rel=1e-6)
