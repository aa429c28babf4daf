"""Check a matrix that another code wrote."""

import os
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from av18model.checking import measurement, report
from av18model.checking.faults import ChannelResult
from av18model.checking.measurement import mirrored
from av18model.checking.readers.blocks import Section
from av18model.checking.readers.matrix_file import read_matrices
from av18model.checking.search import DEFAULT_TOLERANCE, Request
from av18model.checking.whole_file import judge_file
from av18model.files.mesh_file import Options, load_mesh
from av18model.files.opening import opened
from av18model.notation import in_ascii, in_full
from av18model.numerics.arrays import FloatArray
from av18model.pacing import steps
from av18model.waves.mesh import Mesh, as_mesh

_T = TypeVar("_T")


@dataclass(frozen=True, eq=False)
class MatrixCheck:
    """What `check_matrices` found for one channel. Printing it gives the report.

    Attributes
    ----------
    recognised : bool
        Whether the matrix is AV18 in some convention, to within 20 % apart from a few elements. It is False too if the
        file has a fault that `error` does not measure, such as a comment that names another channel. A matrix passes
        if it is recognised and its error is within your tolerance.
    channel, pair : str or None
        Such as "3S1-3D1" and "np". None stands for what could not be told.
    em : bool or None
        Whether the electromagnetic terms are included, or None if that could not be told.
    error : float
        The largest difference from the exact matrix, as a share of the largest exact element, in our convention. If
        the file's integral over r stops at some radius, so does that of the exact matrix.
    k : ndarray, shape (n,)
        The momenta in fm⁻¹, in the file's order.
    matrix, exact : ndarray, shape (c, c, n, n)
        The file's matrix in our convention and MeV fm³, and the exact matrix or the closest match. An element is NaN
        if the file lacks its block, or multiplies it by a momentum or a weight of 0. If the file gives one triangle,
        the other is its mirror image.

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
    # A pickle of an earlier version lacks some of these, and gets their defaults.
    _failure: str = field(default="", repr=False)
    _summary: str = field(default="", repr=False)
    _weights: FloatArray | None = field(default=None, repr=False)
    _convention: str = field(default="", repr=False)

    def __str__(self) -> str:
        """Return the report. It is in ASCII unless standard output is in Unicode, so that `print` never fails."""
        text = "\n".join(self._paragraphs)
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        return text if encoding.lower().startswith("utf") else in_ascii(text)


def closest_channel(check: MatrixCheck) -> str:
    """Return the channel of `check.exact`, which is there even if nothing was recognised."""
    return check._closest_channel


def report_of(check: MatrixCheck) -> tuple[str, ...]:
    """Return the paragraphs of the report, with all their symbols."""
    return check._paragraphs


def failure_of(check: MatrixCheck) -> str:
    """Return why the matrix fails, in words that can follow "Failed:", or nothing if it passes."""
    return check._failure


def verdict_on(checks: Sequence[MatrixCheck], tolerance: float) -> str:
    """Return the line that passes or fails one matrix, or all those of a file. A pass names their convention."""
    failed = [check._failure for check in checks if check._failure]
    if failed:
        return f"Failed: {failed[0]}." if len(checks) == 1 else f"Failed: {len(failed)} of the {len(checks)} matrices."
    subject = "the error is" if len(checks) == 1 else f"each of the {len(checks)} matrices is"
    # That of a coupled channel says most, since only it shows the power of i.
    convention = max((check._convention for check in checks), key=len)
    return f"Passed: {subject} within the tolerance of {in_full(tolerance)}{convention}."


def summary_of(check: MatrixCheck) -> str:
    """Return the matrix's line in a list of all those in its file."""
    result = f"failed, because {check._failure}" if check._failure else "passed"
    return f"{check._summary}: {result}."


