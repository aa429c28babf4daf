import numpy as np
import pytest
from scipy.constants import physical_constants

import av18model as av18
from av18model.accuracy import worst_errors
from av18model.definition.constants import HBAR_C
from av18model.definition.functions import FUNCTIONS
from av18model.observables.deuteron.tensor_strength import bound_state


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


def test_the_deuterons_energy_is_known_as_well_as_lesson_6_says():
    masses = [physical_constants[f"{name} mass in u"] for name in ("proton", "neutron", "deuteron")]
    ev_per_u = 1e6 * physical_constants["atomic mass constant energy equivalent in MeV"][0]
    assert ev_per_u * sum(uncertainty for *_, uncertainty in masses) < 1
