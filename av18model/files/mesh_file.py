"""Read a mesh from a user's file, and write one that is read back exactly."""

import os
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import BinaryIO

import numpy as np

from av18model import limits
from av18model.definition.constants import HBAR_C
from av18model.files.column_names import LONGEST_QUOTED_NAME, UNCLEAR_UNIT, name_of
from av18model.files.mesh_table import MeshTable, are_numbered, mesh_rows, split_off_matrix, table_of, table_of_arrays
from av18model.files.opening import decode, holds_arrays, opened, refuse_other_formats
from av18model.numerics.arrays import FloatArray, rises
from av18model.version import __version__
from av18model.waves.mesh import Mesh
from av18model.waves.weights import could_be_weights, doubt_of_weights, weights_fit

# How many of each unit make 1 fm⁻¹.
UNITS = {"fm": 1.0, "MeV": HBAR_C, "GeV": HBAR_C / 1000}
# Momenta without a unit look like MeV/c if their median is above this.
MEDIAN_THAT_SUGGESTS_MEV = 30
# Such a mesh is refused only if it also reaches beyond this.
_END_THAT_SUGGESTS_MEV = 100
# With fewer points, the spacing cannot show that the weights come before k.
_FEWEST_TO_EXCHANGE = 4


@dataclass(frozen=True)
class Options:
    """What the caller has settled, and what it calls the two options that settle things."""

    unit: str | None = None
    columns: Sequence[int] | None = None
    unit_option: str = "unit="
    columns_option: str = "columns="


def _found_columns(table: MeshTable, option: str) -> list[int]:
    """Return the column of k, and that of the weights if there is one."""
    first = table.rows[0]
    width = len(table.names)

    def named(*kinds: str) -> list[int]:
        return [at for at, name in enumerate(table.names) if name.kind in kinds]

    def refusal(cause: str) -> ValueError:
        return first.fault(f"{cause}; name the {table.column_noun}s of k and of its weights with {option}")

    momenta = named("k") or named("node")
    weights = named("weight")
    free = named("", "other")
    for candidates in (momenta, weights):
        if len(candidates) > 1:
            names = " and ".join(table.names[at].text for at in candidates)
            raise refusal(f"{names} could each be meant")
    if width == 3 and 0 in free and are_numbered(table.rows):
        free.remove(0)
    if not momenta:
        if not free or len(free) + len(weights) > 2:
            first.require_numbers()
            raise refusal(f"there are {width} numbers here, and a row is k, or k and its weight")
        momenta = [free.pop(0)]
    if weights or not free:
        return momenta + weights
    other = table.names[free[0]]
    if other.text:
        # An unknown word may be another language's for the weights, which their values then show.
        with suppress(ValueError):
            if len(free) == 1 and not other.is_symbol and could_be_weights(*map(table.column, momenta + free)):
                return momenta + free
        return momenta
    if len(free) > 1:
        raise refusal(f"{len(free)} {table.column_noun}s have no name, and each could be the weights")
    if len(table.rows) < 2:
        return momenta + free
    left, right = map(table.column, momenta + free)
    if width == 2 and are_numbered(table.rows) and rises(right):
        raise refusal("the first column could be k or a row number")
    is_unnamed = not table.names[momenta[0]].text
    could_be_momenta = right.size >= _FEWEST_TO_EXCHANGE and (rises(right) or rises(right[::-1]))
    if is_unnamed and could_be_momenta and weights_fit(right, left):
        if weights_fit(left, right):
            raise refusal("either column could be k, with the other as its weights")
        return free + momenta
    return momenta + free


def _given_columns(table: MeshTable, options: Options) -> list[int]:
    columns = np.atleast_1d(np.array(options.columns, object)).tolist()
    name = options.columns_option.rstrip("=")
    chosen = [limits.Limit(1, len(table.names), whole=True).count(name, column) - 1 for column in columns]
    if len(chosen) not in (1, 2) or len(set(chosen)) < len(chosen):
        raise ValueError(f"{name} must be the column of k, or that and another for the weights, not {columns}")
    return chosen


def _unit(table: MeshTable, column: int, options: Options) -> tuple[str, str]:
    """Return the unit of k, and a doubt if the file says another."""
    own_unit = table.names[column].unit
    stated = {own_unit} if own_unit else set(table.units)
    if options.unit:
        others = sorted(stated - {options.unit, UNCLEAR_UNIT})
        doubt = f"the file speaks of {others[0]}, but is read in {options.unit}, as asked" if others else ""
        return options.unit, doubt
    if len(stated - {UNCLEAR_UNIT}) > 1 or stated == {UNCLEAR_UNIT}:
        raise ValueError(f"the headings leave the unit of k in doubt; give it with {options.unit_option}")
    k = table.column(column)
    if not stated and np.median(k) > MEDIAN_THAT_SUGGESTS_MEV and k.max() > _END_THAT_SUGGESTS_MEV:
        raise ValueError(
            f"the momenta look like MeV/c, with most above {MEDIAN_THAT_SUGGESTS_MEV} and up to {k.max():g}; "
            f"say MeV or fm with {options.unit_option}"
        )
    return min(stated - {UNCLEAR_UNIT}, default="fm"), ""


