"""Which columns beside k and k′ hold the matrix. Any other must be named, stand first, or show what it is."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from av18model.numerals import listed
from av18model.numerics.arrays import FloatArray
from av18model.reading.block_names import block_of, waves_in
from av18model.reading.column_names import LONGEST_QUOTED_NAME, Name, names_in
from av18model.reading.layouts.grid import Columns, Grid
from av18model.reading.raw_matrix import SAME_MOMENTUM, VALUE_COUNTS
from av18model.reading.text_rows import Heading
from av18model.waves.weights import weights_fit

_MOMENTUM = re.compile(
    r"(?:[kpq]|mom|momentum)_?(?P<mark>p|pr|prime|′|in|out|bra|ket|row|col|[ijfab012])?(?:$|[\s\[(/]|_?(?:[MG]eV|fm))",
    re.IGNORECASE,
)
_VALUE = re.compile(r"v|pot|elem|matrix|me$|sing|trip|re(?:al)?v?(?![a-z])", re.IGNORECASE)
_NOT_A_VALUE = re.compile(r"err|diff|sigma|imag|_im$|^im", re.IGNORECASE)
_PRIME = re.compile(r"(?<!['\w])(\w+)'")
# The marks of the second momentum, and those of the incoming one.
_SECOND = ("p", "pr", "prime", "′", "2", "j")
_INCOMING = ("in", "ket", "col")
# No symbol for a momentum or its index is longer, in characters. A word of a title may well be.
_LONGEST_SYMBOL = 5
# A column of k² may be off by this much, as it is with six decimal places.
_ROUNDING_OF_SQUARE = 1e-6


@dataclass(frozen=True)
class Header:
    """A name for each column of a table, and the columns of the outgoing and the incoming momentum."""

    names: list[Name]
    momenta: Columns


@dataclass(frozen=True)
class Roles:
    """The columns of values, the mesh's weights if a column has them, and the columns that are left out."""

    values: list[int]
    weights: FloatArray | None
    left_out: list[int]


def _mark(name: Name) -> str:
    """Return what follows the letter in the name of a momentum, such as "in" for k_in."""
    found = _MOMENTUM.match(name.text)
    return (found["mark"] or "").lower() if found else ""


def is_momentum(name: str) -> bool:
    return bool(_MOMENTUM.match(name))


def _is_value(name: Name) -> bool:
    is_named_so = _VALUE.match(name.text) or waves_in(name.text) or block_of(name.text)
    return bool(is_named_so) and not _NOT_A_VALUE.search(name.text)


def _could_be_value(name: Name) -> bool:
    return name.kind in ("other", "filler") and not _NOT_A_VALUE.search(name.text)


def _header_in(heading: Heading, width: int, candidates: list[Columns]) -> Header | None:
    names = names_in(_PRIME.sub(r"\1′", heading.text))
    if len(names) == width - 1:  # pandas and R leave the row numbers without a name
        names = [Name(), *names]
    if len(names) != width:
        return None
    for first, second in candidates:
        if is_momentum(names[first].text) and is_momentum(names[second].text):
            is_reversed = _mark(names[first]) in _INCOMING
            return Header(names, (second, first) if is_reversed else (first, second))
    are_symbols = all(0 < len(names[column].text) <= _LONGEST_SYMBOL for column in candidates[0])
    has_filler = any(names[column].kind == "filler" or _is_value(names[column]) for column in candidates[0])
    return Header(names, candidates[0]) if are_symbols and not has_filler and any(map(_is_value, names)) else None


def find_header(headings: Iterable[Heading], width: int, candidates: list[Columns]) -> Header | None:
    """Return the last heading that names each column. A title with as many words does not name the momenta."""
    headers = (_header_in(heading, width, candidates) for heading in reversed(list(headings)))
    return next(filter(None, headers), None)


def tells_outgoing_momentum(header: Header) -> bool:
    """Say whether the first momentum is the first index of V. In k′, k, V12 it may be the second."""
    outgoing, _ = header.momenta
    return _mark(header.names[outgoing]) not in _SECOND


