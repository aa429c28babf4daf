"""The Mesh page, and what the download and the check say of a mesh."""

import io
import re
from html import unescape

import numpy as np
import pytest

import av18model as av18
from dashboard.app import pinning
from dashboard.app.links import download
from dashboard.app.state.query import apply_query
from dashboard.app.state.typed_mesh import MESH_KINDS, USUAL_MESHES, TypedMesh, mesh_of
from dashboard.app.state.uploads import EXAMPLE, Upload
from dashboard.charts.table import Note
from dashboard.lessons import course
from dashboard.pages.page_list import PAGES
from tests.dashboard.helpers import NOT_A_NUMBER, curve, made, page_text, settings_of, text_of

DOWNLOAD = "page=partial_waves&channel=1S0&open=download"


def with_upload(query, *columns):
    text = io.BytesIO()
    np.savetxt(text, np.column_stack(columns))
    state = settings_of(query)
    state.upload("mesh_upload", Upload("<b>mine.txt", text.getvalue()))
    return state


def item(state, slot):
    return PAGES[state.page].slots[slot].item(state)


def words(state, slot):
    return unescape(text_of(item(state, slot).html))


def offered_query(note: Note):
    found = re.search(r'data-set="(mesh=[^"]*)"', note.html)
    return found and found[1]


def test_the_answer_gives_both_errors_and_the_remedy():
    assert "by +0.37 eV" in words(settings_of("page=mesh"), "answer")
    assert words(settings_of("page=mesh&end=10"), "answer").startswith(
        "This mesh shifts the deuteron’s energy by +3.83 keV and changes a phase shift by up to 0.23°. "
        "A higher end would help, but more points would not."
    )
    assert "by −4.41 keV" in words(settings_of("page=mesh&mesh=tangent:32:1"), "answer")


@pytest.mark.slow
@pytest.mark.parametrize("mesh", ["0,2,8:21,12", "tangent:33:1", "hyperbolic:24,9:1,6,12", "graded:33"])
def test_her_mark_lies_on_her_curve_and_a_finite_one_ends_on_its_floor(mesh):
    chart = made("mesh.against_points", f"mesh={mesh}")
    mark = curve(chart, "your mesh")
    assert mark.y[0] == pytest.approx(1e6 * abs(av18.assess(mesh=mesh_of(mesh)).deuteron))
    her_curve = chart.legend[list(MESH_KINDS).index(TypedMesh.read(mesh).kind)]
    assert np.interp(33, her_curve.x, her_curve.y) == pytest.approx(mark.y[0], rel=1e-5)
    floors = [layer.y[0] for layer in chart.legend if "floor" in layer.label]
    assert floors == ([pytest.approx(her_curve.y[-1], rel=1e-3)] if TypedMesh.read(mesh).has_end else [])


def test_the_integrand_adds_up_to_the_kinetic_energy_and_has_her_points_on_it():
    chart = made("mesh.integrand", "mesh=0.01,1,20:30,40")
    points = curve(chart, "your points")
    assert mesh_of("0.01,1,20:30,40").weights @ points.y == pytest.approx(av18.deuteron().kinetic, rel=1e-5)
    assert curve(chart, "left out").x[0] == pytest.approx(20, rel=1e-3)


def test_the_map_has_its_largest_error_where_the_test_says():
    cells = made("mesh.phases", "mesh=0,8:100&open=mesh_phases").map
    row, column = np.unravel_index(cells.values.argmax(), cells.values.shape)
    assert (cells.columns.names[column], cells.rows.names[row]) == ("¹S₀", "0.131")
    assert 10 ** cells.values.max() == pytest.approx(av18.assess(mesh=mesh_of("0,8:100")).phases)


@pytest.mark.slow
@pytest.mark.parametrize("mesh", ["0,1:10", "0,3:2", "0,100000:8", "graded:601", "0.5,30:40", "tangent:150:10"])
def test_the_page_is_whole_for_an_odd_mesh(mesh):
    text = page_text(f"page=mesh&mesh={mesh}&open=mesh_phases&python=on")
    assert "This mesh " in text
    assert not re.search(NOT_A_NUMBER, text)


@pytest.mark.parametrize(
    "text", ["0,3,10:60,60", "tangent:48:5", "graded:46", "hyperbolic:30,10:1,6,20", "0,1:1", "0,4:2", "0,500:30"]
)
def test_the_downloaded_mesh_is_read_back_exactly(text, tmp_path):
    name, content = download(settings_of(f"page=mesh&mesh={text}"), "mesh.file")
    (tmp_path / name).write_bytes(content)
    mesh = av18.read_mesh(tmp_path / name)
    np.testing.assert_array_equal([mesh.k, mesh.weights], [mesh_of(text).k, mesh_of(text).weights])
    assert np.loadtxt(tmp_path / name, ndmin=2).shape == (mesh.k.size, 2)
    _, link = content.decode().splitlines()[0].split("/dashboard?")
    assert settings_of(link).mesh == text


