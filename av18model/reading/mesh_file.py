"""Read a mesh, as people really save one: text or arrays, then a table with named columns, then a checked mesh."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from av18model import limits
from av18model.reading.column_names import name_of
from av18model.reading.mesh_arrays import table_of_arrays
from av18model.reading.mesh_before_matrix import mesh_before_matrix
from av18model.reading.mesh_choice import UNITS, Options, checked_mesh
from av18model.reading.mesh_table import table_of
from av18model.reading.mesh_text import mesh_rows
from av18model.reading.numpy_files import holds_arrays
from av18model.reading.other_formats import refuse_other_formats
from av18model.reading.text import decode
from av18model.waves.mesh import Mesh

_MOST_LINES = 10 * limits.MAX_MESH_POINTS
# The most characters in the spelling of a unit. A longer text may only contain one.
_LONGEST_UNIT = 11


def parse_unit(name: str, unit: str) -> str:
    """Return one of UNITS, however it is typed: `MeV/c`, `fm^-1`, `1/fm`."""
    known = name_of(unit).unit if isinstance(unit, str) and len(unit) <= _LONGEST_UNIT else ""
    limits.choice(name, known or unit, UNITS)
    return known


def parse_mesh(stream: BinaryIO, options: Options) -> tuple[Mesh, list[str]]:
    """Return the mesh in a file's bytes, and what is doubtful about it."""
    if options.unit is not None:
        options = replace(options, unit=parse_unit(options.unit_option.rstrip("="), options.unit))
    data = stream.read(limits.MAX_MESH_FILE_BYTES + 1)
    if holds_arrays(data):
        return checked_mesh(table_of_arrays(stream), options)
    refuse_other_formats(data)
    two_columns = options.columns is not None and np.ravel(np.array(options.columns, object)).tolist() != [1]
    lines = decode(data[: limits.MAX_MESH_FILE_BYTES]).split("\n")
    is_too_large = len(data) > limits.MAX_MESH_FILE_BYTES
    # Only a matrix can make a file so long, and its first rows are enough to tell. The last line may be cut short.
    whole_lines = lines[:-1] if is_too_large else lines
    opening = whole_lines[:_MOST_LINES]
    is_too_long = any(map(str.strip, lines[_MOST_LINES:]))
    try:
        headings, rows = mesh_rows("\n".join(opening), two_columns, options.columns_option)
    except ValueError:
        limits.check_mesh_file(len(data))
        raise
    found = mesh_before_matrix(rows)
    if found:
        mesh, doubts = checked_mesh(table_of(headings, found.mesh_rows), options)
        return mesh, [*doubts, f"the matrix after the mesh, from {found.first_matrix_row.place} on, was left out"]
    limits.check_mesh_file(len(data))
    if is_too_long:
        raise ValueError(f"the file has {len(lines)} lines, and a mesh at most {limits.MAX_MESH_POINTS} points")
    return checked_mesh(table_of(headings, rows), options)


def load_mesh(path: str | os.PathLike[str], options: Options) -> Mesh:
    """Return the mesh in a file, and warn of what is doubtful about it."""
    try:
        with Path(path).open("rb") as stream:
            mesh, doubts = parse_mesh(stream, options)
    except OSError as error:
        raise OSError(f"cannot read {path}: {error.strerror or error}") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    for doubt in doubts:
        warnings.warn(f"{path}: {doubt}", stacklevel=3)
    return mesh


def read_mesh(path: str | os.PathLike[str], *, unit: str | None = None, columns: Sequence[int] | None = None) -> Mesh:
    """Read a mesh of momenta, with or without weights, from a file.

    Parameters
    ----------
    path : str or path
        A text, .npy or .npz file with 1 to 2000 points, from 0 to 100,000 fm⁻¹. A text file has one momentum on each
        line, or a momentum and its weight for dk. Headers, comments and the usual separators are understood. The mesh
        may take up to 1 MB, not counting a matrix that follows it or shares its .npz file.
    unit : {"fm", "MeV", "GeV"}, optional
        The unit of the file: fm⁻¹, MeV/c or GeV/c. By default it is the unit that the file states, or else fm⁻¹.
    columns : sequence of int, optional
        The column of the momenta, as in (2,), or those of the momenta and the weights, as in (2, 3). Columns are
        counted from 1. By default they are found from the header, or from the spacing of the numbers.

    Returns
    -------
    Mesh
        The momenta `k` and the `weights` in fm⁻¹, each of shape (n,) and in the file's order. `weights` is None if the
        file has none. Print the mesh to see what was read.

    Raises
    ------
    ValueError
        If the file has a mistake, is past a limit, or could be read in two ways. The message says what to change.
    OSError
        If the file cannot be read.

    Warns
    -----
    UserWarning
        If the weights do not fit the spacing of the momenta, or come before them, or if a matrix was left out.

    Examples
    --------
    >>> from pathlib import Path
    >>> import av18model as av18
    >>> _ = Path("mesh.txt").write_text("k (MeV/c), weight\\n100, 200\\n300, 200\\n500, 200\\n")
    >>> mesh = av18.read_mesh("mesh.txt")
    >>> print(mesh.k.round(3), mesh.weights.round(3))
    [0.507 1.52  2.534] [1.014 1.014 1.014]
    """
    return load_mesh(path, Options(unit, columns))
