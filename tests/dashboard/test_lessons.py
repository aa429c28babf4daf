import numpy as np
import pytest
from scipy.constants import physical_constants

import av18model as av18
from av18model.accuracy import worst_errors
from av18model.definition.constants import HBAR_C
from av18model.definition.functions import FUNCTIONS
from av18model.observables.deuteron.tensor_strength import bound_state
from dashboard.display.chart import Chart, Trace
from dashboard.display.styles import SCENERY
from dashboard.lessons import course, page
from dashboard.lessons.reader import parse_lesson
from dashboard.links import read_link
from dashboard.state.settings import FIELDS

OWN = (
    "# Mine\n\nAbout Λ.\n\n## First\nset: terms=12\nshow: accuracy.error\ncontrols: terms\n\n"
    "It stores {{stored}}, or {{stored terms=5}}.\n\nPredict: More?\n\nAnswer: Yes.\n"
)


def test_there_are_eight_lessons_and_every_step_asks_before_it_tells():
    lessons = course.lessons()
    assert len(lessons) == 8
    for lesson in lessons.values():
        assert all(step.text and step.show and step.predict and step.answer for step in lesson.steps), lesson


@pytest.mark.parametrize("data", [OWN.encode(), OWN.replace("\n", "\r\n").encode("utf-8-sig"), OWN.encode("utf-16")])
def test_a_lecturers_own_lesson_is_read_and_its_numbers_computed(data, tmp_path, monkeypatch):
    (tmp_path / "mine.md").write_bytes(data)
    (tmp_path / "broken.md").write_text("no title")
    monkeypatch.setenv(course.FOLDER_VARIABLE, str(tmp_path))
    assert "It stores 12, or 5." in page.text(read_link("page=lessons&lesson=mine&terms=33")[0]).html
    index = page.index(read_link("page=lessons")[0]).html
    assert "About Λ." in index and "broken.md: line 1" in index


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("terms=12", "terms=999", "line 6: terms must"),
        ("terms=12", "page=export", "line 6: .* cannot set page"),
        ("accuracy.error", "plot", "line 7: 'plot'"),
        ("controls: terms", "controls: Λ", "line 8: 'Λ'"),
        ("{{stored}}", "{{size}}", "line 10: 'size'"),
    ],
)
def test_a_mistake_in_a_lesson_is_named_by_its_line(old, new, message):
    with pytest.raises(ValueError, match=message):
        parse_lesson(OWN.replace(old, new).encode())


def test_a_legacy_code_page_is_refused_and_not_garbled():
    with pytest.raises(ValueError, match=r"line 3: .* UTF-8"):
        parse_lesson(OWN.replace("Λ", "é").encode("cp1252"))


def test_the_figures_written_out_in_lesson_1():
    r = np.linspace(0, 3, 301)
    central = av18.radial(r)[0]
    assert round(HBAR_C) == 197
    assert round(-central[0] / central.min()) == 34 and 0.7 < r[central.argmin()] < 1.1
    transform = av18.Transform()
    assert np.linspace(0, 6, 61)[transform(np.linspace(0, 6, 61))[0].argmax()] == pytest.approx(3, abs=0.3)
    left = transform(2.0) / transform(0.0)
    assert abs(left[3]) < 0.1 and left[1] > 0.5
    weighted = abs(av18.radial(r) * r**2)
    assert weighted[1, r > 1.5].max() < 0.05 * weighted[1].max() and weighted[3, -1] > 0.1 * weighted[3].max()


def test_the_counting_in_lesson_2():
    assert sorted(f.source for f in FUNCTIONS if f.label.endswith("a")) == [9, 10, 11, 12, 13, 14]
    assert [f.label for f in FUNCTIONS if f.structure.kind == "tensor"] == ["5", "6", "17"]


def test_the_claims_of_lesson_3():
    assert worst_errors(av18.Rational(30, 0.9), 25)[0] > 100 * worst_errors(av18.Rational(30, 5), 25)[0]
    few, many = (worst_errors(av18.Rational(terms), 10) for terms in (70, 200))
    assert few.argmax() == 4 and many[4] > 0.5 * few[4]


def test_the_claims_of_lesson_5():
    assert bound_state(0.9)[0] > 0.5 * bound_state(1.0)[0] and bound_state(0.7) is None
    assert [kind for kind, part in av18.partial_wave_parts("3S1", 1.0).items() if part[0, 1].any()] == ["tensor"]


def test_the_claims_of_lesson_6():
    assert 10e-6 < av18.error_budget(av18.Rational(20, 6)).shift < 1e-3
    assert all(av18.error_budget(av18.Rational(70, scale)).size < 1e-6 for scale in (3, 5, 7, 10))
    exact, few, many = (
        av18.phase_shifts("1S0", [0.1, 1, 50, 350], form=form)
        for form in (None, av18.Rational(20, 6), av18.Rational(40, 6))
    )
    assert abs(few - exact).max() > 0.1 > 10 * abs(many - exact).max()
    q = np.linspace(0.5, 25, 200)
    assert np.median(abs(av18.relative_error(av18.Rational()(q), av18.Transform()(q))), axis=1).argmax() == 16


def test_the_claims_of_lesson_7():
    few, usual, more = (av18.Poles(count).masses for count in (10, 26, 27))
    assert abs(few[0] - 137) < 8 and 0.025 < usual[1].real / usual[0].real - 1 < 0.035
    assert worst_errors(av18.Poles(8), 10)[3] > 1e4 * worst_errors(av18.Poles(26), 10)[3]
    assert abs(usual[2:]).min() > 0.99 * 2 * usual[0].real > abs(usual[2:]).min() - 20
    moves = abs(usual[:, None] - more).min(axis=1)
    assert moves[:2].max() < 0.02 and np.median(moves[2:]) > 10 and (usual[abs(usual) > 400].imag != 0).mean() > 0.5


def test_the_claims_of_lesson_8():
    angles = np.linspace(1, 179, 90)
    slow, middle, fast = (av18.scatter(t_lab, angles).cross_section for t_lab in (1, 10, 200))
    assert np.ptp(slow) < 0.01 * slow.min() and np.ptp(middle) < 0.1 * middle.min() < 0.1 * slow.min() / 3
    assert fast[-1] > 5 * fast[45] and fast[-1] > 1.5 * fast[-11]
    charged, neutral = (av18.scatter(5, angles[:45], pair="pp", em=em).cross_section for em in (True, False))
    assert 10 < charged.argmin() < 25 and charged.min() < 0.95 * min(neutral.min(), charged[-1])
    assert av18.scatter(0.38, 90, pair="pp", em=True).cross_section < 0.02 * charged[-1]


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
                start, end, step = course.slider_scale(settings, key)
                stops = np.arange(start, end + step / 2, step)
                assert all(abs(stops - value).min() < 1e-9 for value in np.atleast_1d(getattr(settings, key))), key


def test_the_deuterons_energy_is_known_as_well_as_lesson_6_says():
    masses = [physical_constants[f"{name} mass in u"] for name in ("proton", "neutron", "deuteron")]
    ev_per_u = 1e6 * physical_constants["atomic mass constant energy equivalent in MeV"][0]
    assert ev_per_u * sum(uncertainty for *_, uncertainty in masses) < 1
