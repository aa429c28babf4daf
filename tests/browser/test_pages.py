import io
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import av18model as av18
from tests.dashboard.helpers import made


def test_figures(visit):
    visitor = visit("page=figures&axis=linear")
    visitor.press("Next →")
    visitor.expect_link("figure=2")
    q, plotted = visitor.curve("figure", "transform")
    assert_allclose(plotted, av18.Transform()(q)[4])
    visitor.select("Figure", "Figure 21: error of Ṽ₉a")
    visitor.sees("Figure 21. ΔṼ₉a")
    visitor.press("← Previous")
    visitor.sees("Figure 20. ΔṼ₁₈")
    visitor.press("All errors on one sheet")
    visitor.expect_link("figure=all")
    assert np.isnan(visitor.curve("figure", "Rational")[0]).sum() == 24


def test_the_next_figure_has_its_own_range_but_a_drag_keeps_it(visit):
    visitor = visit("page=figures&figure=6")
    for figure in (7, 8, 9):
        visitor.press("Next →")
        visitor.expect_link(f"figure={figure}")
        own_range = list(made("figures.figure", f"figure={figure}").y.limits)
        assert visitor.limits("figure", "y") == own_range
    visitor.type("Rational terms", "120")
    visitor.expect_link("terms=120")
    assert visitor.limits("figure", "y") == own_range != list(made("figures.figure", "figure=9&terms=120").y.limits)


def test_potential(visit):
    visitor = visit("page=potential")
    visitor.type("At q (fm⁻¹)", "12")
    visitor.expect_link("at_q=12")
    r, integrand = visitor.curve("integrand", "integrand")
    assert np.trapezoid(integrand, r) == pytest.approx(av18.Transform()(12)[0], rel=0.02)
    visitor.choose("Electromagnetic")
    visitor.select("Term", "9: magnetic tensor, pp")
    visitor.tick("Logarithmic axis")
    visitor.expect_link("em_term=9", "magnitude=on")
    q, plotted = visitor.curve("transform", "Ṽ(q)")
    assert_allclose(plotted[9:], abs(av18.transform_em(q[9:])[8]))
    visitor.sees("diverges at q = 0")
    assert visitor.page.locator("math mfrac").first.bounding_box()["height"] > 25


def test_tables(visit):
    visitor = visit("page=tables")
    visitor.press("Table 6: q = 15")
    visitor.unfold("The coefficients")
    visitor.choose("Chebyshev")
    visitor.expect_link("at_q=15", "expansion=chebyshev")
    visitor.sees("9.321365e−04")
    visitor.sees("Chebyshev coefficients: 3 intervals")
    lines = (
        visitor.download("Download Table 6. The 24 functions at q = 15 fm⁻¹ as CSV")
        .path()
        .read_text(encoding="utf-8-sig")
        .splitlines()
    )
    table = np.genfromtxt([line for line in lines if not line.startswith("#")], delimiter=",", names=True)
    assert table["rational"].tolist() == av18.Rational()(15).tolist()
    assert_allclose(visitor.curve("rational_fall_off", "Rational")[1, :-1], abs(av18.Rational().coefficients[0]))


def test_partial_waves(visit):
    visitor, k = visit("page=partial_waves&open=errors"), np.linspace(0, 3, 49)
    visitor.type("or type its name", "³f₂")
    visitor.choose("pp")
    visitor.choose("Rational")
    visitor.choose("fm")
    visitor.tick("Electromagnetic terms")
    visitor.type("Coulomb radius (fm)", "15")
    visitor.type("Rational terms", "15")
    visitor.type("k range (fm⁻¹)", "0-3")
    visitor.expect_link("channel=3P2-3F2", "k=0,3", "coulomb_radius=15", "terms=15")
    form, to_fm = av18.Rational(15), np.pi / 2 / 41.47108
    expected = to_fm * av18.partial_wave("3P2", k, pair="pp", form=form, em=True, coulomb_radius=15)
    assert_allclose(visitor.image("matrix")[:49, 49:], expected[0, 1], atol=1e-6)
    difference = av18.partial_wave("3P2", k, pair="pp", form=form) - av18.partial_wave("3P2", k, pair="pp")
    assert_allclose(visitor.image("rational_difference")[49:, 49:], to_fm * difference[1, 1], atol=1e-7)

    place = visitor.point_at("matrix", 3 / 48 * (49 + 32), 0.5)
    for text in ("2 in ³F₂", "0.5 in ³P₂", f"{expected[0, 1, 8, 32]:.5g}".replace("-", "−")):
        visitor.page.locator(".bk-Tooltip").get_by_text(text).wait_for()
    visitor.page.mouse.click(*place)
    visitor.expect_link("cut=2")
    assert_allclose(visitor.curve("cut", "⟨³P₂|V|³F₂⟩")[1], expected[0, 1, :, 32], atol=1e-9)
    visitor.type("or type its name", "3S1")
    visitor.sees("Pauli principle")


