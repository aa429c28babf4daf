"""The deuteron and its properties."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from av18model import limits
from av18model.arrays import FloatArray, Form
from av18model.constants import NEUTRON_MOMENT, PROTON_MOMENT
from av18model.expansions.expansion import Expansion
from av18model.expansions.fitted import Fitted
from av18model.observables.deuteron import laguerre_solver, operator_solver, partial_wave_solver
from av18model.observables.deuteron.asymptotics import Tail
from av18model.observables.deuteron.solution import Solution, Waves
from av18model.pacing import pause_point
from av18model.parameters import is_ours
from av18model.quadrature import gauss_panels
from av18model.waves.matrices import Interaction

METHODS = ("partial_waves", "operator", "laguerre")
# The magnetic 1/r³ force lets w/u drift at every radius, so η is a matter of where it is read. In fm.
ETA_RADIUS = 35.0
_BLOCK = 500


def _in_blocks(waves: Waves, points: FloatArray) -> FloatArray:
    flat, result = points.ravel(), np.empty((2, points.size))
    for start in range(0, flat.size, _BLOCK):
        pause_point()
        result[:, start : start + _BLOCK] = waves(flat[start : start + _BLOCK])
    return result.reshape(2, *points.shape)


def _in_space(solution: Solution, tail: Tail, r: FloatArray) -> FloatArray:
    inside, waves = r <= tail.radius, np.empty((2, *r.shape))
    waves[:, inside], waves[:, ~inside] = (_in_blocks(solution.position, r[inside]), _in_blocks(tail, r[~inside]))
    return waves


@dataclass(frozen=True, eq=False)
class Deuteron:
    """The bound state. Moments and radius are those of point nucleons."""

    energy: float  # MeV
    d_state: float  # a probability, not a percentage
    quadrupole: float  # fm²
    magnetic_moment: float  # nuclear magnetons
    radius: float  # fm, half the rms separation
    a_s: float  # fm^(−1/2)
    eta: float  # A_D/A_S, read at 35 fm
    eta_limit: float  # the same at infinity, which differs only with the electromagnetic terms
    kinetic: float  # MeV
    _solution: Solution
    _tail: Tail

    def __repr__(self) -> str:
        return (
            f"Deuteron(energy={self.energy:.6f} MeV, d_state={self.d_state:.5f}, quadrupole={self.quadrupole:.4f} fm²)"
        )

    def in_momentum(self, k: ArrayLike) -> FloatArray:
        """Return s and d together, with shape (2, *k.shape). ∫ (s² + d²) k² dk = 1, s(0) > 0 and d < 0."""
        return _in_blocks(self._solution.momentum, limits.MOMENTUM.array("k", k))

    def in_space(self, r: ArrayLike) -> FloatArray:
        """Return u and w together, with shape (2, *r.shape). ∫ (u² + w²) dr = 1, and both are positive."""
        return _in_space(self._solution, self._tail, limits.RADIUS.array("r", r))

    def s(self, k: ArrayLike) -> FloatArray:
        """Return the s wave in fm^(3/2) at k in fm⁻¹."""
        return self.in_momentum(k)[0]

    def d(self, k: ArrayLike) -> FloatArray:
        """Return the d wave in fm^(3/2) at k in fm⁻¹."""
        return self.in_momentum(k)[1]

    def u(self, r: ArrayLike) -> FloatArray:
        """Return r times the s wave, in fm^(−1/2), at r in fm."""
        return self.in_space(r)[0]

    def w(self, r: ArrayLike) -> FloatArray:
        """Return r times the d wave, in fm^(−1/2), at r in fm."""
        return self.in_space(r)[1]


def _with_properties(solution: Solution, em: bool) -> Deuteron:
    tail = Tail(solution, em)
    outer = gauss_panels(tail.radius + np.array([0, 1, 5, 20]) / tail.gamma, 20)
    r, weights = np.concatenate([tail.inner_rule, outer], axis=1)
    u, w = _in_space(solution, tail, r)
    read_s, read_d = tail.amplitudes_at(np.array([ETA_RADIUS]))[:, 0]
    isoscalar = PROTON_MOMENT + NEUTRON_MOMENT
    return Deuteron(
        energy=solution.energy,
        d_state=solution.d_state,
        quadrupole=float((w * (np.sqrt(8) * u - w) * r * r) @ weights / 20),
        magnetic_moment=isoscalar - 1.5 * (isoscalar - 0.5) * solution.d_state,
        radius=float(np.sqrt(((u * u + w * w) * r * r) @ weights) / 2),
        a_s=float(tail.amplitudes[0]),
        eta=float(read_d / read_s),
        eta_limit=float(tail.amplitudes[1] / tail.amplitudes[0]),
        kinetic=solution.kinetic,
        _solution=solution,
        _tail=tail,
    )


def deuteron(
    *,
    form: Form | None = None,
    em: bool = False,
    method: str = "partial_waves",
    basis_terms: int | None = None,
    basis_scale: float | None = None,
) -> Deuteron:
    """Solve for the deuteron: by "partial_waves", from the "operator" form, or in a "laguerre" basis in r.

    `basis_terms` and `basis_scale` size the Laguerre basis. A form that binds nothing, or binds
    spurious states, raises NoDeuteronError.
    """
    limits.choice("method", method, METHODS)
    if method != "laguerre":
        if basis_terms is not None or basis_scale is not None:
            raise ValueError('basis_terms and basis_scale belong to method="laguerre"')
        solver = operator_solver if method == "operator" else partial_wave_solver
        # The result may keep a potential that is ours and cannot change. Of a user's form it keeps numbers alone.
        if isinstance(form, Expansion) and is_ours(type(form)):
            form = form.snapshot()
        keep_potential = form is None or (isinstance(form, Fitted) and is_ours(form.kind))
        return _with_properties(solver.solve(Interaction("np", form, bool(em)), keep_potential), em)
    if form is not None:
        raise ValueError('method="laguerre" takes no form: it works with the potential in coordinate space')
    terms = limits.RATIONAL_TERMS.count("basis_terms", laguerre_solver.TERMS if basis_terms is None else basis_terms)
    scale = limits.SCALE.check("basis_scale", laguerre_solver.SCALE if basis_scale is None else basis_scale)
    return _with_properties(laguerre_solver.solve(em, terms, scale), em)
