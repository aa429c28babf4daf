"""What a Chebyshev fit to a tolerance does to the physics."""

import numpy as np
import pytest

import av18model as av18
from av18model.expansions.accuracy import worst_errors
from av18model.expansions.chebyshev_fit import far_limit


@pytest.mark.slow
@pytest.mark.parametrize("q_max", [100, 200])
def test_no_fit_binds_a_spurious_state_and_a_fair_one_is_fair_to_the_physics(q_max):
    tolerances = [*np.geomspace(1e-2, 1e-6, 25), 5e-3, 2e-3, 1.5e-3, 1e-3]
    fits = {str(av18.Chebyshev.fit(tolerance, q_max)): tolerance for tolerance in sorted(tolerances, reverse=True)}
    for tolerance in fits.values():
        form = av18.Chebyshev.fit(tolerance, q_max)
        shifts = av18.assess(form)
        assert worst_errors(form, q_max).max() <= tolerance and form.edges[-1] < q_max
        assert shifts.spurious == 0, form
        assert tolerance > 2e-3 or (abs(shifts.deuteron) < 0.02 and shifts.phases < 1), form


def test_a_fit_keeps_its_last_edge_where_the_functions_have_not_died_away():
    assert av18.Chebyshev.fit(1e-3, q_max=9).edges[-1] == 9
    assert av18.Chebyshev.fit(1e-12, q_max=200).edges[-1] == 200


@pytest.mark.parametrize("intervals", [((0, 1.5, 16, 40), (13, 21, 7)), ((0, 1, 7, 18), (7, 9, 7)), ((0, 9), (12,))])
def test_the_far_limit_is_what_the_partial_waves_reach(intervals):
    waves = av18.partial_waves(1e5, j_max=3, form=av18.Chebyshev(*intervals))
    lowest = min(np.linalg.eigvalsh(matrix[..., 0, 0]).min() for matrix in waves.values())
    assert far_limit(intervals) == pytest.approx(lowest, rel=1e-3)
