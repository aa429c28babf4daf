"""The matrix elements of an np channel between harmonic oscillator states of the relative motion."""

import numpy as np
from scipy.special import eval_genlaguerre, gammaln

import av18model as av18

KINETIC = 41.47108064  # ħ²/m in MeV fm²


def oscillator_waves(l: int, count: int, frequency: float, k: np.ndarray) -> np.ndarray:
    """Return the states n = 0 … count − 1 for ħω in MeV, with ∫ R² k² dk = 1. In r, they are positive near 0."""
    b = np.sqrt(2 * KINETIC / frequency)  # the oscillator length in fm
    n = np.arange(count)[:, None]
    norm = np.sqrt(2 * b**3 * np.exp(gammaln(n + 1) - gammaln(n + l + 1.5)))
    x = (b * k) ** 2
    return (-1) ** n * norm * x ** (l / 2) * np.exp(-x / 2) * eval_genlaguerre(n, l + 0.5, x)


def oscillator_matrix(channel: str, orbitals: list[int], count: int, frequency: float) -> np.ndarray:
    """Return ⟨n′ l′|V|n l⟩ in MeV, with one l after the other along each axis."""
    mesh = av18.gauss_mesh([0, 20], 300)  # it must follow the highest state's oscillations, to where that dies away
    blocks = av18.partial_wave(channel, mesh)
    # The factor i^l takes the power of i out of our matrix again.
    waves = [(-1) ** (l // 2) * oscillator_waves(l, count, frequency, mesh.k) for l in orbitals]
    weighted = np.array(waves) * mesh.weights * mesh.k**2
    return np.einsum("ani,abij,bmj->anbm", weighted, blocks, weighted, optimize=True).reshape(len(waves) * count, -1)
