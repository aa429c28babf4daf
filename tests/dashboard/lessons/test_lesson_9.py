import numpy as np
import pytest

import av18model as av18
from dashboard.app.state.typed_mesh import TypedMesh, mesh_of
from tests.dashboard.lessons.quoting import QuotedLesson

lesson = QuotedLesson(9)
# The lower limit of an integral.
lesson.exempt(1, r"\int_0^\infty")
lesson.exempt(3, "with three or more nucleons")


def of_mesh(settings):
    return av18.assess(mesh=mesh_of(settings.mesh))


def form_of(settings):
    return settings.chosen(settings.expansion).form


@pytest.mark.parametrize(
    "quote",
    [
        lesson.asked(1, "<points> Gauss points that end at k = <end> fm⁻¹"),
        lesson.answered(1, "Move the end to <end> fm⁻¹"),
        lesson.asked(2, "<points> Gauss points that end at k = <end> fm⁻¹"),
        lesson.answered(2, "You try <points> points"),
        lesson.asked(3, "With only <points> Gauss points up to <end> fm⁻¹"),
        lesson.answered(3, "Can <points> graded points"),
        lesson.asked(4, "Take <interpolation_knots> knots"),
        lesson.answered(4, "take only <interpolation_knots> knots"),
        lesson.asked(5, "A sum of <poles_count> poles"),
        lesson.asked(5, "But <points> Gauss points up to <end> fm⁻¹"),
        lesson.answered(5, "With <points> graded points"),
    ],
    ids=str,
)
def test_the_text_repeats_the_settings(quote):
    assert quote.written() == quote.settings()


@lesson.says(2, "your result does not change")
def test_more_points_do_not_help(step):
    assert of_mesh(step.answered).deuteron == pytest.approx(of_mesh(step.asked).deuteron, rel=1e-4)


@lesson.says(1, "the curve is below a thousandth of its peak", "Yes. Without the grey tail")
def test_a_lower_end_does_harm_although_the_tail_is_small(step):
    k = np.append(np.linspace(0.1, 5), step.answered.end)
    kinetic = k**4 * (av18.deuteron().in_momentum(k) ** 2).sum(axis=0)
    assert kinetic[-1] < kinetic.max() / 1000
    assert abs(of_mesh(step.answered).deuteron) > 1000 * abs(of_mesh(step.asked).deuteron)


@lesson.says(3, "here at <first>, <second> and <third> fm⁻¹", "Yes. The shift is")
def test_the_graded_mesh_is_better_with_as_many_points(step, first, second, third):
    assert TypedMesh.read(step.asked.mesh).momenta == (first, second, third)
    assert abs(of_mesh(step.answered).deuteron) < abs(of_mesh(step.asked).deuteron) / 10


@lesson.says(
    4, "evenly spaced up to q = <end> fm⁻¹", "far better", "Nearly all of that gain comes from the cubic curves"
)
def test_the_gain_comes_from_the_degree(step, end):
    def shift(form):
        return abs(av18.assess(form).deuteron)

    table = form_of(step.asked)
    assert table.q_range == (0, end)
    assert shift(form_of(step.answered)) < shift(table) / 1000
    assert shift(av18.Interpolation(step.asked.interpolation_knots, degree=3, spacing="even")) < shift(table) / 1000
    assert shift(av18.Interpolation(step.answered.interpolation_knots, degree=1)) > shift(table) / 3


@lesson.says(5, "You need the energy to <budget> eV", "Take another mesh")
def test_only_the_new_mesh_meets_the_budget(step, budget):
    def total(form, text):
        return 1e6 * abs(av18.assess(form, mesh_of(text)).deuteron)

    poles = form_of(step.asked)
    more_points = str(TypedMesh.read(step.asked.mesh).with_points(200))
    assert total(poles, step.answered.mesh) < budget
    assert min(total(av18.Poles(30), step.asked.mesh), total(poles, more_points)) > 1000 * budget
