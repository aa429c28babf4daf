"""Every file from a page says what it holds, and has a name of its own."""

import codecs
import csv
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import av18model as av18
from dashboard.app.links import download, read_link
from dashboard.app.state.uploads import EXAMPLE, Upload
from dashboard.charts.chart import Chart
from dashboard.charts.table import Table
from dashboard.pages.page_list import PAGES
from tests.dashboard.helpers import settings_of

SMALL = "terms=12&scale=5.5&chebyshev_terms=30"
VIEWS = [f"page={key}" for key in PAGES] + ["page=scattering&view=observables", "page=lessons&lesson=1-from-r-to-q"]


def comments_and_rows(file):
    lines = file.content.decode("utf-8-sig").splitlines()
    comments = [line for line in lines if line.startswith("#")]
    assert lines[: len(comments)] == comments
    return "\n".join(comments), list(csv.DictReader(lines[len(comments) :]))


def csv_of(query, slot):
    return comments_and_rows(download(settings_of(query), f"{slot}.csv"))


def with_data(state):
    """Yield the page's tables, and those of its charts that have a CSV file."""
    for slot in PAGES[state.page].slots.values():
        item = slot.item(state) if slot.shown(state) else None
        if isinstance(item, Table) or (isinstance(item, Chart) and item.has_axes):
            yield slot.name, item


@pytest.mark.slow
@pytest.mark.parametrize("view", VIEWS)
def test_every_csv_file_has_its_title_units_settings_warnings_version_and_link(view):
    state = settings_of(f"{view}&{SMALL}&edges=0,2,9")
    page = PAGES[state.page]
    state.unfold(*(fold.name for fold in page.folds))
    state.change(matrix_upload=EXAMPLE.name)
    names = []
    for slot, item in with_data(state):
        file = download(state, f"{slot}.csv")
        names.append(file.name)
        comments, rows = comments_and_rows(file)
        assert rows and file.content.startswith(codecs.BOM_UTF8) != file.content.isascii()
        assert " ".join(item.title.split()) in comments and "# Settings. " in comments
        assert all(" ".join(sentence.split()) in comments for sentence in page.warnings(state))
        if isinstance(item, Table):
            assert all(column.title in comments or column.title in rows[0] for column in item.columns)
        else:
            assert item.provenance, f"a picture of {slot} would not say its settings"
        link = re.search(rf"# av18 {av18.__version__}, /dashboard\?(.*)", comments)[1]
        assert read_link(link)[0].values() == state.values()
    assert len(set(names)) == len(names)
    assert names or view == "page=lessons"


def test_the_rational_coefficients_come_with_their_scale_and_units():
    comments, rows = csv_of("page=tables&expansion=rational&compare=chebyshev&scale=5.5&terms=9", "coefficients")
    assert "Λ = 5.5 fm⁻¹" in comments and "MeV fm³⁄² for the functions 1, 2, 3, 4, 5, 6, 15" in comments
    assert_allclose([float(row["c_1"]) for row in rows], av18.Rational(terms=9, scale=5.5).coefficients[0])


def test_the_poles_can_be_summed_as_their_file_says():
    comments, rows = csv_of("page=tables&expansion=poles", "coefficients")
    hbar_c = float(re.search(r"divide them by ħc = ([\d.]+) MeV fm", comments)[1])
    masses = np.array([complex(float(row["re_m_MeV"]), float(row["im_m_MeV"])) for row in rows]) / hbar_c
    residues = np.array([complex(float(row["re_r_1"]), float(row["im_r_1"])) for row in rows])
    assert_allclose((residues / (2.0**2 + masses**2)).sum().real, av18.Transform()(2.0)[0], rtol=1e-7)
    assert "residues are in MeV fm for the functions 1, 2, 3, 4, 15, 16, 18; MeV fm³ for the functions 5" in comments


def test_pp_phases_with_and_without_the_coulomb_force_differ_in_name_and_header():
    query = "page=scattering&pair=pp&channel=1S0&compare=poles"
    without, with_force = (download(settings_of(f"{query}&em={em}"), "table.csv") for em in ("off", "on"))
    assert without.name == "av18_scattering_table_pair-pp_channel-1S0_em-off_compare-poles.csv"
    assert with_force.name == "av18_scattering_table_pair-pp_channel-1S0_em-on_compare-poles.csv"
    assert "Warning: The electromagnetic terms are off" in comments_and_rows(without)[0]
    assert "with the Coulomb force" in comments_and_rows(with_force)[0]
    assert "delta_1 = δ(¹S₀) (°) [Exact]" in comments_and_rows(with_force)[0]


def test_other_numbers_have_another_name_which_stays_short():
    edges = ",".join(str(edge) for edge in range(40))
    queries = ["", "terms=20", "terms=21", "energies=10,20", "energies=10,30", f"edges={edges}", f"edges={edges},50"]
    names = [download(settings_of(f"page=scattering&channel=1S0&{query}"), "phases.csv").name for query in queries]
    assert len(set(names)) == len(names)
    assert all(re.fullmatch(r"[\w.+-]{1,100}", name, re.ASCII) for name in names)
    assert download(settings_of("page=figures&figure=6"), "figure.csv").name == "av18_figure_6.csv"


def test_a_plot_of_an_uploaded_matrix_is_named_for_its_file(tmp_path):
    av18.save_matrix(tmp_path / "v.csv", "1S0", av18.gauss_mesh([0, 6], 12))
    state = settings_of("page=check")
    state.upload("matrix_upload", Upload("../run 2.csv", (tmp_path / "v.csv").read_bytes()))
    file = download(state, "error.csv")
    assert file.name == "av18_check_error_matrix_upload-..-run-2.csv.csv"
    assert "Your matrix: ../run 2.csv" in comments_and_rows(file)[0]


def test_a_picture_has_the_warnings_the_version_and_the_link():
    picture = download(settings_of("page=figures&figure=6&edges=0,20"), "figure.svg").content.decode()
    words = " ".join(re.findall("<!-- (.*?) -->", picture))
    assert "is 0 beyond its last edge" in words and f"av18 {av18.__version__}" in words
    assert "/dashboard?page=figures" in words.replace(" ", "")


@pytest.mark.parametrize("button", ["nothing.csv", "summary.csv", "nothing.file"])
def test_a_button_that_the_page_does_not_have_is_refused(button):
    with pytest.raises(ValueError, match="nothing to download"):
        download(settings_of("page=partial_waves"), button)


def test_the_sheet_of_all_errors_has_a_csv_file():
    text = download(settings_of("page=figures&figure=all&measure=absolute&axis=linear&terms=9"), "figure.csv").content
    _, *rows = csv.reader(line for line in text.decode("utf-8-sig").splitlines() if not line.startswith("#"))
    q, errors = np.array([row[2:] for row in rows if row[:2] == ["Rational", "9b"]], float).T
    assert errors == pytest.approx((av18.Rational(9)(q) - av18.Transform()(q))[av18.LABELS.index("9b")], abs=1e-12)
