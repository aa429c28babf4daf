"""Read the partial-wave matrices that another code wrote: from bytes or an array to the blocks of each channel."""

from dataclasses import replace
from typing import BinaryIO

import numpy as np

from av18model import limits
from av18model.checking.readers.arrays import matrices_in_array, matrices_in_numpy_file
from av18model.checking.readers.blocks import NeedsMeshError, RawMatrix, Section, section_of
from av18model.checking.readers.labels import Claims
from av18model.checking.readers.layouts import matrices_in
from av18model.checking.readers.nuhamil import nuhamil_binary
from av18model.reading.numpy_files import holds_arrays
from av18model.reading.text import decode, refuse_other_formats
from av18model.reading.text_to_run import rows_in_text
from av18model.waves.mesh import Mesh


def _contents(stream: BinaryIO) -> bytes:
    data = stream.read(limits.MOST_CHECKED_FILE_BYTES + 1)
    if len(data) > limits.MOST_CHECKED_FILE_BYTES:
        raise ValueError(f"a matrix file must be at most {limits.MOST_CHECKED_FILE_BYTES / 1e6:g} MB")
    return data


def _in_file(stream: BinaryIO, points: int | None) -> list[RawMatrix]:
    data = _contents(stream)
    if holds_arrays(data):
        return matrices_in_numpy_file(data, points)
    matrices = nuhamil_binary(data)
    if matrices:
        return matrices
    refuse_other_formats(data)
    # A large file should not be held twice.
    text = decode(data)
    del data
    rows = rows_in_text(text)
    del text
    return matrices_in(rows, points)


def _sections(matrices: list[RawMatrix], mesh: Mesh | None) -> list[Section]:
    sections = []
    claims = Claims()
    for matrix in matrices:
        claims = matrix.claims.after(claims)
        sections.append(section_of(replace(matrix, claims=claims), mesh))
    if not any(np.nanmax(np.abs(matrix.values)) for matrix in matrices):
        raise ValueError("every element of the matrix is 0")
    return sections


def read_matrices(source: BinaryIO | np.ndarray, mesh: Mesh | None, mesh_option: str) -> list[Section]:
    """Return all that a file or an array holds. `mesh_option` is how the caller's users give a mesh."""
    points = mesh.k.size if mesh else None
    try:
        matrices = matrices_in_array(source, points) if isinstance(source, np.ndarray) else _in_file(source, points)
        return _sections(matrices, mesh)
    except NeedsMeshError as error:
        raise ValueError(f"{error}, so it needs a mesh; give one with {mesh_option}") from None
