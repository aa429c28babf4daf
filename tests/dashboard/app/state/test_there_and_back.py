"""A control that returns gives what it gave before."""

from contextlib import suppress

import numpy as np
import param
import pytest

from dashboard.app.links import read_link, write_link
from dashboard.app.state import FIELDS, Role, keys_with_role
from dashboard.lessons import course
from tests.dashboard.helpers import settings_of

STARTS = [
    "",
    "mesh=hyperbolic:30,10:1,6,20&pair=np&channel=1P1",
    "mesh=0,2,9,20:31,17,9&chebyshev_terms=10,20,30&preset=paper",
    "mesh=tangent:40:3&potential=on&compare=poles,interpolation",
    "format=nuhamil&pair=pp&channel=3P2",
]
TEXTS = {
    "edges": ["0,100", "0,2,5,10,100"],
    "chebyshev_terms": ["7"],
    "compare": ["chebyshev", "rational,poles"],
    "mesh": ["graded:30", "0,5:10"],
}
# A preset is an action, and no state.
CONTROLS = [key for key in keys_with_role(Role.MODEL, Role.VIEW) if key != "preset"]


def stops_of(key):
    field = FIELDS[key]
    if isinstance(field, param.Boolean):
        return ["on", "off"]
    if isinstance(field, param.Number) and field.softbounds:
        start, end = field.softbounds
        return [f"{value:g}" for value in np.arange(start, end, field.step)[::-3]]
    if type(field) is param.Selector:
        return list(field.objects)[:8]
    return TEXTS.get(key, [])


@pytest.mark.parametrize("start", STARTS)
def test_every_control_there_and_back(start):
    for key in CONTROLS:
        state = settings_of(start)
        before = state.values()
        for text in stops_of(key):
            with suppress(ValueError):
                state.type_in(key, text)
        if state.values() != before:
            state.change(**{key: before[key]})
        assert state.values() == before, key


def test_a_mesh_keeps_its_shape_while_its_controls_are_moved_in_turn():
    state = settings_of("mesh=hyperbolic:30,10:1,6,20")
    for key, value in [("end", 4), ("points", 9), ("mapping", "graded"), ("mapping", "hyperbolic")]:
        state.change(**{key: value})
    assert state.end == 4
    state.change(end=20)
    state.change(points=40)
    assert state.mesh == "hyperbolic:30,10:1,6,20"


@pytest.mark.parametrize("revealed", ["off", "on"])
def test_in_a_lesson_the_kind_of_mesh_returns_to_the_steps_own(revealed):
    state = settings_of(f"page=lessons&lesson=9&step=3&revealed={revealed}")
    state.change(mapping="graded")
    state.change(mapping="gauss")
    assert state.mesh == course.step_settings(course.find_step("9", 3), revealed=False).mesh


def test_a_reload_follows_an_edited_lesson_and_keeps_what_the_student_has_moved(tmp_path, monkeypatch):
    monkeypatch.setenv(course.FOLDER_VARIABLE, str(tmp_path))
    (tmp_path / "a.md").write_text("# A\n## One\nset: terms=20&scale=5\n")
    state = settings_of("page=lessons&lesson=a")
    state.change(scale=3)
    link = write_link(state)
    (tmp_path / "a.md").write_text("# A\n## One\nset: terms=40&scale=6\n")
    course._read.cache_clear()  # the clock may not have ticked since the first version
    reloaded, _ = read_link(link)
    assert (reloaded.terms, reloaded.scale) == (40, 3)
