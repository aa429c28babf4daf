"""Soften an np channel with the similarity renormalisation group, dH/ds = [[T, H], H] with s = 1/λ⁴."""

import numpy as np
from scipy.integrate import solve_ivp

import av18model as av18

KINETIC = 41.47108064  # ħ²/m in MeV fm²


def softened(channel: str, mesh: av18.Mesh, resolution: float) -> np.ndarray:
    """Return V in MeV fm³ at λ = resolution in fm⁻¹, with one wave after the other along each axis."""
    blocks = av18.partial_wave(channel, mesh)
    k = np.tile(mesh.k, len(blocks))
    root = k * np.sqrt(np.tile(mesh.weights, len(blocks)))
    measure = np.outer(root, root) / KINETIC  # this makes V a matrix in fm⁻², like T = k²

    def flow(s: float, flat: np.ndarray) -> np.ndarray:
        v = flat.reshape(k.size, k.size)
        half = (np.subtract.outer(k**2, k**2) * v) @ (np.diag(k**2) + v)
        return (half + half.T).ravel()

    start = np.block([list(row) for row in blocks]) * measure
    end = resolution**-4
    # The flow is stiff: its steps shrink as 1/k⁴ at the mesh's last point, so that must not be far out.
    solution = solve_ivp(flow, (0, end), start.ravel(), t_eval=[end], rtol=1e-8, atol=1e-10)
    return solution.y.reshape(k.size, k.size) / measure
