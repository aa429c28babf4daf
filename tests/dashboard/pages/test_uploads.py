"""What a visitor has uploaded is neither ignored nor kept too long, and a matrix file states its own error."""

import io
import re
from html import unescape

import numpy as np
import pytest

import av18model as av18
from av18model.notation import short
from dashboard.app.links import download, write_link
from dashboard.app.state import apply_query
from dashboard.app.state.uploads import EXAMPLE, Upload
from dashboard.charts.table import Note
from dashboard.pages.page_list import PAGES
from tests.dashboard.helpers import settings_of, text_of

DOWNLOAD = "page=partial_waves&channel=1S0&open=download"
MESH = av18.gauss_mesh([0, 6], 12)


def as_upload(name, array):
    text = io.BytesIO()
    np.savetxt(text, array)
    return Upload(name, text.getvalue())


def words(state, *names):
    slots = [slot for slot in PAGES[state.page].slots.values() if slot.shown(state)]
    items = [slot.item(state) for slot in slots if not names or slot.name in names]
    return unescape(text_of(" ".join(item.html for item in items if isinstance(item, Note))))


def matrix_with_momenta(name):
    k_out, k_in = np.meshgrid(MESH.k, MESH.k, indexing="ij")
    return as_upload(name, np.column_stack([k_out.ravel(), k_in.ravel(), av18.partial_wave("1S0", MESH).ravel()]))


def test_the_verdict_comes_first_and_no_mesh_is_spoken_of_that_was_never_given():
    state = settings_of("page=check")
    state.upload("matrix_upload", matrix_with_momenta("v.dat"))
    assert words(state).strip().startswith("v.datPassed: ") and "cannot be judged" not in words(state)


def test_a_mesh_in_the_place_of_the_matrix_is_refused():
    state = settings_of("page=check")
    state.upload("matrix_upload", as_upload("m.dat", np.column_stack([MESH.k, MESH.weights])))
    assert "m.dat: this is a mesh, and not a matrix" in words(state)


def test_an_empty_matrix_file_ends_the_last_report():
    state = settings_of("page=check")
    state.upload("matrix_upload", matrix_with_momenta("v.dat"))
    assert "This is the ¹S₀ channel" in words(state)
    state.upload("matrix_upload", Upload("v.dat", b""))
    assert "¹S₀" not in words(state) and re.search("v.dat: .*(empty|no numbers)", words(state))


def test_an_empty_mesh_file_is_reported_and_gives_no_download():
    state = settings_of(DOWNLOAD)
    state.upload("mesh_upload", Upload("mesh.txt", b""))
    assert re.search("mesh.txt: .*(empty|no numbers)", words(state, "file_mesh"))
    assert " disabled" in PAGES[state.page].slots["download"].item(state).html
    with pytest.raises(ValueError, match=r"mesh\.txt"):
        download(state, "matrix.file")


@pytest.mark.parametrize("old_mesh", [as_upload("old.txt", np.linspace(0.1, 3, 7)), Upload("old.txt", b"x")])
def test_an_old_mesh_does_not_block_the_next_matrix(old_mesh):
    state = settings_of("page=check")
    state.upload("mesh_upload", old_mesh)
    state.upload("matrix_upload", matrix_with_momenta("new.dat"))
    assert "This is the ¹S₀ channel" in words(state) and "The mesh in old.txt is not used" in words(state)
    state.change(matrix_upload=EXAMPLE.name)
    assert "This is the ³S₁–³D₁ channel" in words(state) and "old.txt" not in words(state)


def test_a_matrix_without_momenta_is_told_why_its_mesh_does_not_fit():
    state = settings_of("page=check")
    state.upload("mesh_upload", as_upload("old.txt", np.linspace(0.1, 3, 7)))
    state.upload("matrix_upload", as_upload("square.dat", av18.partial_wave("1S0", MESH)[0, 0]))
    assert re.search("square.dat: .*7", words(state)) and "This is the" not in words(state)


def with_a_mesh_in_mev():
    state = settings_of(DOWNLOAD)
    state.upload("mesh_upload", as_upload("mev.txt", [50, 150, 300]))
    state.change(mesh_unit="MeV", mesh_columns="1")
    return state


@pytest.mark.parametrize("successor", [None, as_upload("next.txt", MESH.k), as_upload("mev.txt", MESH.k)])
def test_the_unit_and_the_columns_of_a_mesh_file_go_with_it(successor):
    state = with_a_mesh_in_mev()
    state.change(matrix_upload=EXAMPLE.name)
    assert "converted from MeV/c" in words(state, "file_mesh")
    if successor:
        state.upload("mesh_upload", successor)
    else:
        apply_query(state, "mesh_upload=")
    assert (state.mesh_unit, state.mesh_columns, state.uploaded("matrix_upload")) == ("auto", "", EXAMPLE)


