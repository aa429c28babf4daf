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
from av18model.reading.mesh_arrays import holds_arrays, table_of_arrays
from av18model.reading.mesh_before_matrix import mesh_before_matrix
from av18model.reading.mesh_choice import UNITS, Options, checked_mesh
from av18model.reading.mesh_table import table_of
from av18model.reading.text import decode
from av18model.reading.text_rows import split_text
from av18model.waves.mesh import Mesh

_MOST_LINES = 10 * limits.MAX_MESH_POINTS


def parse_unit(name: str, unit: str) -> str:
    """Return one of UNITS, however it is typed: `MeV/c`, `fm^-1`, `1/fm`."""
    known = name_of(unit).unit if isinstance(unit, str) and len(unit) < 12 else ""
    limits.choice(name, known or unit, UNITS)
    return known


def parse_mesh(stream: BinaryIO, options: Options) -> tuple[Mesh, list[str]]:
    """Return the mesh in a file's bytes, and what is doubtful about it."""
    if options.unit is not None:
        options = replace(options, unit=parse_unit(options.unit_option.rstrip("="), options.unit))
    data = stream.read(limits.MAX_MESH_FILE_BYTES + 1)
    if holds_arrays(data):
        stream.seek(0)
        return checked_mesh(table_of_arrays(stream), options)
    two_columns = options.columns is not None and np.ravel(np.array(options.columns, object)).tolist() != [1]
    lines = decode(data[: limits.MAX_MESH_FILE_BYTES]).split("\n")
    is_too_large = len(data) > limits.MAX_MESH_FILE_BYTES
    # Only a matrix can make a file so long, and its first rows are enough to tell. The last line may be cut short.
    opening = lines[: min(_MOST_LINES, len(lines) - is_too_large)]
    is_too_long = any(map(str.strip, lines[_MOST_LINES:]))
    try:
        headings, rows = split_text("\n".join(opening), two_columns, options.columns_option)
    except ValueError:
        limits.check_mesh_file(data)
        raise
    if found := mesh_before_matrix(rows):
        mesh, doubts = checked_mesh(table_of(headings, found[0]), options)
        return mesh, [*doubts, f"the matrix after the mesh, from {found[1].place} on, was left out"]
    limits.check_mesh_file(data)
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
    """Return the mesh in a text, .npy or .npz file, in fm⁻¹. Printing it says what was read.

    `unit` is "fm", "MeV" or "GeV", and `columns` is (k,) or (k, weight), counted from 1. Both overrule the file's
    headings. `docs/files.md` lists what is understood.
    """
    return load_mesh(path, Options(unit, columns))
