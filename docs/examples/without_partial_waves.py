"""The np cross section from the Lippmann–Schwinger equation in three dimensions, with no partial waves.

For each isospin, T(k′, k) = V(k′, k) + ∫ d³p V(k′, p) T(p, k) / (E − ħ²p²/m + iε) is a 4 × 4 matrix in spin space. The
beam runs along z. Turning a momentum about that axis only turns the spins, so T is needed in the x–z plane alone.
"""

import numpy as np

import av18model as av18

KINETIC = 41.47108064  # ħ²/m in MeV fm²
PROTON, NEUTRON, HBAR_C = 938.27231, 939.56563, 197.327053  # in MeV, and MeV fm
FORM = av18.Chebyshev.fit(1e-9)
MESH = av18.gauss_mesh((0, 3.8, 8, 18), (10, 5, 4))  # in fm⁻¹; the on-shell momentum lies between two points
COSINES, COSINE_WEIGHTS = np.polynomial.legendre.leggauss(14)
AZIMUTHS = 2 * np.pi * (np.arange(16) + 0.5) / 16
# The spin basis is ↑↑, ↑↓, ↓↑, ↓↓. These are its projections on z, and the matrix that exchanges the two spins.
SPIN_Z = np.array([1, 0, 0, -1])
EXCHANGE = np.eye(4)[[0, 2, 1, 3]]


def vectors(k, cosine, azimuth=0.0):
    sine = np.sqrt(1 - cosine**2)
    return np.stack(np.broadcast_arrays(k * sine * np.cos(azimuth), k * sine * np.sin(azimuth), k * cosine), axis=-1)


def t_matrix(k0, cosines, isospin):
    """Return T in MeV fm³ from the beam, of momentum k0, to these directions, with shape (directions, 4, 4)."""
    # The last momentum is k0 itself. Its weight subtracts the pole from the principal value, and adds its residue.
    k, poles = np.append(MESH.k, k0), MESH.weights / (k0**2 - MESH.k**2)
    at_k0 = k0 * np.arctanh(k0 / MESH.weights.sum()) - k0**2 * poles.sum() - 0.5j * np.pi * k0
    weights = np.outer(np.append(poles * MESH.k**2, at_k0), COSINE_WEIGHTS) * 2 * np.pi / (AZIMUTHS.size * KINETIC)
    between = vectors(k[:, None, None], COSINES[:, None], AZIMUTHS).reshape(weights.size, -1, 3)

    # The outgoing momenta are the points of the mesh in the x–z plane, and then the wanted directions.
    outgoing = np.vstack([vectors(k[:, None], COSINES).reshape(-1, 3), vectors(k0, cosines)])
    t = av18.potential(outgoing, [0, 0, k0], isospin=isospin, form=FORM)
    # T(p, k) at the azimuth φ is that in the plane times exp(i (m_in − m) φ). The axes are (m_in, φ, m).
    turns = np.exp(1j * (SPIN_Z[:, None, None] - SPIN_Z) * AZIMUTHS[:, None])
    rows = (av18.potential(out, between, isospin=isospin, form=FORM) for out in outgoing)
    kernels = np.stack([np.einsum("pfab,ifb,p->iapb", row, turns, weights.ravel(), optimize=True) for row in rows], 1)

    size = 4 * weights.size
    for column, kernel in enumerate(kernels.reshape(4, -1, size)):
        born = t[:, :, column].ravel()
        on_the_mesh = np.linalg.solve(np.eye(size) - kernel[:size], born[:size])
        t[:, :, column] = (born + kernel @ on_the_mesh).reshape(-1, 4)
    return t[weights.size :]


def cross_section(t_lab, angles):
    """Return dσ/dΩ in mb/sr, at a laboratory energy in MeV and at centre-of-mass angles in degrees."""
    k0 = PROTON / HBAR_C * np.sqrt(t_lab * (t_lab + 2 * NEUTRON) / ((PROTON + NEUTRON) ** 2 + 2 * PROTON * t_lab))
    cosines = np.cos(np.radians(angles))
    # The direction −k′ lies at the angle 180° − θ, after a turn by 180° about z.
    half_turn = (-1.0) ** (SPIN_Z[:, None] - SPIN_Z)
    amplitude = 0
    for isospin in (0, 1):  # np is half of each, and each is antisymmetrised
        direct, reversed_ = np.split(t_matrix(k0, np.append(cosines, -cosines), isospin), 2)
        amplitude += -(np.pi**2) / KINETIC * (direct + (-1) ** isospin * EXCHANGE @ (half_turn * reversed_))
    return 10 * (np.abs(amplitude) ** 2).sum(axis=(1, 2)) / 4  # 1 fm² is 10 mb


if __name__ == "__main__":
    angles = np.arange(0, 181, 30)
    in_partial_waves = av18.scatter(300, angles, em=False).cross_section
    print("np at 300 MeV, strong force, in mb/sr\nangle  without partial waves  scatter")
    for row in zip(angles, cross_section(300, angles), in_partial_waves, strict=True):
        print("{:5d}  {:21.4f}  {:7.4f}".format(*row))
