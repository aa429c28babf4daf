import numpy as np
import pytest

from dashboard.app.links import read_link
from dashboard.app.state.settings import FIELDS
from dashboard.app.views.layout import prepared
from dashboard.charts.chart import Chart, Trace
from dashboard.charts.styles import SCENERY
from dashboard.lessons import course, page
from dashboard.lessons.course import slider_scale
from dashboard.lessons.page import PAGE as LESSONS


def test_there_are_ten_lessons_and_every_step_asks_before_it_tells():
    lessons = course.lessons()
    assert len(lessons) == 10
    for lesson in lessons.values():
        assert all(step.text and step.show and step.predict and step.answer for step in lesson.steps), lesson


STEPS = [(name, at) for name, lesson in course.lessons().items() for at in range(1, len(lesson.steps) + 1)]


@pytest.mark.parametrize(("name", "number"), STEPS)
def test_reveal_keeps_each_curve_that_moves_as_a_ghost_if_the_axes_are_the_same(name, number):
    asked, answered = (read_link(f"page=lessons&lesson={name}&step={number}&revealed={on}")[0] for on in (0, 1))
    for slot in page.PLOTS:
        before, after = slot.item(asked), slot.item(answered)
        if not isinstance(before, Chart) or before.map:
            continue
        comparable = (before.y.label, before.y.log) == (after.y.label, after.y.log)
        now = {layer.label: layer for layer in after.legend}
        for curve in before.legend:
            if isinstance(curve, Trace) and curve.style not in SCENERY and comparable:
                kept = [now.get(f"{curve.label}, before"), now.get(curve.label)]
                assert any(one and np.array_equal([one.x, one.y], [curve.x, curve.y], equal_nan=True) for one in kept)
        assert not any(
            layer.label.endswith("before") for layer in [*before.legend, *([] if comparable else after.legend)]
        )


@pytest.mark.parametrize(("name", "number"), STEPS)
def test_a_steps_sliders_can_reach_its_values(name, number):
    for revealed in (0, 1):
        settings, _ = read_link(f"page=lessons&lesson={name}&step={number}&revealed={revealed}")
        for key in course.open_step(settings).controls:
            if getattr(FIELDS[key], "softbounds", None):
                start, end, step = slider_scale(settings, key)
                stops = np.arange(start, end + step / 2, step)
                assert all(abs(stops - value).min() < 1e-9 for value in np.atleast_1d(getattr(settings, key))), key


@pytest.mark.parametrize(("t_lab", "pions", "unfitted"), [(200, False, False), (300, True, False), (400, True, True)])
def test_a_lesson_says_when_its_energy_is_past_what_the_potential_describes(t_lab, pions, unfitted):
    settings, complaints = read_link(f"page=lessons&lesson=8-from-a-potential-to-a-measurement&step=2&t_lab={t_lab}")
    text = prepared(LESSONS.slots["plot_1"].item(settings), "plot_1", 1.0).html
    assert not complaints and f"at {t_lab} MeV" in text
    assert ("Pion production" in text, "does not describe nature" in text) == (pions, unfitted)


def test_lessons_are_numbered_and_listed_by_the_numbers_of_their_files(tmp_path, monkeypatch):
    monkeypatch.setenv(course.FOLDER_VARIABLE, str(tmp_path))
    for name, title in (("10-b", "Late"), ("2-a", "Early"), ("extra", "Extra"), ("03_c", "Week 3: more")):
        (tmp_path / f"{name}.md").write_text(f"# {title}\n## One\n")
    assert [lesson.heading for lesson in course.lessons().values()] == ["2. Early", "Week 3: more", "10. Late", "Extra"]
