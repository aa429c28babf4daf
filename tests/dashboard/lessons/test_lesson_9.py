import numpy as np
import pytest

import av18model as av18
from dashboard.app.state.typed_mesh import TypedMesh, mesh_of
from tests.dashboard.lessons.measuring import step_of


def of_mesh(settings):
    return av18.assess(mesh=mesh_of(settings.mesh))


def form_of(settings):
    return settings.chosen(settings.expansion).form


def test_more_points_do_not_help():
    step = step_of(9, 2)
    assert of_mesh(step.answered).deuteron == pytest.approx(of_mesh(step.asked).deuteron, rel=1e-4)


def test_a_lower_end_does_harm_although_the_tail_is_small():
    step = step_of(9, 1)
    k = np.append(np.linspace(0.1, 5), step.answered.end)
    kinetic = k**4 * (av18.deuteron().in_momentum(k) ** 2).sum(axis=0)
    assert kinetic[-1] < kinetic.max() / 1000
    assert abs(of_mesh(step.answered).deuteron) > 1000 * abs(of_mesh(step.asked).deuteron)


def test_the_graded_mesh_is_better_with_as_many_points():
    step = step_of(9, 3)
    assert TypedMesh.read(step.asked.mesh).momenta == (0, 3, 20)
    assert abs(of_mesh(step.answered).deuteron) < abs(of_mesh(step.asked).deuteron) / 10


def test_the_knots_halve_the_shift_and_the_degree_removes_the_rest():
    step = step_of(9, 4)

    def shift(form):
        return abs(av18.assess(form).deuteron)

    table = form_of(step.asked)
    assert table.q_range == (0, 100)
    assert shift(form_of(step.answered)) < shift(table) / 1000
    assert shift(av18.Interpolation(step.asked.interpolation_knots, degree=3, spacing="even")) < shift(table) / 1000
    assert shift(av18.Interpolation(step.answered.interpolation_knots, degree=1)) == pytest.approx(
        shift(table) / 2, rel=0.1
    )


def test_only_the_new_mesh_meets_the_budget():
    step = step_of(9, 5)

    def total(form, text):
        return 1e6 * abs(av18.assess(form, mesh_of(text)).deuteron)

    poles = form_of(step.asked)
    more_points = str(TypedMesh.read(step.asked.mesh).with_points(200))
    assert total(poles, step.answered.mesh) < 1
    assert min(total(av18.Poles(30), step.asked.mesh), total(poles, more_points)) > 1000 * 1
