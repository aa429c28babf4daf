"""Phase shifts, scattering lengths and effective ranges."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from av18model import limits
from av18model.definition.functions import parse_pair
from av18model.numerics.arrays import FloatArray, Form
from av18model.observables.deuteron.partial_wave_solver import MESH
from av18model.observables.deuteron.solution import Panels
from av18model.observables.scattering import coulomb
from av18model.observables.scattering.branches import expected_phases
from av18model.observables.scattering.k_matrix import Solver, on_shell_momentum
from av18model.waves.channels import Channel, parse_channel
from av18model.waves.matrices import Interaction

# The laboratory energies in MeV at which phase shifts are usually tabulated.
TABULATED_ENERGIES = (1, 5, 10, 25, 50, 100, 150, 200, 250, 300, 350)
# The laboratory energies in MeV at which the effective-range expansion is fitted.
_LOW_ENERGIES = np.linspace(0.01, 0.15, 8)


def bar_phases(
    channel: Channel,
    on_shell: FloatArray,
    pair: str,
    form: Form | None,
    em: bool,
    mesh: Panels | None = None,
    kind: type[Interaction] = Interaction,
) -> FloatArray:
    """Return the bar phases in radians, each on the branch that continuity from threshold leads to."""
    charged = em and parse_pair(pair) == "pp"
    solver = Solver(kind(pair, form, em and not charged), [channel], coulomb.MESH if charged else mesh or MESH, charged)
    s = np.eye(len(channel.orbitals)) + 2j * solver.t_matrices(on_shell)[0]
    deltas = np.angle(np.diagonal(s, axis1=1, axis2=2)).T / 2
    expected = expected_phases(solver, on_shell)
    deltas = deltas + np.pi * np.round((expected - deltas) / np.pi)
    if len(deltas) == 1:
        return deltas
    # The sign of ε follows the branches, so it is taken last.
    sine = (s[:, 0, 1] * np.exp(-1j * deltas.sum(axis=0))).imag
    return np.vstack([deltas, np.arctan2(sine, np.abs(s[:, 0, 0])) / 2])


def phase_shifts(
    channel: str, t_lab: ArrayLike, *, pair: str = "np", form: Form | None = None, em: bool | None = None
) -> FloatArray:
    """Compute the phase shifts of one partial wave.

    Parameters
    ----------
    channel : str
        The partial wave in spectroscopic notation, such as "1S0" or "3S1-3D1", with J from 0 to 19. Either wave of a
        coupled pair names the whole pair, so "3S1" means the same as "3S1-3D1".
    t_lab : array_like
        Laboratory kinetic energies in MeV, as one number or a list of up to 2000, from 0 to 1000. The potential was
        fitted up to 350 MeV. Above that, the phases are those of the potential and not of real nucleons.
    pair : {"np", "pp", "nn"}, optional
        The two nucleons. The default is "np".
    form : Expansion, Force or callable, optional
        The 24 functions to use, such as `Chebyshev()` or `Force(operators=8)`. Any function of q that returns an
        array of shape (24, *q.shape) will do too. The default is the exact potential.
    em : bool, optional
        Whether to add the electromagnetic terms. By default pp has them, and np and nn do not. For pp they are the
        Coulomb force, and the phases are then measured against Coulomb waves, as in the published tables. False gives
        the strong force alone.

    Returns
    -------
    ndarray, shape (1, n) or (3, n)
        Stapp's bar phases in degrees, at the n energies. An uncoupled channel has one row. A coupled channel has three:
        δ₁ for l = J − 1, δ₂ for l = J + 1, and the mixing angle ε. The phases are continuous in energy. ³S₁ starts
        from 180° because it has a bound state, and each further state that a `Force` binds adds 180° to its wave.

    Raises
    ------
    ValueError
        If an argument is outside its limits, if the pair has no such channel, or if `form` returns the wrong shape or
        values that are not real and finite.

    Examples
    --------
    >>> import av18model as av18
    >>> av18.phase_shifts("1S0", [10, 50]).round(2).tolist()
    [[59.59, 39.99]]
    >>> s_wave, d_wave, mixing = av18.phase_shifts("3S1-3D1", 50)
    >>> print(s_wave.round(2), d_wave.round(2), mixing.round(2))
    [62.95] [-6.31] [2.08]
    >>> [av18.phase_shifts("1S0", 1, pair="pp", em=em).round(1).item() for em in (None, False)]
    [32.7, 55.5]
    """
    parsed, energies = parse_channel(channel, pair), limits.T_LAB.row("t_lab", t_lab, limits.MAX_ENERGIES)
    has_em = parse_pair(pair) == "pp" if em is None else bool(em)
    return np.degrees(bar_phases(parsed, on_shell_momentum(energies, pair), pair, form, has_em))


def phase_difference(phases: FloatArray, reference: FloatArray) -> FloatArray:
    """Return `phases` minus `reference` in degrees, after moving each δ to the branch of the reference."""
    turns = np.round((phases[:2] - reference[:2]) / 180)
    # Moving one δ by 180° reverses the sign of ε.
    return np.vstack([phases[:2] - 180 * turns, phases[2:] * (1 - 2 * (turns.sum(axis=0) % 2))]) - reference


class LowEnergy(NamedTuple):
    """The parameters of the effective-range expansion k cot δ = −1/a + r k²/2 + …, as `low_energy` returns them.

    Attributes
    ----------
    scattering_length : float
        The scattering length a in fm. With this sign convention it is negative for ¹S₀, and positive for ³S₁.
    effective_range : float
        The effective range r in fm.

    Examples
    --------
    >>> import av18model as av18
    >>> a, r = av18.low_energy("3S1", em=True)  # it unpacks like a tuple
    >>> print(f"{a:.3f} fm, {r:.3f} fm")
    5.419 fm, 1.753 fm
    """

    scattering_length: float
    effective_range: float


def low_energy(channel: str, *, pair: str = "np", form: Form | None = None, em: bool = False) -> LowEnergy:
    """Compute the scattering length and the effective range of an S wave.

    They come from a fit of k cot δ = −1/a + r k²/2 + … at laboratory energies from 0.01 to 0.15 MeV.

    Parameters
    ----------
    channel : str
        The S wave, which is "1S0" or "3S1". Only np has the second.
    pair : {"np", "pp", "nn"}, optional
        The two nucleons. The default is "np".
    form : Expansion, Force or callable, optional
        The 24 functions to use, such as `Chebyshev()` or `Force(operators=8)`. Any function of q that returns an
        array of shape (24, *q.shape) will do too. The default is the exact potential.
    em : bool, optional
        Whether to add the electromagnetic terms. The default is False, and for pp it must be False.

    Returns
    -------
    LowEnergy
        A named tuple of the `scattering_length` a and the `effective_range` r, both in fm.

    Raises
    ------
    ValueError
        If the channel is not an S wave of that pair, or if `form` returns the wrong shape or values that are not real
        and finite. Also for pp with `em=True`, because k cot δ has no such expansion in the presence of the Coulomb
        force.

    Examples
    --------
    >>> import av18model as av18
    >>> print(f"{av18.low_energy('1S0', em=True).scattering_length:.3f} fm")
    -23.732 fm
    """
    parsed = parse_channel(channel, pair)
    if parsed.orbitals[0]:
        raise ValueError(f"channel must be 1S0 or 3S1 for a scattering length, not {parsed.name}")
    if em and parse_pair(pair) == "pp":
        raise ValueError("em must be off for pp here: with the Coulomb force, k cot δ has no plain expansion in k²")
    k = on_shell_momentum(_LOW_ENERGIES, pair)
    tangent = np.tan(bar_phases(parsed, k, pair, form, bool(em))[0])
    if np.abs(tangent / k).min() < 1:  # a is so small that k cot δ has a pole nearby, and its inverse is the smooth one
        intercept, slope, _ = polynomial.polyfit(k * k, tangent / k, 2)
        return LowEnergy(float(-intercept), float(-2 * slope / intercept**2) if intercept else np.nan)
    intercept, slope, _ = polynomial.polyfit(k * k, k / tangent, 2)
    return LowEnergy(float(-1 / intercept), float(2 * slope))