def test_a_matrix_on_typed_panels_or_an_uploaded_mesh(visit, tmp_path):
    visitor = visit("page=partial_waves&channel=1S0")
    visitor.unfold("Download this matrix")

    def upload(name, data):
        visitor.page.locator("input[type=file]").set_input_files(
            {"name": name, "mimeType": "text/plain", "buffer": data}
        )

    visitor.type("Mesh (short form)", "0,2:5")
    visitor.choose("Ohio State")
    visitor.expect_link("format=ohio")
    assert len(zipfile.ZipFile(visitor.download("Download the matrix").path()).namelist()) == 2
    upload("<i>bad.txt", b"0.5\nx")
    visitor.sees("<i>bad.txt: line 2: 'x' is not a number")
    upload("empty.txt", b"")
    visitor.sees("empty.txt: the file holds no numbers")
    (tmp_path / "huge.txt").write_bytes(b"1" * 30_000_000)
    visitor.page.locator("input[type=file]").set_input_files(tmp_path / "huge.txt")
    visitor.sees("huge.txt: a mesh file must be at most 1 MB")
    upload("mine.csv", "k;w\r\n0,5;1\r\n1,5;2".encode("utf-16"))
    visitor.sees("mine.csv: 2 points, 0.5 to 1.5 fm⁻¹, from columns 1 and 2")
    visitor.choose("NumPy npz")
    visitor.expect_link("format=npz")
    with np.load(io.BytesIO(visitor.download("Download the matrix").path().read_bytes())) as archive:
        assert_allclose(archive["matrix"], av18.partial_wave("1S0", [0.5, 1.5]))
    upload("mev.txt", b"50 80\n150 120\n300 180")
    visitor.sees("say MeV or fm with “Unit in the mesh file”")
    visitor.choose("MeV/c")
    visitor.sees("converted from MeV/c")
    visitor.choose("NuHamil")
    visitor.sees("The mesh is too short")
    assert np.fromfile(visitor.download("Download the matrix").path(), "<i4", 3).tolist() == [3, 8, 54]
    visitor.type("Mesh (short form)", "0,2:1900")
    visitor.choose("CSV")
    visitor.sees("1900 points")
    visitor.sees("use the command av18 matrix")
    assert visitor.page.get_by_role("button", name="Download the matrix").is_disabled()


def test_deuteron(visit):
    visitor = visit("page=deuteron&terms=20&scale=6")
    visitor.sees("+471 eV")
    visitor.sees("would raise it by 17.6 keV")
    visitor.unfold("Error budget")
    assert visitor.curve("by_q", "Rational")[1, -1] == pytest.approx(471, rel=0.01)
    visitor.tick("Electromagnetic terms")
    visitor.type("Rational terms", "3")
    visitor.expect_link("em=on", "terms=3")
    visitor.sees("−2.224574 MeV")
    visitor.sees("binds nothing")
    visitor.unfold("Convergence")
    assert visitor.curve("against_size", "current settings")[0].tolist() == [72, 7272]


def test_scattering(visit):
    visitor = visit("page=scattering&open=table")
    switch = visitor.page.get_by_role("checkbox", name="Electromagnetic terms")
    expect(switch).not_to_be_checked()
    visitor.choose("pp")
    visitor.expect_link("pair=pp", absent="em")
    visitor.sees("32.6826")
    expect(switch).to_be_checked()
    assert not visitor.page.get_by_text("Scattering length").count()

    visitor.tick("Electromagnetic terms")
    visitor.select("Channel", "³P₀")
    visitor.expect_link("channel=3P0", "em=off")
    visitor.sees("without the Coulomb force")
    energies, plotted = visitor.curve("phases", "δ(³P₀)")
    assert_allclose(plotted, av18.phase_shifts("3P0", energies, pair="pp", em=False)[0])
    visitor.choose("Observables")
    visitor.sees("the other electromagnetic terms are left out")
    expect(switch).not_to_be_checked()


def test_observables(visit):
    visitor = visit("page=scattering&compare=poles&poles_count=12")
    visitor.choose("Observables")
    visitor.sees("the sum of poles changes the cross section by at most")
    visitor.press("Pin")
    visitor.slider("Energy (MeV)").press("ArrowRight")
    visitor.select("Observable", "Analysing power Ay")
    visitor.type("Highest J", "3")
    visitor.tick("Add higher waves")
    visitor.expect_link("t_lab=101", "observable=a_y", "j_max=3", "born=off")
    visitor.drag_across("observable", 40, 120, 0.1)
    visitor.setting("angles")
    angles, plotted = visitor.curve("observable", "exact, J ≤ 3 alone")
    assert_allclose(plotted, av18.scatter(101, angles, j_max=3, born=False).a_y)
    assert 35 < angles[0] < 45 and visitor.curve("observable", "Poles, pinned").size
    assert "Poles, pinned" in visitor.download("Download Analysing power Ay, np at 101 MeV as CSV").path().read_text()