def _by_momentum(table: FloatArray, grid: Grid, column: int) -> FloatArray | None:
    found = (grid.along(side, table[:, column]) for side in (0, 1))
    return next((values for values in found if values is not None), None)


def _are_weights(k: FloatArray, values: FloatArray) -> bool:
    if np.ptp(values) == 0:
        # A block that a bug has left constant must not pass for the weights of an uneven mesh.
        return bool(np.allclose(np.diff(np.sort(k)), values[0], rtol=SAME_MOMENTUM, atol=0))
    return weights_fit(k, values)


def _weights_among(table: FloatArray, grid: Grid, columns: list[int]) -> FloatArray | None:
    found = (_by_momentum(table, grid, column) for column in columns)
    return next((values for values in found if values is not None and _are_weights(grid.k, values)), None)


def _without_mesh_columns(table: FloatArray, grid: Grid, columns: list[int]) -> list[int]:
    """Return these columns without those that demonstrably hold k² or the weights."""
    squares = []
    weights = []
    for column in columns:
        values = _by_momentum(table, grid, column)
        if values is not None and np.allclose(values, grid.k**2, rtol=SAME_MOMENTUM, atol=_ROUNDING_OF_SQUARE):
            squares.append(column)
        elif values is not None and _are_weights(grid.k, values):
            weights.append(column)
    # If one column could be either the weights or the fourth block, it is a block.
    if len(weights) == 1 and len(columns) - len(squares) in VALUE_COUNTS:
        weights = []
    return [column for column in columns if column not in squares + weights]


def _names_a_block(name: Name) -> bool:
    wave = waves_in(name.text)
    return bool(block_of(name.text) or (wave and len(wave.channel.orbitals) > 1))


def _named_values(header: Header, columns: list[int]) -> list[int]:
    """Return the columns that the header names as values, and any unknown ones that these need to be complete."""
    names = header.names
    values = [column for column in columns if _is_value(names[column])]
    others = [column for column in columns if column not in values and column > max(header.momenta)]
    unknown = [column for column in others if _could_be_value(names[column])]
    # Off-diagonal blocks go by many names, and so do the singlet and the uncoupled triplet before four blocks.
    blocks = sum(_names_a_block(names[column]) for column in values)
    lacks_blocks = blocks in (1, 2) or len(values) == 2
    if lacks_blocks and len(values) + len(unknown) in VALUE_COUNTS:
        return sorted(values + unknown)
    before = [column for column in unknown if values and column < values[0]]
    are_waves_of_one_j = len(before) == 2 and len(values) == 4
    return before + values if are_waves_of_one_j else values


def column_roles(table: FloatArray, grid: Grid, momenta: Columns, header: Header | None) -> Roles:
    others = [column for column in range(table.shape[1]) if column not in momenta]
    names = header.names if header else [Name()] * table.shape[1]
    values = _named_values(header, others) if header else []
    if not values:
        after = [column for column in others if column > min(momenta) and names[column].kind not in ("weight", "index")]
        indices = [column for column in after if column < max(momenta) and table[0, column] in (0, 1)]
        values = _without_mesh_columns(table, grid, [column for column in after if column not in indices])
    left_out = [column for column in others if column not in values]
    # A name such as k2w is that of weights for another measure than dk.
    named = [column for column in left_out if names[column].kind == "weight" and names[column].text[0] not in "kpq"]
    weights = _by_momentum(table, grid, named[0]) if named else None
    if weights is None:
        weights = _weights_among(table, grid, left_out)
    return Roles(values, weights, left_out)


def named_columns(columns: list[int], header: Header | None) -> str:
    """Return words such as "columns 3 (w) and 4 (wp)"."""
    words = []
    for column in columns:
        name = header.names[column].text[:LONGEST_QUOTED_NAME] if header else ""
        words.append(f"{column + 1} ({name})" if name else str(column + 1))
    return f"column{'s' if len(columns) > 1 else ''} {listed(words)}"
