"""What an experiment measures: cross sections and spin observables."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from av18model import limits
from av18model.arrays import ComplexArray, FloatArray, Form
from av18model.observables.scattering.amplitude import Collision, waves_needed
from av18model.observables.scattering.k_matrix import on_shell_momentum
from av18model.waves.operators import IDENTITY, SIGMA_1, SIGMA_2

_MILLIBARN = 10.0  # in a fm²
# At threshold the amplitude is its limit, which this momentum in fm⁻¹ gives to ten digits.
_SLOWEST = 1e-12


@dataclass(frozen=True, eq=False)
class Scattering:
    """One energy's amplitude M in fm, (angles, 4, 4), in the spin basis ↑↑ ↑↓ ↓↑ ↓↓, and what follows from it.

    The beam runs along z, y is the normal of the scattering plane, and particle 1 is the projectile.
    """

    t_lab: float
    angles: FloatArray
    # The highest J that was solved in full.
    j_max: int
    amplitude: ComplexArray

    def __repr__(self) -> str:
        return f"Scattering(t_lab={self.t_lab:g} MeV, {self.angles.size} angles, j_max={self.j_max})"

    def _trace(self, final: ComplexArray, initial: ComplexArray) -> FloatArray:
        # Scaled, since the Coulomb amplitude's square may overflow at a tiny angle.
        m = self.amplitude / np.maximum(np.abs(self.amplitude).max(axis=(1, 2), keepdims=True), 1e-300)
        whole = (np.abs(m) ** 2).sum(axis=(1, 2))
        return (final @ m @ initial * m.conj()).sum(axis=(1, 2)).real / np.where(whole > 0, whole, 1)

    @property
    def cross_section(self) -> FloatArray:
        """dσ/dΩ in the centre of mass, in mb/sr."""
        return _MILLIBARN * (np.abs(self.amplitude) ** 2).sum(axis=(1, 2)) / 4

    @property
    def a_y(self) -> FloatArray:
        """The analysing power."""
        return self._trace(IDENTITY, SIGMA_1[1])

    @property
    def d_nn(self) -> FloatArray:
        """The share of its polarisation along the normal that the projectile keeps."""
        return self._trace(SIGMA_1[1], SIGMA_1[1])

    @property
    def k_nn(self) -> FloatArray:
        """The share that it hands to the target."""
        return self._trace(SIGMA_2[1], SIGMA_1[1])

    @property
    def a_xx(self) -> FloatArray:
        """The spin correlation, with both polarised sideways."""
        return self._trace(IDENTITY, SIGMA_1[0] @ SIGMA_2[0])

    @property
    def a_yy(self) -> FloatArray:
        """The same along the normal."""
        return self._trace(IDENTITY, SIGMA_1[1] @ SIGMA_2[1])

    @property
    def a_zz(self) -> FloatArray:
        """The same along the beam."""
        return self._trace(IDENTITY, SIGMA_1[2] @ SIGMA_2[2])


def collide(collision: Collision, t_lab: float, angles: ArrayLike, j_max: int | None, born: bool) -> Scattering:
    """Return `scatter` for a collision that may have been used before."""
    energy, degrees = limits.T_LAB.check("t_lab", t_lab), limits.ANGLE.row("angles", angles, limits.MAX_ANGLES)
    if collision.charged and (energy < 1e-30 or not 1e-30 < degrees.min() <= degrees.max() < 180):
        wanted = "t_lab must be above 0" if energy < 1e-30 else "angles must be above 0 and below 180 degrees"
        raise ValueError(f"{wanted} for pp with the Coulomb force, whose amplitude diverges there")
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
    em: bool = False,
    j_max: int | None = None,
    born: bool = True,
) -> Scattering:
    """Return the scattering at one laboratory energy in MeV, and at angles in degrees in the centre of mass.

    The waves up to `j_max`, by default as many as the energy needs, are solved in full; `born` adds the rest in first
    order. For pp, `em=True` adds the Coulomb force. For np and nn it adds the electromagnetic terms to ¹S₀ and
    ³S₁–³D₁ alone. The magnetic and vacuum-polarisation amplitudes are left out, as is pion production above 280 MeV.
    """
    return collide(Collision(pair, form, bool(em)), t_lab, angles, j_max, bool(born))


def total_cross_section(t_lab: ArrayLike, *, pair: str = "np", form: Form | None = None) -> FloatArray:
    """Return the strong force's total cross section in mb, in the shape of the laboratory energies in MeV.

    For like nucleons it is half the integral over all directions, since each collision sends one either way.
    """
    energies, collision = limits.T_LAB.array("t_lab", t_lab), Collision(pair, form, False)
    flat = limits.T_LAB.row("t_lab", energies.ravel(), limits.MAX_ENERGIES)
    k = np.maximum(on_shell_momentum(flat, collision.pair), _SLOWEST)
    waves = collision.waves(k, waves_needed(k)).items()
    total = np.sum([(2 * channel.j + 1) * (np.abs(t) ** 2).sum(axis=(1, 2)) for channel, t in waves], axis=0)
    return (_MILLIBARN * np.pi * (1 if collision.pair == "np" else 2) * total).reshape(energies.shape)[()]