def _origin(table: MeshTable, chosen: list[int], unit: str) -> str:
    names = [
        table.names[at].text[:LONGEST_QUOTED_NAME] if table.column_noun == "array" else str(at + 1) for at in chosen
    ]
    origin = f"from {table.column_noun}{'s' if len(names) > 1 else ''} {' and '.join(names)}"
    return origin if unit == "fm" else f"{origin}, converted from {unit}/c"


def _check_rows(table: MeshTable, column_of_k: int, k: FloatArray, weights: FloatArray | None) -> None:
    seen: dict[float, str] = {}
    for at, row in enumerate(table.rows):
        limits.MESH_MOMENTUM.check(f"{row.place}: k", k[at])
        if weights is not None:
            limits.Limit(0).check(f"{row.place}: the weight", weights[at])
        if k[at] in seen:
            raise row.fault(f"k = {row.number(column_of_k):g} is already on {seen[k[at]]}")
        seen[k[at]] = row.place


def checked_mesh(table: MeshTable, options: Options) -> tuple[Mesh, list[str]]:
    """Return the mesh in the file's order, and what is doubtful about it."""
    is_left_to_us = options.columns is None
    chosen = _found_columns(table, options.columns_option) if is_left_to_us else _given_columns(table, options)
    column_of_k = chosen[0]
    unit, doubt_of_unit = _unit(table, column_of_k, options)

    def converted(column: int) -> FloatArray:
        # The weights may have a unit of their own, but the caller's overrules it.
        its_unit = options.unit or table.names[column].unit or unit
        return table.column(column) / UNITS[its_unit]

    k = converted(column_of_k)
    weights = converted(chosen[1]) if len(chosen) > 1 else None
    _check_rows(table, column_of_k, k, weights)
    doubts = [table.doubt, doubt_of_unit]
    if is_left_to_us and column_of_k > chosen[-1] and not any(table.names[at].text for at in chosen):
        doubts.append(
            f"k is read from {table.column_noun} {column_of_k + 1} and the weights from {table.column_noun} "
            f"{chosen[-1] + 1}, since only that order makes the weights fit the spacing of k"
        )
    if weights is not None:
        doubts.append(doubt_of_weights(k, weights))
    return Mesh(k, weights, origin=_origin(table, chosen, unit)), list(filter(None, doubts))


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
    # Only a matrix can make a file so long, and its first rows are enough to tell. The last line may be cut short.
    lines = decode(data[: limits.MAX_MESH_FILE_BYTES]).split("\n")
    whole_lines = lines[:-1] if len(data) > limits.MAX_MESH_FILE_BYTES else lines
    try:
        headings, rows = mesh_rows("\n".join(whole_lines[:_MOST_LINES]), two_columns, options.columns_option)
    except ValueError:
        limits.check_mesh_file(len(data))
        raise
    rows, matrix = split_off_matrix(rows)
    if not matrix:
        limits.check_mesh_file(len(data))
        if any(map(str.strip, lines[_MOST_LINES:])):
            raise ValueError(f"the file has {len(lines)} lines, and a mesh at most {limits.MAX_MESH_POINTS} points")
    mesh, doubts = checked_mesh(table_of(headings, rows), options)
    return mesh, doubts + [f"the matrix after the mesh, from {row.place} on, was left out" for row in matrix[:1]]


def load_mesh(path: str | os.PathLike[str], options: Options) -> Mesh:
    """Return the mesh in a file, and warn of what is doubtful about it."""
    with opened(path) as stream:
        mesh, doubts = parse_mesh(stream, options)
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


def mesh_text(mesh: Mesh, origin: str = "") -> bytes:
    """Return a row of k and its weight for each point, under two lines of comment. `origin` ends the first."""
    columns = {"k (1/fm)": mesh.k}
    if mesh.weights is not None:
        columns["weight (1/fm)"] = mesh.weights
    title = f"A momentum mesh from av18 {__version__}"
    if origin:
        title += f", {origin}"
    lines = [f"# {title}", f"# {'  '.join(columns)}"]
    lines += [" ".join(f"{value:.16e}" for value in row) for row in zip(*columns.values(), strict=True)]
    return "".join(f"{line}\n" for line in lines).encode()