def test_export(visit):
    visitor, plan = visit("page=export&preset=paper"), av18.Chebyshev.fit(1e-6, 50)
    visitor.type("Tolerance (share of peak)", "1e-14")
    visitor.sees("the smallest that can be reached is 1e-12")
    visitor.type("Tolerance (share of peak)", "1e-6")
    visitor.type("Largest q (fm⁻¹)", "50")
    visitor.choose("Fortran 2008")
    visitor.expect_link("tolerance=1e-6", "q_max=50", "language=fortran")
    assert 1e-7 < visitor.curve("error", "Chebyshev")[1].max() < 1e-6
    assert "--tolerance 1e-6 --q-max 50" in visitor.download("Download av18_coefficients.f90").path().read_text()
    visitor.press("Adjust this fit by hand")
    visitor.expect_link("edges=" + ",".join(f"{edge:g}" for edge in plan.edges), "paper_cut=off", "source=chebyshev")
    visitor.tick("Show the Python")
    visitor.sees(f"form = av18.{plan}")
    visitor.tick("Include the operators")
    assert "subroutine av18_cpot" in visitor.download("Download av18_potential.f90").path().read_text()


def test_the_channel_boxes_hold_the_longest_name(visit):
    visitor = visit("page=scattering&channel=3X19&compare=poles&open=table")
    field = visitor.page.get_by_role("textbox", name="or type its name")
    assert field.input_value() == "3X19-3Z19" and field.evaluate("e => e.scrollWidth <= e.clientWidth")
    assert visitor.page.get_by_role("combobox", name="Channel").bounding_box()["width"] > 105
    assert "−0.0000" not in visitor.page.locator("table").inner_text()


def test_a_mesh_is_dragged_and_then_replaced_in_one_click_on_the_download(visit):
    visitor = visit("page=mesh&mesh=0,3,10:10,10")
    visitor.slider("Mesh points").press("ArrowRight")
    visitor.expect_link("mesh=0,3,10:11,10")
    assert visitor.curve("against_points", "your mesh")[0].tolist() == [21]
    visitor.choose("Tangent")
    visitor.expect_link("mesh=tangent:21:5")
    visitor.sees("More points would help.")
    visitor.press("Export a matrix on it")
    visitor.expect_link("page=partial_waves")
    visitor.page.get_by_role("button", name="which meet 1 eV").click()
    visitor.expect_link("mesh=graded:42")
    visitor.sees("In the standard test, this mesh shifts the deuteron’s energy by −0.91 eV")


def test_a_field_keeps_the_focus_when_its_refusal_appears_and_a_switch_when_its_script_does(visit):
    visitor = visit("page=accuracy")
    visitor.type("Λ (fm⁻¹)", "x")
    visitor.sees("must be a finite number")
    expect(visitor.page.get_by_role("textbox", name="Λ (fm⁻¹)", exact=True)).to_be_focused()
    visitor.type("Λ (fm⁻¹)", "7")
    visitor.tick("Show the Python")
    visitor.sees("figure.savefig")
    expect(visitor.page.get_by_role("checkbox", name="Show the Python")).to_be_focused()


@pytest.mark.parametrize("size", [(1440, 900), (1024, 600), (390, 844)])
def test_a_fold_in_the_sidebar_scrolls_the_sidebar_and_leaves_the_plots_where_they_are(visit, size):
    visitor = visit(size=size)
    if visitor.page.locator("#side").is_hidden():
        visitor.page.locator("#settings").click()
    button = visitor.page.get_by_role("button", name="More settings")
    button.evaluate("button => button.scrollIntoView({block: 'nearest'})")
    page_before = visitor.page.evaluate("scrollY")
    top_before = button.bounding_box()["y"]
    visitor.unfold("More settings")
    # Nothing tells us that the page stays, so we outlast the delay and the glide.
    visitor.page.wait_for_timeout(1200)
    assert visitor.page.evaluate("scrollY") == page_before
    assert button.bounding_box()["y"] < top_before - 50


def test_a_folds_button_gets_the_focus_back_unless_the_visitor_has_gone_on_to_a_field(visit):
    visitor = visit()
    page = visitor.page
    visitor.unfold("One function")
    expect(page.get_by_role("button", name="One function")).to_be_focused()

    # Both in one script, so that the field has the focus before the server has answered.
    field = page.get_by_role("textbox", name="Rational terms")
    button = page.get_by_role("button", name="One function").element_handle()
    field.evaluate("(field, button) => { button.click(); field.focus() }", button)
    page.get_by_role("button", name="One function", expanded=False).wait_for()
    # The page's own timer is shorter, and so has run before this one ends.
    page.evaluate("new Promise(done => setTimeout(done, 500))")
    assert field.evaluate("field => field.matches(':focus')")
