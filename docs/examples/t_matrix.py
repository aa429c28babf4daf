"""The fully off-shell T matrix of an uncoupled np channel, from the Lippmann–Schwinger equation."""

import numpy as np

import av18model as av18

KINETIC = 41.47108064  # ħ²/m in MeV fm²


def t_matrix(channel: str, k0: float, mesh: av18.Mesh) -> np.ndarray:
    """Return T(k′, k) in MeV fm³ at the energy ħ²k0²/m, on an infinite mesh and, last, at k0 itself."""
    k = np.append(mesh.k, k0)
    potential = av18.partial_wave(channel, k)[0, 0]
    # The last weight subtracts the pole from the principal value, and adds its residue.
    poles = mesh.weights / (k0**2 - mesh.k**2)
    on_shell = -(k0**2) * poles.sum() - 0.5j * np.pi * k0
    propagator = np.append(poles * mesh.k**2, on_shell) / KINETIC
    return np.linalg.solve(np.eye(k.size) - potential * propagator, potential)


if __name__ == "__main__":
    k0 = 0.8  # fm⁻¹
    t = t_matrix("1S0", k0, av18.graded_mesh(46))
    s_matrix = 1 - 1j * np.pi * k0 * t[-1, -1] / KINETIC
    print(f"The phase shift is {np.degrees(np.angle(s_matrix)) / 2:.4f} degrees.")
