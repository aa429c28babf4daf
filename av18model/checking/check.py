"""Check a matrix that another code wrote."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from av18model.arrays import FloatArray
from av18model.checking.comparison import deuteron_energies, measure
from av18model.checking.report import paragraphs
from av18model.checking.rivals import Precision, Verdict, weigh_rivals
from av18model.checking.search import Match, Scope, best_match, closest_match
from av18model.functions import parse_pair
from av18model.pacing import steps
from av18model.reading.matrix_arrays import matrix_of_array
from av18model.reading.matrix_file import Blocks, on_its_mesh, parse_matrix
from av18model.reading.mesh_choice import Options
from av18model.reading.mesh_file import load_mesh
from av18model.waves.channels import parse_channel
from av18model.waves.mesh import Mesh, as_mesh

_T = TypeVar("_T")


@dataclass(frozen=True, eq=False)
class MatrixCheck:
    """What `check_matrices` found for one channel. Printing it gives the report.

    Attributes
    ----------
    recognised : bool
        Whether the matrix is AV18 in some convention, to within 20 % apart from a few elements.
    channel, pair : str or None
        Such as "3S1-3D1" and "np". None stands for what could not be told.
    em : bool or None
        Whether the electromagnetic terms are included, or None if that could not be told.
    error : float
        The largest difference from the exact matrix, as a share of the largest exact element, in our convention.
    k : ndarray, shape (n,)
        The momenta in fm⁻¹, in the file's order.
    matrix, exact : ndarray, shape (c, c, n, n)
        The file's matrix in our convention and MeV fm³, and the exact matrix or the closest match. An element is NaN
        if the file lacks its block, or multiplies it by a momentum or a weight of 0.

    Examples
    --------
    >>> import av18model as av18
    >>> mesh = av18.gauss_mesh([0, 8], 20)
    >>> [check] = av18.check_matrices(1.03 * av18.partial_wave("3S1-3D1", mesh), mesh)
    >>> check.channel, round(check.error, 6), check.matrix.shape
    ('3S1-3D1', 0.03, (2, 2, 20, 20))
    """

    recognised: bool
    channel: str | None
    pair: str | None
    em: bool | None
    error: float
    k: FloatArray = field(repr=False)
    matrix: FloatArray = field(repr=False)
    exact: FloatArray = field(repr=False)
    _closest_channel: str = field(repr=False)
    _paragraphs: tuple[str, ...] = field(repr=False)

    def __str__(self) -> str:
        return "\n".join(self._paragraphs)


def closest_channel(check: MatrixCheck) -> str:
    """Return the channel of `check.exact`, which is there even if nothing was recognised."""
    return check._closest_channel


def _only(values: set[_T]) -> _T | None:
    return next(iter(values)) if len(values) == 1 else None


def _channels_of(blocks: Blocks) -> list[Blocks]:
    """Split the six waves of one J into its channels. A wave that does not exist is a column of zeros."""
    values = blocks.values
    parts = [values[:1], values[1:2], values[2:]] if len(values) == 6 else [values]
    filled = [part[part.any(axis=(1, 2))] for part in parts]
    # ³P₀ stands alone in the four columns of a coupled channel.
    chosen = [some if len(some) == 1 else part for part, some in zip(parts, filled, strict=True) if len(some)]
    return [replace(blocks, values=part) for part in chosen]


def _check(blocks: Blocks, found: Match, scope: Scope) -> MatrixCheck:
    precision = Precision.of(blocks)
    measured = measure(blocks, precision, weigh_rivals(blocks, precision, found, scope))
    if not measured.identified and (closest := closest_match(blocks, scope)):
        found = closest
        measured = measure(blocks, precision, Verdict((found,), fits_to_rounding=False))
        measured = replace(measured, recognised=False, identified=False)
    standing = [match.interaction for match in measured.verdict.matches if measured.identified]
    return MatrixCheck(
        measured.recognised,
        found.channel.name if measured.identified else None,
        _only({one.pair for one in standing}),
        _only({one.em for one in standing}),
        measured.error.share,
        *(measured.k, measured.matrix, measured.exact),
        found.channel.name,
        paragraphs(measured, deuteron_energies(measured)),
    )


def check_blocks(blocks: Blocks, channel: str | None = None, pair: str | None = None) -> list[MatrixCheck]:
    pair = None if pair is None else parse_pair(pair)
    wanted = None if channel is None else parse_channel(channel, pair or "np")
    scope = Scope.of(blocks.text, wanted, pair)
    found = [(part, match) for part in steps(_channels_of(blocks)) if (match := best_match(part, scope))]
    if not found and wanted:
        raise ValueError(f"{wanted.name} has one block, but there are {len(blocks.values)} for each pair of momenta")
    if not found:
        raise ValueError("the mesh has too few momenta above 0 to tell anything")
    if wanted:
        found = [min(found, key=lambda one: one[1].misfit)]
    return [_check(part, match, scope) for part, match in steps(found)]


def check_file(path: Path, mesh: Mesh | None, channel: str | None, pair: str | None, option: str) -> list[MatrixCheck]:
    """`option` is how the caller's users give a mesh."""
    try:
        with path.open("rb") as stream:
            blocks = on_its_mesh(parse_matrix(stream), mesh, option)
    except OSError as error:
        raise OSError(f"cannot read {path}: {error.strerror or error}") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return check_blocks(blocks, channel, pair)


def check_matrices(
    source: str | os.PathLike[str] | ArrayLike,
    mesh: Mesh | str | os.PathLike[str] | ArrayLike | None = None,
    *,
    channel: str | None = None,
    pair: str | None = None,
) -> list[MatrixCheck]:
    """Recognise a partial-wave matrix that another code wrote, name its convention, and measure its error.

    Parameters
    ----------
    source : path or array
        A text, .npy or .npz file of at most 250 MB, or an array, on 3 to 1000 mesh points. It holds rows of k, k′ and
        the values, or a square matrix. An array may also have the shape (c, c, n, n).
    mesh : Mesh, path or array, optional
        The momenta in fm⁻¹ and perhaps their weights. A matrix without momenta needs one. For a matrix with momenta,
        it supplies the weights.
    channel : str, optional
        The one channel to try, such as "3S1-3D1". By default, every channel up to J = 8 is tried.
    pair : {"np", "pp", "nn"}, optional
        The one pair to try. By default, all three are tried.

    Returns
    -------
    list of MatrixCheck
        One result for each channel in the source. Print one to read its report.

    Raises
    ------
    ValueError
        If the source is not a matrix, or is past a limit. The message names the line and the cause.
    OSError
        If a file cannot be read.

    Examples
    --------
    >>> import numpy as np
    >>> import av18model as av18
    >>> mesh = av18.gauss_mesh([0, 8], 20)
    >>> in_fm = av18.partial_wave("3P1", mesh, pair="pp") * np.pi / 2 / 41.47108
    >>> [check] = av18.check_matrices(in_fm, mesh)
    >>> check.recognised, check.channel, check.pair, check.error < 1e-12
    (True, '3P1', 'pp', True)
    """
    if isinstance(mesh, str | os.PathLike):
        mesh = load_mesh(mesh, Options(None, None, "read_mesh(path, unit=…)", "read_mesh(path, columns=…)"))
    elif mesh is not None:
        mesh = as_mesh(mesh)
    if isinstance(source, str | os.PathLike):
        return check_file(Path(source), mesh, channel, pair, "mesh=")
    try:
        array = np.asarray(source)
    except ValueError:
        raise ValueError("the matrix must be a regular array of real numbers") from None
    return check_blocks(on_its_mesh(matrix_of_array(array), mesh), channel, pair)