def test_an_uploaded_mesh_is_judged_on_both_pages_but_not_in_a_lesson():
    mine = av18.gauss_mesh([0, 8], 100)
    state = with_upload("page=mesh", mine.k, mine.weights)
    assert "+16.1 keV" in words(state, "answer")
    assert "points" not in PAGES["mesh"].controls(state)
    apply_query(state, DOWNLOAD)
    assert "+16.1 keV" in words(state, "mesh_error")
    course.enter_step(state, "9", 1)
    assert "+0.37 eV" in unescape(PAGES["mesh"].slots["answer"].item(state).html)


def test_a_mesh_without_weights_is_drawn_and_exported_but_not_judged():
    state = with_upload("page=mesh", [0.5, 1, 2, 4.5])
    assert "cannot be judged, because it has no weights" in words(state, "answer")
    assert curve(item(state, "integrand"), "your points").x.tolist() == [0.5, 1, 2, 4.5]
    apply_query(state, DOWNLOAD)
    assert "cannot be judged" in words(state, "mesh_error")
    assert download(state, "matrix.file").content.count(b"\n") > 16


def test_a_file_that_holds_no_mesh_is_named_as_text():
    state = settings_of("page=mesh")
    state.upload("mesh_upload", Upload("<b>mine.txt", b"no numbers"))
    assert "&lt;b&gt;mine.txt: " in item(state, "answer").html
    assert item(state, "integrand") is None


@pytest.mark.parametrize(("format", "is_finite"), [("csv", False), ("npz", False), ("ohio", True)])
def test_one_click_gives_a_mesh_that_meets_one_electron_volt_in_place_of_an_upload(format, is_finite):
    mine = av18.gauss_mesh([0, 8], 30)
    state = with_upload(f"{DOWNLOAD}&format={format}", mine.k, mine.weights)
    assert 'class="warning"' in item(state, "mesh_error").html
    apply_query(state, offered_query(item(state, "mesh_error")))
    assert not state.mesh_upload
    assert abs(av18.assess(mesh=mesh_of(state.mesh)).deuteron) < 1e-6
    assert TypedMesh.read(state.mesh).has_end == is_finite
    assert 'class="warning"' not in item(state, "mesh_error").html
    assert not offered_query(item(state, "mesh_error"))


def test_the_mesh_page_offers_a_mesh_for_the_budget_that_was_chosen():
    assert "42 graded points, which meet 1 eV" in made("mesh.download", "end=10").html
    points = av18.choose_mesh(deuteron=1e-5, phases=1e-3).k.size
    assert offered_query(made("mesh.download", "budget_ev=10&end=10")) == f"mesh=graded:{points}"
    assert not offered_query(made("mesh.download", f"budget_ev=10&mesh=graded:{points}"))


@pytest.mark.parametrize(("query", "is_said"), [("", False), ("end=10", True), ("mesh=graded:46", True)])
def test_a_graded_mesh_comes_with_what_it_is_for(query, is_said):
    assert ("not for interpolation" in made("mesh.download", query).html) == is_said


def test_the_default_mesh_is_not_right_by_accident():
    offer = TypedMesh.read(USUAL_MESHES["gauss"])
    for points in range(offer.points, offer.points + 4):
        result = av18.assess(mesh=offer.with_points(points).mesh())
        assert abs(result.deuteron) < 1e-6
        assert result.phases < 1e-3


def test_an_srg_code_is_offered_a_finite_mesh_in_place_of_a_good_infinite_one_and_nuhamil_none():
    assert (
        offered_query(made("partial_waves.mesh_error", "format=ohio&mesh=graded:60")) == f"mesh={USUAL_MESHES['gauss']}"
    )
    assert not offered_query(made("partial_waves.mesh_error", "format=nuhamil"))


def test_the_download_warns_of_a_spurious_state_that_only_a_long_mesh_shows():
    query = f"{DOWNLOAD}&form=poles&poles_count=13"
    assert "poles, the mesh binds 9 spurious states" in words(settings_of(f"{query}&mesh=graded:42"), "mesh_error")
    assert "spurious" not in words(settings_of(query), "mesh_error")


def test_the_check_says_what_the_mesh_of_the_matrix_does():
    state = settings_of("page=check")
    state.change(matrix_upload=EXAMPLE.name)
    assert re.search(r"this mesh shifts the deuteron’s energy by \+3\.\d\d keV", words(state, "on_the_mesh"))


def test_the_names_of_the_phases_are_turned_so_that_a_phone_leaves_none_out():
    assert made("mesh.phases").x.is_crowded


def test_a_pin_gives_the_error_of_the_mesh_that_it_holds_and_does_not_claim_to_hold_a_file():
    state = settings_of("page=mesh&mesh=0,8:100&pin=mesh%3D0,8:100")
    assert "pinned" not in item(state, "answer").html
    assert "cannot hold" not in pinning.pin_notice(state).html
    state.change(end=20)
    assert "The pinned mesh shifts the deuteron’s energy by +16.1 keV" in item(state, "answer").html
    state.upload("mesh_upload", Upload("mine.txt", b"0.5 1\n1.5 1\n2.5 1\n3.5 1\n"))
    assert "A pin cannot hold an uploaded file, so the pinned mesh is 0,8:100." in pinning.pin_notice(state).html
