"""A mesh's short form, and the four settings that are other ways to set it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import av18model as av18
from dashboard.app.links import read_link, write_link
from dashboard.app.state.typed_mesh import TypedMesh, mesh_of
from tests.dashboard.helpers import settings_of

MESHES = {
    "0,3,10:60,60": av18.gauss_mesh([0, 3, 10], 60),
    "0, 3, 10 : 7": av18.gauss_mesh([0, 3, 10], 7),
    "gauss:0,8:20": av18.gauss_mesh([0, 8], 20),
    "tangent:48:5": av18.tangent_mesh(48, 5),
    " Tangent : 48 : 2.5": av18.tangent_mesh(48, 2.5),
    "hyperbolic:30,10:1,6,20": av18.hyperbolic_mesh((30, 10), (1, 6, 20)),
    "graded:46": av18.graded_mesh(46),
}


@pytest.mark.parametrize("text", MESHES)
def test_a_short_form_and_its_python_give_the_mesh(text):
    typed = TypedMesh.read(text)
    for mesh in (mesh_of(text), mesh_of(str(typed)), eval(typed.python())):
        np.testing.assert_array_equal([mesh.k, mesh.weights], [MESHES[text].k, MESHES[text].weights])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,3,10", "must be edges, a colon and counts"),
        ("tangent:48", "must be tangent:POINTS:SCALE, like tangent:48:5"),
        ("tangent:48:2,5", "must be tangent:POINTS:SCALE"),
        ("graded:40:3", "must be graded:POINTS"),
        ("graded:40.5", "must be a whole number"),
        ("graded:", "one is missing"),
        ("hyperbolic:40:1,6,20", "needs two counts"),
        ("laguerre:40", "must be one of gauss, tangent, hyperbolic, graded"),
    ],
)
def test_a_wrong_short_form_is_explained(text, message):
    with pytest.raises(ValueError, match=message):
        mesh_of(text)


@given(st.lists(st.integers(1, 60), min_size=1, max_size=6), st.integers(6, 300))
def test_every_panel_gets_a_point_and_the_same_number_changes_nothing(counts, points):
    mesh = TypedMesh("gauss", tuple(counts), tuple(range(len(counts) + 1)))
    assert mesh.with_points(sum(counts)) == mesh
    moved = mesh.with_points(points)
    assert moved.points == points
    assert min(moved.counts) >= 1


@pytest.mark.parametrize("text", ["0,3,10:60,60", "hyperbolic:30,10:1,6,20"])
def test_a_drag_down_and_back_keeps_the_proportions(text):
    state = settings_of(f"mesh={text}")
    start = state.points
    for points in [*range(start, 7, -1), *range(8, start + 1)]:
        state.change(points=points)
    assert state.mesh == text


@pytest.mark.parametrize(
    ("query", "mesh"),
    [
        ("points=41", "0,3,10,30:14,13,14"),
        ("end=20", "0,3,10,20:40,40,40"),
        ("end=2", "0,0.48,1.6,2:40,40,40"),
        ("mapping=tangent&points=30&stretch=2", "tangent:30:2"),
        ("mapping=hyperbolic&end=30", "hyperbolic:90,30:1,6,30"),
        ("mesh=0,8:100&mapping=graded", "graded:100"),
        ("format=nuhamil&points=50", "0,15:50"),
    ],
)
def test_the_other_settings_move_the_mesh_and_a_link_names_the_mesh_alone(query, mesh):
    state = settings_of(query)
    assert state.mesh == mesh
    link = write_link(state)
    assert not any(f"{key}=" in link for key in ("mapping", "points", "end", "stretch"))
    assert settings_of(link).values() == state.values()


@pytest.mark.parametrize(
    ("query", "complaint"),
    [
        ("mesh=graded:40&end=20", "end cannot be set for a graded mesh"),
        ("stretch=2", "stretch can be set only for a tangent mesh"),
        ("points=1", "points must be at least 3"),
        ("mesh=tangent:40:5&points=500", "take fewer points or a smaller scale"),
    ],
)
def test_a_move_that_makes_no_mesh_is_refused_and_changes_nothing(query, complaint):
    state, [found] = read_link(query)
    assert complaint in found
    assert state.values() == settings_of(query.rpartition("&")[0]).values()
