"""The input file of T. Miyagi's NuHamil, whose layout is in docs/files.md."""

import os
import warnings
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike

from av18model import limits
from av18model.definition.constants import KINETIC
from av18model.files.saving import write_files
from av18model.numerics.arrays import Form
from av18model.pacing import steps
from av18model.waves.channels import list_channels
from av18model.waves.matrices import Interaction, side_by_side
from av18model.waves.mesh import Mesh, as_mesh, gauss_mesh
from av18model.waves.momentum_pairs import MomentumPairs

# NuHamil's Tz is the opposite of our τz.
TZ = {"pp": -1, "np": 0, "nn": 1}
EDGES, POINTS, J_MAX = (0, 15), 200, 8
# A mesh that ends below this, in fm⁻¹, costs the deuteron over half a keV.
_SHORTEST = 11.5
# The oscillator basis that a mesh is judged for: ħω in MeV, and the largest N.
_FREQUENCY, _QUANTA = 30, 200
# Near 2π from one point to the next, a wave looks constant to the mesh.
_LARGEST_STEP = 5.8
_ELEMENTS_AT_ONCE = 2_000_000


def doubts_of(mesh: Mesh) -> list[str]:
    """Return what will spoil NuHamil's results on this mesh, or refuse one that it cannot use at all."""
    if mesh.weights is None:
        raise ValueError("NuHamil needs a mesh with weights, and this one has none")
    doubts, remedy = [], f"{POINTS} Gauss points on [{EDGES[0]}, {EDGES[1]}] fm⁻¹ do well"
    if mesh.k.max() < _SHORTEST:
        doubts.append(f"the mesh is too short for AV18’s hard core: it ends at {mesh.k.max():.3g} fm⁻¹; {remedy}")
    length = np.sqrt(2 * KINETIC["np"] / _FREQUENCY)
    wave_number = length * np.sqrt(np.maximum(2 * _QUANTA + 3 - (length * mesh.k) ** 2, 0))
    if (mesh.weights * wave_number).max() > _LARGEST_STEP:
        doubts.append(
            f"the mesh is too coarse for oscillator functions up to N = {_QUANTA} at ħω = {_FREQUENCY} MeV, "
            f"and may bind spurious states; {remedy}"
        )
    return doubts


def instructions(mesh: Mesh, j_max: int) -> str:
    return (
        f"In NuHamil, set input_nn_file to this file's path, NMesh2 = {mesh.k.size}, and J2max_NNint to {j_max} at "
        "most. Delete any NNint_A2_rel_* file from an earlier input, which it would use again. It adds the point "
        "Coulomb force to pp itself."
    )


def file_size(mesh: Mesh, j_max: int) -> int:
    """Return about how many bytes the file has."""
    return sum(8 * (len(c.orbitals) * mesh.k.size) ** 2 for pair in TZ for c in list_channels(j_max, pair))


def write_nuhamil(mesh: Mesh, j_max: int, form: Form | None, stream: BinaryIO) -> None:
    channels, share = {pair: list_channels(j_max, pair) for pair in TZ}, max(1, _ELEMENTS_AT_ONCE // mesh.k.size**2)
    stream.write(np.array([mesh.k.size, j_max, sum(map(len, channels.values()))], "<i4").tobytes())
    stream.write(np.array([mesh.k, mesh.weights], "<f8").tobytes())
    groups = [
        (pair, listed[at : at + share]) for pair, listed in channels.items() for at in range(0, len(listed), share)
    ]
    for pair, group in steps(groups):
        for channel, blocks in zip(
            group, Interaction(pair, form).matrices(group, MomentumPairs(mesh.k, mesh.k)), strict=True
        ):
            # NuHamil has no power of i between the two waves.
            matrix = side_by_side(blocks * channel.power_of_i[..., None, None])
            heading = [channel.j, (-1) ** channel.orbitals[0], channel.spin, TZ[pair], len(matrix)]
            stream.write(np.array(heading, "<i4").tobytes() + matrix.astype("<f8").tobytes("F"))


def save_nuhamil(
    path: str | os.PathLike[str], mesh: Mesh | ArrayLike | None = None, *, j_max: int = J_MAX, form: Form | None = None
) -> list[Path]:
    """Write the strong potential of pp, np and nn as an input file of T. Miyagi's NuHamil.

    In NuHamil, set `input_nn_file` to the file's path, `NMesh2` to the number of mesh points, and `J2max_NNint` to
    `j_max` at most. Delete any `NNint_A2_rel_*` file from an earlier input. NuHamil adds the point Coulomb force to pp
    itself.

    Parameters
    ----------
    path : str or path
        The binary file to write, in a folder that exists.
    mesh : Mesh, optional
        Up to 2000 momenta in fm⁻¹ with their weights. The default is 200 Gauss points from 0 to 15 fm⁻¹.
    j_max : int, optional
        The highest total angular momentum, from 0 to 19. The default is 8.
    form : Expansion, Force or callable, optional
        The expansion or the force from which to compute the matrices. The default is the exact potential.

    Returns
    -------
    list of Path
        The one file that was written. Its matrices are in MeV fm³, without the factor i^(l_in − l_out).

    Raises
    ------
    ValueError
        If the mesh has no weights, or an argument is past its limit.
    OSError
        If the file cannot be written.

    Warns
    -----
    UserWarning
        If the mesh ends below 11.5 fm⁻¹, which underbinds the deuteron, or is so coarse that NuHamil's oscillator
        basis may bind spurious states.

    Examples
    --------
    The file begins with the number of mesh points, the highest J, and the number of channels.

    >>> import numpy as np
    >>> import av18model as av18
    >>> [file] = av18.save_nuhamil("av18.bin", j_max=1)
    >>> np.fromfile(file, "<i4", count=3).tolist()
    [200, 1, 11]
    """
    mesh, j_max = gauss_mesh(EDGES, POINTS) if mesh is None else as_mesh(mesh), limits.J.count("j_max", j_max)
    for doubt in doubts_of(mesh):
        warnings.warn(doubt, stacklevel=2)
    write_files({Path(path): partial(write_nuhamil, mesh, j_max, form)})
    return [Path(path)]