def test_after_a_reload_the_page_asks_for_the_mesh_and_downloads_nothing_until_it_has_an_answer():
    link = write_link(with_a_mesh_in_mev())
    state = settings_of(link)
    assert re.search("mev.txt: .*choose it again", words(state, "file_mesh"))
    for page, file in (("mesh", "mesh.file"), ("partial_waves", "matrix.file")):
        state.change(page=page)
        with pytest.raises(ValueError, match=r"mev\.txt"):
            download(state, file)
    state.upload("mesh_upload", as_upload("mev.txt", [50, 150, 300]))
    assert "converted from MeV/c" in words(state, "file_mesh")

    with_another = settings_of(link)
    with_another.upload("mesh_upload", as_upload("fm.txt", MESH.k))
    assert with_another.mesh_unit == "auto"


@pytest.mark.parametrize("button", ["mesh_upload=", "mesh=graded:42"])
def test_the_way_back_brings_a_discarded_mesh_back_with_its_unit(button):
    state = with_a_mesh_in_mev()
    link = write_link(state)
    apply_query(state, button)
    assert "mev.txt" not in words(state, "file_mesh")
    state.change(**settings_of(link).values())
    assert "converted from MeV/c" in words(state, "file_mesh")


def test_the_way_back_from_the_example_leads_to_the_visitors_matrix():
    state = settings_of("page=check")
    state.upload("matrix_upload", matrix_with_momenta("v.dat"))
    link = write_link(state)
    state.change(matrix_upload=EXAMPLE.name)
    state.change(**settings_of(link).values())
    assert "This is the ¹S₀ channel" in words(state)
    assert re.search("v.dat: .*choose it again", words(settings_of(link)))


def test_the_sentence_beside_the_download_says_that_it_leaves_the_electromagnetic_terms_out():
    assert "strong force alone" in words(settings_of(f"{DOWNLOAD}&em=on"), "mesh_error")
    assert "strong force alone" not in words(settings_of(DOWNLOAD), "mesh_error")


def test_typed_panels_take_the_place_of_the_file_but_a_formats_own_do_not():
    state = settings_of(DOWNLOAD)
    state.upload("mesh_upload", as_upload("mine.txt", MESH.k))
    state.type_in("format", "nuhamil")
    assert "from mine.txt" in words(state, "file_mesh")
    state.type_in("mesh", "0,4:9")
    assert "The mesh has 9 points" in words(state, "file_mesh")


@pytest.mark.parametrize(("options", "unit"), [("format=npz", "MeV fm³"), ("format=npz&unit=fm", "fm,")])
def test_the_stated_error_is_that_of_the_file_and_not_of_the_plot(options, unit):
    state = settings_of(f"{DOWNLOAD}&form=chebyshev&edges=0,13&mesh=0,20:30&{options}")
    file = download(state, "matrix.file")
    exact = download(settings_of(f"{DOWNLOAD}&mesh=0,20:30&{options}"), "matrix.file")
    error = np.abs(np.load(io.BytesIO(file.content))["matrix"] - np.load(io.BytesIO(exact.content))["matrix"]).max()
    said = words(state, "file_error")
    assert error > 1e-3 and f"the largest error of the file is {short(error)} {unit}" in said
    assert "is 0 beyond its last edge" in said and "is 0" not in words(state, "summary")
    assert file.name != exact.name


def test_only_a_file_that_is_far_off_is_called_too_inaccurate():
    assert "too inaccurate" in words(settings_of(f"{DOWNLOAD}&form=rational&terms=2"), "file_error")
    assert "too inaccurate" not in words(settings_of(f"{DOWNLOAD}&form=poles"), "file_error")
    assert "At 200 of this mesh’s 300" in words(settings_of(f"{DOWNLOAD}&form=poles&mesh=0,5:300"), "file_error")


def test_a_downloaded_matrix_is_the_librarys_file(tmp_path):
    av18.save_matrix(tmp_path / "v.csv", "1S0", MESH, pair="nn", em=True)
    file = download(settings_of(f"{DOWNLOAD}&pair=nn&em=on&mesh=0,6:12"), "matrix.file")
    assert file == ("av18_1S0_nn_em-on_mesh-0-6-12.csv", (tmp_path / "v.csv").read_bytes())