def meshes_of(checks: Iterable[MatrixCheck]) -> list[Mesh]:
    """Return the different meshes that have weights. For a matrix whose channel is not known, k's unit is a guess."""
    known = [check for check in checks if check.channel and check._weights is not None]
    by_momenta = {check.k.tobytes(): Mesh(check.k, check._weights) for check in known}
    return list(by_momenta.values())


def worst_first(checks: list[MatrixCheck]) -> list[MatrixCheck]:
    return sorted(checks, key=lambda check: (check.recognised, -check.error))


def _only(values: set[_T]) -> _T | None:
    return next(iter(values)) if len(values) == 1 else None


def _check(result: ChannelResult, request: Request) -> MatrixCheck:
    found = result.found
    shows_its_potential = found.identified and not found.blocks.is_all_zeros
    return MatrixCheck(
        recognised=found.recognised and not result.faults,
        channel=found.match.channel.name if found.identified else None,
        pair=_only(found.pairs) if shows_its_potential else None,
        em=_only(found.em_choices) if shows_its_potential else None,
        error=found.error.share,
        k=found.match.k,
        matrix=mirrored(found.matrix) if found.blocks.is_triangle else found.matrix,
        exact=found.exact,
        _closest_channel=found.match.channel.name,
        _paragraphs=report.paragraphs(result, request),
        _failure=report.failure(result, request),
        _summary=report.summary(result),
        _weights=found.match.weights,
        _convention=measurement.unless_ours(found.match),
    )


def check_sections(sections: list[Section], request: Request) -> list[MatrixCheck]:
    return [_check(result, request) for result in steps(judge_file(sections, request))]


def check_file(path: Path, mesh: Mesh | None, request: Request, mesh_option: str) -> list[MatrixCheck]:
    """`mesh_option` is how the caller's users give a mesh."""
    with opened(path) as stream:
        sections = read_matrices(stream, mesh, mesh_option)
    return check_sections(sections, request)


def check_matrices(
    source: str | os.PathLike[str] | ArrayLike,
    mesh: Mesh | str | os.PathLike[str] | ArrayLike | None = None,
    *,
    channel: str | None = None,
    pair: str | None = None,
    radius: float | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
) -> list[MatrixCheck]:
    """Recognise the partial-wave matrices that another code wrote, name their convention, and measure their error.

    Parameters
    ----------
    source : path or array
        A text, .npy or .npz file of at most 250 MB, or an array, on 3 to 1000 mesh points. It holds rows of k, k′ and
        the values, or a square matrix, for one channel or several. An array may also be flat, or have the shape
        (c, c, n, n). NuHamil's input file is read too.
    mesh : Mesh, path or array, optional
        The momenta in fm⁻¹ and perhaps their weights. A matrix without momenta needs one. For a matrix with momenta,
        it supplies the weights.
    channel : str, optional
        The one channel to try, such as "3S1-3D1". By default, every channel up to J = 8 is tried. Of a file with
        several channels, only this one is judged.
    pair : {"np", "pp", "nn"}, optional
        The one pair to try. By default, all three are tried.
    radius : float, optional
        The radius in fm, above 0 and up to 1000, at which your code stops its integral over r. By default it is
        searched for between 5 and 200 fm.
    tolerance : float, optional
        The error that you accept, as a share of the largest element. The default is 1e-4. The report goes by it, and a
        cut that changes the strong force by more is not recognised unless you give its `radius`.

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
    request = Request.of(channel, pair, radius, tolerance)
    if isinstance(mesh, str | os.PathLike):
        options = Options(unit_option="read_mesh(path, unit=…)", columns_option="read_mesh(path, columns=…)")
        mesh = load_mesh(mesh, options)
    elif mesh is not None:
        mesh = as_mesh(mesh)
    if isinstance(source, str | os.PathLike):
        return check_file(Path(source), mesh, request, "mesh=")
    try:
        array = np.asarray(source)
    except ValueError:
        raise ValueError("the matrix must be a regular array of real numbers") from None
    return check_sections(read_matrices(array, mesh, "mesh="), request)
