"""The deuteron and its properties."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from av18model import limits
from av18model.definition.constants import NEUTRON_MOMENT, PROTON_MOMENT
from av18model.expansions.expansion import Expansion
from av18model.expansions.fitted import Fitted
from av18model.numerics.arrays import FloatArray, Form
from av18model.numerics.quadrature import gauss_panels
from av18model.observables.deuteron import laguerre_solver, operator_solver, partial_wave_solver
from av18model.observables.deuteron.asymptotics import Tail
from av18model.observables.deuteron.solution import Solution, Waves
from av18model.pacing import pause_point
from av18model.parameters import is_ours
from av18model.transforms.force import AV18, FixedForce
from av18model.waves.matrices import Interaction

METHODS = ("partial_waves", "operator", "laguerre")
# The magnetic 1/r³ force makes the D/S ratio drift at every distance. We read η at this radius, in fm.
ETA_RADIUS = 35.0
# The number of points at which the waves are evaluated at once, which bounds the memory.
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
    """The deuteron's properties and wave functions, as `deuteron` returns them.

    You do not make one of these yourself. The moments and the radius are those of point nucleons, with no
    meson-exchange or relativistic corrections.

    Attributes
    ----------
    energy : float
        The energy in MeV. It is negative, and the binding energy is its absolute value.
    d_state : float
        The D-state probability, as a fraction of 1 and not in percent.
    quadrupole : float
        The quadrupole moment in fm².
    magnetic_moment : float
        The magnetic moment in nuclear magnetons.
    radius : float
        The radius in fm, which is half the root-mean-square distance between the nucleons.
    a_s : float
        The asymptotic normalisation A_S of the S wave, in fm^(−1/2).
    eta : float
        The asymptotic D/S ratio η = A_D/A_S, read at r = 35 fm.
    eta_limit : float
        The limit of that ratio at infinite r. It differs from `eta` only with the electromagnetic terms, whose magnetic
        part falls off as slowly as 1/r³.
    kinetic : float
        The expectation value of the kinetic energy, in MeV.

    Notes
    -----
    The methods `s`, `d` and `in_momentum` give the wave functions in momentum space, and `u`, `w` and `in_space` give
    them in coordinate space.

    Examples
    --------
    >>> import av18model as av18
    >>> state = av18.deuteron(em=True)
    >>> print(f"{100 * state.d_state:.2f} %, {state.quadrupole:.4f} fm², η = {state.eta:.4f}")
    5.76 %, 0.2697 fm², η = 0.0250
    >>> state.u([1.0, 2.0]).round(4).tolist()  # at r = 1 and 2 fm
    [0.4238, 0.5127]
    """

    energy: float
    d_state: float
    quadrupole: float
    magnetic_moment: float
    radius: float
    a_s: float
    eta: float
    eta_limit: float
    kinetic: float
    _solution: Solution
    _tail: Tail

    def __repr__(self) -> str:
        return (
            f"Deuteron(energy={self.energy:.6f} MeV, d_state={self.d_state:.5f}, quadrupole={self.quadrupole:.4f} fm²)"
        )

    def in_momentum(self, k: ArrayLike) -> FloatArray:
        """Compute the S and the D wave in momentum space.

        Parameters
        ----------
        k : array_like
            Relative momenta from 0 to 100 fm⁻¹, of any shape.

        Returns
        -------
        ndarray, shape (2, *k.shape)
            s(k) and d(k) in fm^(3/2). They are normalised to ∫ (s² + d²) k² dk = 1, with s > 0 and d < 0 at small k.

        Raises
        ------
        ValueError
            If a k is not a real number from 0 to 100 fm⁻¹.
        """
        return _in_blocks(self._solution.momentum, limits.MOMENTUM.array("k", k))

    def in_space(self, r: ArrayLike) -> FloatArray:
        """Compute the reduced radial S and D waves in coordinate space.

        Parameters
        ----------
        r : array_like
            Distances between the nucleons in fm, of any shape. They must be finite and at least 0.

        Returns
        -------
        ndarray, shape (2, *r.shape)
            u(r) and w(r) in fm^(−1/2). They are normalised to ∫ (u² + w²) dr = 1, and both are positive.

        Raises
        ------
        ValueError
            If an r is negative, infinite, NaN or not a real number.
        """
        return _in_space(self._solution, self._tail, limits.RADIUS.array("r", r))

    def s(self, k: ArrayLike) -> FloatArray:
        """Return the S wave in fm^(3/2) at k from 0 to 100 fm⁻¹, in the shape of k. See `in_momentum`."""
        return self.in_momentum(k)[0]

    def d(self, k: ArrayLike) -> FloatArray:
        """Return the D wave in fm^(3/2) at k from 0 to 100 fm⁻¹, in the shape of k. See `in_momentum`."""
        return self.in_momentum(k)[1]

    def u(self, r: ArrayLike) -> FloatArray:
        """Return the reduced S wave in fm^(−1/2) at r in fm, in the shape of r. See `in_space`."""
        return self.in_space(r)[0]

    def w(self, r: ArrayLike) -> FloatArray:
        """Return the reduced D wave in fm^(−1/2) at r in fm, in the shape of r. See `in_space`."""
        return self.in_space(r)[1]


def _with_properties(solution: Solution, em: bool, force: FixedForce) -> Deuteron:
    """Add the static properties of a state of point nucleons.

    They are Q = (1/20) ∫ w (√8 u − w) r² dr and μ = μ_S − (3/2)(μ_S − 1/2) P_D, where μ_S = μp + μn.
    """
    tail = Tail(solution, em, force)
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
    """Solve the Schrödinger equation for the deuteron.

    Parameters
    ----------
    form : Expansion, Force or callable, optional
        The 24 functions to use, such as `Chebyshev()` or `Force(operators=8)`. Any function of q that returns an
        array of shape (24, *q.shape) will do too. The default is the exact potential.
    em : bool, optional
        Whether to add the electromagnetic terms. The default is False, as in the paper of Veerasamy and Polyzou. The
        potential was fitted to the measured binding energy with those terms, so you need True to reproduce that.
    method : {"partial_waves", "operator", "laguerre"}, optional
        How to solve the equation. The default, "partial_waves", diagonalises the ³S₁–³D₁ Hamiltonian on a momentum
        mesh. "operator" works with the operators and vector momenta, without partial waves. "laguerre" works in a basis
        of Laguerre functions of r, and so takes no `form`.
    basis_terms : int, optional
        For "laguerre" only: the number of basis functions in each wave, from 1 to 200. The default is 70.
    basis_scale : float, optional
        For "laguerre" only: the momentum scale Λ of the basis, from 0.5 to 30 fm⁻¹. The default is 2.3.

    Returns
    -------
    Deuteron
        The energy in MeV, the other properties, and the wave functions. If a `Force` binds several states in
        ³S₁–³D₁, this is the lowest.

    Raises
    ------
    NoDeuteronError
        If the expansion or the basis is so poor that it binds nothing, binds more than one state, or binds a state
        below −25 MeV. With a `Force`, only if nothing is bound.
    ValueError
        If an argument is outside its limits or does not go with the method, or if `form` returns the wrong shape or
        values that are not real and finite.

    See Also
    --------
    error_budget : Estimates how far an expansion shifts the energy, and which functions cause that.

    Notes
    -----
    With a poor expansion, the result depends on the momentum mesh. "partial_waves" and "operator" use different meshes,
    so their difference shows how far you can trust it.

    Examples
    --------
    >>> import av18model as av18
    >>> print(f"{av18.deuteron().energy:.6f} MeV")
    -2.242211 MeV
    >>> print(f"{av18.deuteron(form=av18.Chebyshev(), em=True).energy:.6f} MeV")
    -2.224574 MeV
    """
    limits.choice("method", method, METHODS)
    if method != "laguerre":
        if basis_terms is not None or basis_scale is not None:
            raise ValueError('basis_terms and basis_scale belong to method="laguerre"')
        solver = operator_solver if method == "operator" else partial_wave_solver
        # The result may refer to one of our own expansions, once that cannot change. From a user's it keeps only
        # numbers.
        if isinstance(form, Expansion) and is_ours(type(form)):
            form = form.snapshot()
        interaction = Interaction("np", form, bool(em))
        keep_potential = bool(interaction.force) or (isinstance(form, Fitted) and is_ours(form.kind))
        return _with_properties(solver.solve(interaction, keep_potential), em, interaction.force or AV18)
    if form is not None:
        raise ValueError(
            'method="laguerre" takes no form: its basis is made for the exact potential in coordinate space'
        )
    terms = limits.RATIONAL_TERMS.count("basis_terms", laguerre_solver.TERMS if basis_terms is None else basis_terms)
    scale = limits.SCALE.check("basis_scale", laguerre_solver.SCALE if basis_scale is None else basis_scale)
    return _with_properties(laguerre_solver.solve(em, terms, scale), em, AV18)
