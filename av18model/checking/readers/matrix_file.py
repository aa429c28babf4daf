"""Read the partial-wave matrices that another code wrote: from bytes or an array to the blocks of each channel."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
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
from av18model.reading.text_to_run import read_run
from av18model.waves.mesh import Mesh


def _size(stream: BinaryIO) -> int:
    size = stream.seek(0, os.SEEK_END)
    stream.seek(0)
    return size


def _contents(stream: BinaryIO) -> bytes:
    is_too_large = stream.seekable() and _size(stream) > limits.MOST_CHECKED_FILE_BYTES
    data = b"" if is_too_large else stream.read(limits.MOST_CHECKED_FILE_BYTES + 1)
    if is_too_large or len(data) > limits.MOST_CHECKED_FILE_BYTES:
        raise ValueError(f"a matrix file must be at most {limits.MOST_CHECKED_FILE_BYTES / 1e6:g} MB")
    return data


def _raw_matrices(stream: BinaryIO, points: int | None) -> list[RawMatrix]:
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
    run = read_run(text)
    del text
    return matrices_in(run, points)


def _sections(matrices: list[RawMatrix], mesh: Mesh | None) -> list[Section]:
    sections = []
    claims = Claims()
    for matrix in matrices:
        claims = matrix.claims.after(claims)
        sections.append(section_of(replace(matrix, claims=claims), mesh))
    if not any(np.nanmax(np.abs(matrix.values)) for matrix in matrices):
        raise ValueError("every element of the matrix is 0")
    return sections


@contextmanager
def _asking_for_a_mesh(option: str) -> Iterator[None]:
    try:
        yield
    except NeedsMeshError as error:
        raise ValueError(f"{error}, so it needs a mesh; give one with {option}") from None


def read_matrices(stream: BinaryIO, mesh: Mesh | None, mesh_option: str) -> list[Section]:
    """Return all that a file holds. `mesh_option` is how the caller's users give a mesh."""
    with _asking_for_a_mesh(mesh_option):
        return _sections(_raw_matrices(stream, mesh.k.size if mesh else None), mesh)


def read_array(array: np.ndarray, mesh: Mesh | None) -> list[Section]:
    with _asking_for_a_mesh("mesh="):
        return _sections(matrices_in_array(array, mesh.k.size if mesh else None), mesh)
