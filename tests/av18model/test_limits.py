import numpy as np
import pytest

import av18model as av18

X, Z = [1.0, 0, 0], [0, 0, 1.0]
REFUSED = [
    ("q must be from 0 to 200", lambda: av18.Transform()([1, 200.1])),
    ("q must .* not nan", lambda: av18.Transform()([1, np.nan])),
    ("q must be finite and at least 0", lambda: av18.Rational()(-1e-9)),
    ("q must .* not inf", lambda: av18.Chebyshev()(np.inf)),
    ("q must hold real numbers", lambda: av18.Chebyshev()("1")),
    ("q must hold real numbers", lambda: av18.Rational()(1j)),
    ("r must be finite", lambda: av18.radial(-1)),
    ("scale must be from 0.5 to 30", lambda: av18.Rational(scale=30.5)),
    ("scale must .* not nan", lambda: setattr(av18.Rational(), "scale", np.nan)),
    ("terms must be a whole number from 1 to 200", lambda: av18.Rational(terms=10**400)),
    ("terms must be a whole number", lambda: av18.Rational(terms=2.5)),
    ("terms must be a whole number", lambda: av18.Rational(terms=True)),
    ("terms must be a whole number from 1 to 512", lambda: av18.Chebyshev(terms=(5, 513, 5))),
    ("one for each of the 3 intervals", lambda: av18.Chebyshev(terms=(5, 5))),
    ("edges must be in increasing order", lambda: av18.Chebyshev((0, 5, 5))),
    ("1 to 64 intervals", lambda: av18.Chebyshev(range(66))),
    ("edges must be from 0 to 200", lambda: av18.Chebyshev((0, 201))),
    ("edges must begin with 0, 10", lambda: av18.Chebyshev((0, 5), extra_intervals=True)),
    ("tolerance must be above 0", lambda: av18.Chebyshev.fit(0)),
    ("q_max must be", lambda: av18.Chebyshev.fit(q_max=500)),
    ("j_max must be a whole number from 0 to 19", lambda: av18.partial_waves([1], j_max=20)),
    ("k must have from 1 to 2000 points", lambda: av18.partial_waves(np.ones(2001), j_max=19)),
    ("k_in must be from 0 to 100000", lambda: av18.partial_wave("1S0", 1, 100_001)),
    ("k_out must be a number or a flat list", lambda: av18.partial_wave("1S0", np.ones((2, 2)))),
    ("pair must be one of np, pp, nn", lambda: av18.partial_wave("1S0", 1, pair="xx")),
    ("coulomb_radius is needed .* infinite range", lambda: av18.partial_wave("1S0", 1, pair="pp", em=True)),
    ("coulomb_radius must be above 0", lambda: av18.partial_wave("1S0", 1, pair="pp", em=True, coulomb_radius=0)),
    ("form must be None or a callable", lambda: av18.partial_wave("1S0", 1, form=av18.Chebyshev)),
    ("form must return shape", lambda: av18.partial_wave("1S0", 1, form=lambda q: q)),
    ("form must return real, finite", lambda: av18.deuteron(form=lambda q: np.full((24, *q.shape), np.nan))),
    ("the length of k_in must be", lambda: av18.potential(X, [80, 80, 0])),
    ("k_out must hold vectors", lambda: av18.potential([1, 2], Z)),
    ("isospin must be 1 for pp", lambda: av18.potential(X, Z, pair="pp", isospin=0)),
    ("diverge at q = 0", lambda: av18.potential(X, X, em=True)),
    ("t_lab must be from 0 to 1000", lambda: av18.phase_shifts("1S0", [1, -1])),
    ("no plain expansion", lambda: av18.low_energy("1S0", pair="pp", em=True)),
    ("angles must be from 0 to 180", lambda: av18.scatter(10, [90, 181])),
    ("angles must have from 1 to 2000", lambda: av18.scatter(10, np.ones(2001))),
    ("angles must be above 0 and below 180", lambda: av18.scatter(10, [90, 180], pair="pp", em=True)),
    ("t_lab must be above 0 for pp", lambda: av18.scatter(0, 90, pair="pp", em=True)),
    ("t_lab must be from 0 to 1000", lambda: av18.scatter([10, 20], 90)),
    ("j_max must be a whole number", lambda: av18.scatter(10, 90, j_max=20)),
    ("channel must be 1S0 or 3S1", lambda: av18.low_energy("3P0")),
    ("method must be one of", lambda: av18.deuteron(method="shooting")),
    ("takes no form", lambda: av18.deuteron(method="laguerre", form=av18.Rational())),
    ("number of mesh points must be", lambda: av18.gauss_mesh((0, 1, 2), (1500, 1500))),
    ("language must be one of", lambda: av18.source_code(av18.Rational(), "cobol")),
]


@pytest.mark.parametrize(("message", "call"), REFUSED)
def test_a_refusal_names_the_argument_and_what_is_allowed(message, call):
    with pytest.raises(ValueError, match=message):
        call()
