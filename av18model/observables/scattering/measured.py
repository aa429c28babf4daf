"""What an experiment measures: cross sections and spin observables."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from av18model import limits
from av18model.definition.functions import parse_pair
from av18model.numerics.arrays import ComplexArray, FloatArray, Form
from av18model.observables.scattering.amplitude import Collision, waves_needed
from av18model.observables.scattering.k_matrix import on_shell_momentum
from av18model.waves.operators import IDENTITY, SIGMA_1, SIGMA_2

_MILLIBARN = 10.0  # the number of millibarns in 1 fm²
# At zero energy we use this momentum in fm⁻¹, which gives the limit of the amplitude to ten digits.
_SLOWEST = 1e-12


@dataclass(frozen=True, eq=False)
class Scattering:
    """The scattering amplitude at one energy and the observables that follow from it, as `scatter` returns them.

    The beam runs along z, and the outgoing momentum lies in the x–z plane, so y is the normal to the scattering plane.
    Particle 1 is the projectile. Each observable is an array with one value for each angle.

    Attributes
    ----------
    t_lab : float
        The laboratory kinetic energy in MeV.
    angles : ndarray, shape (n,)
        The scattering angles in the centre-of-mass frame, in degrees.
    j_max : int
        The highest total angular momentum J that was solved in full.
    amplitude : ndarray of complex, shape (n, 4, 4)
        The amplitude M in fm, in the spin basis ↑↑, ↑↓, ↓↑, ↓↓. The rows belong to the outgoing state.
    cross_section : ndarray, shape (n,)
        The differential cross section dσ/dΩ = Tr[M M†]/4 in the centre-of-mass frame, in mb/sr.
    a_y, d_nn, k_nn : ndarray, shape (n,)
        The analysing power, the depolarisation and the polarisation transfer along the normal. They have no unit.
    a_xx, a_yy, a_zz : ndarray, shape (n,)
        The spin correlations, with both nucleons polarised along x, y or z. They have no unit.

    Examples
    --------
    >>> import av18model as av18
    >>> result = av18.scatter(100, [30, 90])
    >>> result.a_y.round(3).tolist()
    [0.278, 0.295]
    >>> result.amplitude.shape
    (2, 4, 4)
    """

    t_lab: float
    angles: FloatArray
    j_max: int
    amplitude: ComplexArray

    def __repr__(self) -> str:
        return f"Scattering(t_lab={self.t_lab:g} MeV, {self.angles.size} angles, j_max={self.j_max})"

    def _trace(self, final: ComplexArray, initial: ComplexArray) -> FloatArray:
        # We scale M first, since the square of the Coulomb amplitude may overflow at a tiny angle.
        m = self.amplitude / np.maximum(np.abs(self.amplitude).max(axis=(1, 2), keepdims=True), 1e-300)
        whole = (np.abs(m) ** 2).sum(axis=(1, 2))
        return (final @ m @ initial * m.conj()).sum(axis=(1, 2)).real / np.where(whole > 0, whole, 1)

    @property
    def cross_section(self) -> FloatArray:
        """The differential cross section dσ/dΩ in the centre-of-mass frame, in mb/sr."""
        return _MILLIBARN * (np.abs(self.amplitude) ** 2).sum(axis=(1, 2)) / 4

    @property
    def a_y(self) -> FloatArray:
        """The analysing power, Tr[M σ₁y M†] / Tr[M M†]."""
        return self._trace(IDENTITY, SIGMA_1[1])

    @property
    def d_nn(self) -> FloatArray:
        """The depolarisation along the normal, Tr[σ₁y M σ₁y M†] / Tr[M M†]."""
        return self._trace(SIGMA_1[1], SIGMA_1[1])

    @property
    def k_nn(self) -> FloatArray:
        """The polarisation transfer from the projectile to the target, Tr[σ₂y M σ₁y M†] / Tr[M M†]."""
        return self._trace(SIGMA_2[1], SIGMA_1[1])

    @property
    def a_xx(self) -> FloatArray:
        """The spin correlation sideways, Tr[M σ₁x σ₂x M†] / Tr[M M†]."""
        return self._trace(IDENTITY, SIGMA_1[0] @ SIGMA_2[0])

    @property
    def a_yy(self) -> FloatArray:
        """The spin correlation along the normal, Tr[M σ₁y σ₂y M†] / Tr[M M†]."""
        return self._trace(IDENTITY, SIGMA_1[1] @ SIGMA_2[1])

    @property
    def a_zz(self) -> FloatArray:
        """The spin correlation along the beam, Tr[M σ₁z σ₂z M†] / Tr[M M†]."""
        return self._trace(IDENTITY, SIGMA_1[2] @ SIGMA_2[2])


def collide(collision: Collision, t_lab: float, angles: ArrayLike, j_max: int | None, born: bool) -> Scattering:
    """Do what `scatter` does, with a `Collision` whose matrices may already have been computed."""
    energy, degrees = limits.T_LAB.check("t_lab", t_lab), limits.ANGLE.row("angles", angles, limits.MAX_ANGLES)
    if collision.charged and (energy < 1e-30 or not 1e-30 < degrees.min() <= degrees.max() < 180):
        wanted = "t_lab must be above 0" if energy < 1e-30 else "angles must be above 0 and below 180 degrees"
        raise ValueError(f"{wanted} for pp, whose Coulomb amplitude diverges there; em=False leaves that force out")
    k = max(float(on_shell_momentum(np.asarray(energy), collision.pair)), _SLOWEST)
    if j_max is None:
        j_max = waves_needed(k) if born else int(limits.J.high)
    j_max = limits.J.count("j_max", j_max)
    return Scattering(energy, degrees.copy(), j_max, collision.amplitude(k, np.radians(degrees), j_max, born))


def scatter(
    t_lab: float,
    angles: ArrayLike,
    *,
    pair: str = "np",
    form: Form | None = None,
    em: bool = True,
    j_max: int | None = None,
    born: bool = True,
) -> Scattering:
    """Compute the differential cross section and the spin observables of elastic scattering at one energy.

    Parameters
    ----------
    t_lab : float
        The laboratory kinetic energy in MeV, from 0 to 1000. The potential was fitted up to 350 MeV.
    angles : array_like
        The scattering angles in the centre-of-mass frame, as one number or a list of up to 2000. They are in degrees,
        from 0 to 180. For np, 180° is charge exchange.
    pair : {"np", "pp", "nn"}, optional
        The two nucleons. The default is "np".
    form : Expansion, Force or callable, optional
        The 24 functions to use, such as `Chebyshev()` or `Force(operators=8)`. Any function of q that returns an
        array of shape (24, *q.shape) will do too. The default is the exact potential.
    em : bool, optional
        Whether to include the electromagnetic interaction, which the notes describe. The default is True, as in an
        experiment. False gives the strong force alone.
    j_max : int, optional
        The highest total angular momentum J to solve in full, from 0 to 19. By default it is as high as the energy
        needs if `born` is True, and 19 otherwise.
    born : bool, optional
        Whether to add all waves above `j_max` in the Born approximation. The default is True.

    Returns
    -------
    Scattering
        Its `cross_section` is dσ/dΩ in mb/sr, with one value for each angle. It also has the spin observables `a_y`,
        `d_nn`, `k_nn`, `a_xx`, `a_yy` and `a_zz`, and the `amplitude` in fm.

    Raises
    ------
    ValueError
        If an argument is outside its limits, or if `form` returns the wrong shape or values that are not real and
        finite. For pp, also at 0°, at 180° and at zero energy, where the Coulomb amplitude diverges, unless `em` is
        False.

    Notes
    -----
    The electromagnetic interaction enters in two ways. The phase shifts include it as the published tables do: in
    all waves for pp, and in ¹S₀ and ³S₁–³D₁ alone for np and nn. To these waves we add the amplitudes of long range,
    whatever `j_max` and `born` are::

        pair   term                  what it is
        all    magnetic tensor       the force between the two magnetic moments
        np     magnetic spin–orbit   the neutron's moment in the proton's electric field (Schwinger scattering)
        pp     magnetic spin–orbit   each proton's moment in the other's field
        pp     Coulomb               Rutherford's amplitude, with a relativistic coupling
        pp     two-photon exchange   an attraction that falls as 1/r²
        pp     vacuum polarisation   a repulsion by electron–positron pairs, which reaches a few hundred fm

    Schwinger's term grows as 1/θ towards the forward direction, and is 0 at 0° itself. Pion production, which sets in
    at about 280 MeV, is left out.

    Examples
    --------
    >>> import av18model as av18
    >>> av18.scatter(100, [90, 180]).cross_section.round(1).tolist()  # np at 100 MeV, in mb/sr
    [3.9, 14.3]
    >>> [av18.scatter(10, 10, pair="pp", em=em).cross_section.round().item() for em in (True, False)]
    [790.0, 60.0]
    """
    return collide(Collision(pair, form, bool(em)), t_lab, angles, j_max, bool(born))


def total_cross_section(t_lab: ArrayLike, *, pair: str = "np", form: Form | None = None, em: bool = True) -> FloatArray:
    """Compute the total nuclear cross section of elastic scattering.

    It has none of the long-range amplitudes of `scatter`, whose integral over the angles is infinite.

    Parameters
    ----------
    t_lab : array_like
        Up to 2000 laboratory kinetic energies in MeV, of any shape, from 0 to 1000. The potential was fitted up to
        350 MeV, and does not describe pion production, which sets in at about 280 MeV.
    pair : {"np", "pp", "nn"}, optional
        The two nucleons. The default is "np".
    form : Expansion, Force or callable, optional
        The 24 functions to use, such as `Chebyshev()` or `Force(operators=8)`. Any function of q that returns an
        array of shape (24, *q.shape) will do too. The default is the exact potential.
    em : bool, optional
        Whether the S waves of np and nn feel the electromagnetic terms, as they do in `scatter`. The default is True.
        For pp the result is always that of the strong force alone.

    Returns
    -------
    ndarray or float
        The cross sections in mb, in the shape of `t_lab`. For pp and nn this is half the integral of dσ/dΩ over all
        directions, because that integral counts both of the identical nucleons.

    Raises
    ------
    ValueError
        If an argument is outside its limits, or if `form` returns the wrong shape or values that are not real and
        finite.

    Examples
    --------
    >>> import av18model as av18
    >>> av18.total_cross_section([10, 100]).round(1).tolist()  # np, in mb
    [944.6, 74.6]
    """
    energies = limits.T_LAB.array("t_lab", t_lab)
    collision = Collision(pair, form, em=bool(em) and parse_pair(pair) != "pp")
    flat = limits.T_LAB.row("t_lab", energies.ravel(), limits.MAX_ENERGIES)
    k = np.maximum(on_shell_momentum(flat, collision.pair), _SLOWEST)
    waves = collision.waves(k, waves_needed(k)).items()
    total = np.sum([(2 * channel.j + 1) * (np.abs(t) ** 2).sum(axis=(1, 2)) for channel, t in waves], axis=0)
    return (_MILLIBARN * np.pi * (1 if collision.pair == "np" else 2) * total).reshape(energies.shape)[()]
