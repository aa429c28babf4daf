"""Read a user's table of the 24 functions, by the names in its header or by their order."""

import os
import re
import reprlib
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from unicodedata import normalize

import numpy as np
from numpy.typing import ArrayLike

from av18model import limits
from av18model.definition.functions import LABELS
from av18model.expansions.expansion import Expansion
from av18model.expansions.knots import DEGREES
from av18model.expansions.tabulated import FunctionTable, Tabulated
from av18model.files.column_names import name_of, names_in
from av18model.files.opening import decode, opened, refuse_other_formats
from av18model.files.row_reader import rows_in_text
from av18model.files.rows import COMMENT, Rows
from av18model.notation import counted, listed, write_number
from av18model.numerics.arrays import FloatArray, counts_up
from av18model.transforms.exact import exact

# What a column holds is one of LABELS or one of these two.
Q = "q"
FURTHER = "further"
USUAL_COLUMNS = (Q, *LABELS)

# A line with this many names of functions was meant as a header. One with this many separators is split at them.
_FEWEST_NAMES = len(LABELS) // 2
# No more lines above the numbers are searched for a header.
_MOST_HEADINGS = 20
# A longer line is no header, and is not searched.
_LONGEST_HEADER = 5000
# As in "columns: q, V1" and "1:q 2:V1".
_INTRODUCTION_OR_NUMBER = re.compile(r"^columns?\s*:|(?<![^\s,;|])[0-9]{1,2}:", re.IGNORECASE)
_UNIT_AND_REST = re.compile(r"(?:\bin\s+)?(?:1\s*/\s*)?(?:[MG]eV|fm).*", re.IGNORECASE)
# A label after any word or symbol, as in 9b, V9b, v_09_b, function 9b, V(9b), V_{9b}(q) or Ṽ₉b.
_FUNCTION = re.compile(r"\D*?0?(?P<number>[0-9]{1,2})[\s_^{}]*(?P<letter>[ab]?)[\W_]*(?:q[\W_]*)?", re.IGNORECASE)
_MOMENTUM = re.compile(r"[kpq](?![a-z])", re.IGNORECASE)
# Some programs number the columns through, from 1 or from 0, and with or without that of q.
_NUMBERINGS = [
    {str(number): content for number, content in enumerate(contents, first)}
    for contents in (LABELS, USUAL_COLUMNS)
    for first in (1, 0)
]

# A column looks like another function if it is within this share of that function's largest value, and if it is this
# many times further from the function in its place.
_ALIKE = 0.1
_FURTHER = 4
# An error near q = 0 alone can mimic another function. So the column must also side with the other function in nearly
# all the rows where the two differ by this share of its largest value, and there must be a few such rows.
_DISTINCT = 0.01
_NEARLY_ALL = 0.9
_FEWEST_DISTINCT_ROWS = 3
# A column is a multiple of its own function if nearly all its rows have the same factor, to within this share of it.
_SAME_FACTOR = 0.05
# The factor must be at least this far from 1, and a row counts if the function has this share of its largest value.
_NOTABLE_FACTOR = 0.25
_NOTABLE_VALUE = 1e-4
# A table that ends below this q in fm⁻¹ shows too little of the functions' shapes to tell them apart.
_SHORTEST_TO_JUDGE = 1.0
# A warning names no more misplaced columns.
_MOST_NAMED = 3
_ORDER = "1–8, 9b–14b, 15–18, 9a–14a"


def _column_names(line: str) -> list[str]:
    """Split a line into names. One that is separated by commas or the like may have blanks in it."""
    line = normalize("NFKC", line[:_LONGEST_HEADER]).strip().lstrip("\"'#!%/ ")
    line = COMMENT.split(line, maxsplit=1)[0]
    line = _INTRODUCTION_OR_NUMBER.sub("", line)
    separator = max(",;|\t", key=line.count)
    if line.count(separator) < _FEWEST_NAMES:
        return [name.text for name in names_in(_without_bare_units(line))]
    names = (name.replace("$", "").strip("\"' \t") for name in line.split(separator))
    return [name for name in names if name]


def _without_bare_units(line: str) -> str:
    """Drop the words that would count as names of their own where blanks separate the names."""
    return re.sub(r"\\(?:wide)?tilde|\bMeV[\s*]*fm\S*?(?=[\s\])]|$)", "", line)


def _label_in(name: str) -> str:
    """Return the number and the letter that a name ends in, or nothing."""
    if _MOMENTUM.match(name):
        return ""
    match = _FUNCTION.fullmatch(_UNIT_AND_REST.sub("", name))
    return match["number"] + match["letter"].lower() if match else ""


def _check_unit_of_q(names: list[str]) -> None:
    for name in map(name_of, names):
        if name.kind == "k" and name.unit in ("MeV", "GeV"):
            raise ValueError(
                f"q must be in fm⁻¹, and the header gives it in {name.unit}; divide it by ħc = 197.327053 MeV fm, and "
                "give the functions in MeV and fm"
            )


def _content_of(name: str, label: str) -> str:
    if label in USUAL_COLUMNS:
        return label
    if f"{label}a" in LABELS:
        raise ValueError(f"the column {reprlib.repr(name)} must say whether it is function {label}a or {label}b")
    is_square = re.match(r"[kpq]\W*2", name, re.IGNORECASE)
    return Q if name_of(name).kind in ("k", "node") and not is_square else FURTHER


def _columns_under(names: list[str], rows: Rows) -> list[str]:
    """Return what each column holds. pandas leaves its index without a name, be that q or the number of the row."""
    labels = [_label_in(name) for name in names]
    for numbering in _NUMBERINGS:
        if sorted(filter(None, labels)) == sorted(numbering):
            labels = [label and numbering[label] for label in labels]
    columns = list(map(_content_of, names, labels))
    if Q not in columns and len(columns) == len(LABELS):
        columns.insert(0, Q)
    repeated = next((content for content in USUAL_COLUMNS if columns.count(content) > 1), None)
    if repeated:
        raise ValueError(f"the header names {'q' if repeated == Q else f'function {repeated}'} more than once")
    missing = [label for label in LABELS if label not in columns]
    if missing or Q not in columns:
        raise ValueError("the header has no column for " + (f"function {listed(missing, 'or')}" if missing else "q"))
    has_row_numbers = (rows.widths == len(columns) + 1).all() and counts_up(rows.table[:, 0])
    return [FURTHER, *columns] if has_row_numbers else columns


def columns_of(rows: Rows, lines: list[str]) -> list[str]:
    """Return what each column holds, from the nearest header above the numbers, or else in the usual order."""
    above = [(number, line.strip()) for number, line in enumerate(lines[: rows.lines[0] - 1], 1) if line.strip()]
    for number, line in reversed(above[-_MOST_HEADINGS:]):
        names = _column_names(line)
        # A comment may speak of the functions without naming the columns.
        is_remark = COMMENT.match(line) and abs(len(names) - rows.widths[0]) > 1
        functions = sum(bool(_label_in(name)) for name in names)
        try:
            _check_unit_of_q(names)
            if functions >= _FEWEST_NAMES and 2 * functions > len(names) and not is_remark:
                return _columns_under(names, rows)
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    return list(USUAL_COLUMNS)


def _check_q(q: FloatArray, place: Callable[[int], str]) -> None:
    """Refuse values of q that cannot be knots. `place` says where the one with a given index stands."""
    fewest, most = limits.TABLE_ROWS.low, limits.TABLE_ROWS.high
    if not fewest <= q.size <= most:
        raise ValueError(f"a table must have from {fewest} to {most:,} values of q, not {q.size:,}")
    falls = np.flatnonzero(np.diff(q) <= 0)
    if falls.size:
        before = int(falls[0])
        raise ValueError(
            f"{place(before + 1)}: q must rise, but {write_number(q[before + 1])} follows {write_number(q[before])}"
        )
    if q[0] != 0:
        raise ValueError(f"{place(0)}: the table must begin at q = 0, not at {write_number(q[0])}")
    first = int(np.searchsorted(q, limits.TRANSFORM_Q.high, "right"))
    if first < q.size:
        raise ValueError(
            f"{place(first)}: q must be {limits.TRANSFORM_Q}, not {write_number(q[first])}; "
            "if it is in MeV/c, divide it by ħc = 197.327053 MeV fm"
        )


def _sides_with(values: FloatArray, other: FloatArray, own: FloatArray) -> bool:
    is_distinct = np.abs(other - own) > _DISTINCT * np.abs(other).max()
    is_nearer = (np.abs(values - other) < np.abs(values - own))[is_distinct]
    return bool(is_nearer.size >= _FEWEST_DISTINCT_ROWS and is_nearer.mean() >= _NEARLY_ALL)


def _misplaced(table: FunctionTable, place: Callable[[int], str]) -> list[str]:
    """Return a clause for each of the table's functions that looks like another. `place` says where it stands."""
    functions = exact(table.q)
    sizes = np.abs(functions).max(axis=1)
    distances = np.array([np.abs(values - functions).max(axis=1) / sizes for values in table.values])
    # Functions 11a and 12b differ by only 4 %, so a distance counts only if it stands out from the table's own error.
    usual_error = np.median(distances.min(axis=1))
    clauses = []
    for row, nearest in enumerate(distances.argmin(axis=1).tolist()):
        distance = distances[row, nearest]
        is_alike = distance < _ALIKE and distances[row, row] > _FURTHER * max(distance, usual_error)
        if is_alike and _sides_with(table.values[row], functions[nearest], functions[row]):
            clauses.append(f"{place(row)} is read as function {LABELS[row]}, but looks like function {LABELS[nearest]}")
    return clauses


def _scaled(table: FunctionTable, place: Callable[[int], str]) -> list[str]:
    """Return a clause for each function that has another sign or normalisation than ours."""
    clauses = []
    for row, (values, function) in enumerate(zip(table.values, exact(table.q), strict=True)):
        is_notable = np.abs(function) > _NOTABLE_VALUE * np.abs(function).max()
        factors = values[is_notable] / function[is_notable]
        factor = np.median(factors)
        agrees = np.abs(factors - factor) < _SAME_FACTOR * abs(factor)
        is_a_multiple = agrees.size >= _FEWEST_DISTINCT_ROWS and agrees.mean() >= _NEARLY_ALL
        if is_a_multiple and abs(factor - 1) > _NOTABLE_FACTOR:
            clauses.append(f"{place(row)} looks like function {LABELS[row]} times {factor:.3g}")
    return clauses


def _doubt(table: FunctionTable, place: Callable[[int], str], on_the_order: str) -> str:
    """Return what is doubtful about a table's functions, if anything. A wrong order can mimic a factor."""
    if table.q[-1] < _SHORTEST_TO_JUDGE:
        return ""
    clauses = _misplaced(table, place)
    advice = on_the_order if clauses else "Compare your signs and normalisation with those of Transform"
    clauses = clauses or _scaled(table, place)
    if not clauses:
        return ""
    unnamed = len(clauses) - _MOST_NAMED
    more = [f"and so on for {unnamed} more"] if unnamed > 0 else []
    return f"{'; '.join([*clauses[:_MOST_NAMED], *more])}. {advice}"


def _is_a_header_or_a_count(first: FloatArray, rows_below: int) -> bool:
    """Say whether the first row is no row of the table, although it begins with a number."""
    is_count = first.size <= 2 and rows_below in first
    # These are the names that pandas gives to columns that have none.
    is_numbering = first.size >= len(USUAL_COLUMNS) and np.array_equal(first, np.arange(first.size))
    # A header of bare labels may begin with one of the twelve that have no letter.
    has_bare_labels = sorted(first[~np.isnan(first)]) == sorted(int(label) for label in LABELS if label.isdigit())
    return bool(is_count or is_numbering or has_bare_labels)


def _with_whole_rows(rows: Rows) -> Rows | None:
    """Join rows that each run over several lines in the same way, as Fortran writes them."""
    width = len(USUAL_COLUMNS)
    lines_a_row = int(np.searchsorted(rows.offsets, width))
    if lines_a_row < 2 or len(rows) % lines_a_row or len(rows) < limits.TABLE_ROWS.low * lines_a_row:
        return None
    widths = rows.widths.reshape(-1, lines_a_row)
    # If every line begins with a larger number, each has its own q and too few columns.
    every_line_rises = (np.diff(rows.numbers[rows.offsets[:-1]]) > 0).all()
    if widths[0].sum() != width or (widths != widths[0]).any() or every_line_rises:
        return None
    rows.require_numbers(holder="a table")
    return replace(rows, widths=np.full(len(widths), width), lines=rows.lines[::lines_a_row])


def _rows_of_the_table(rows: Rows) -> Rows:
    if len(rows) == 1:
        return rows
    below_the_first = _with_whole_rows(rows.part(1)) or rows.part(1)
    if _is_a_header_or_a_count(rows.part(0, 1).numbers, len(below_the_first)):
        return below_the_first
    return _with_whole_rows(rows) or rows


def _refuse_words_among_the_rows(rows: Rows, lines: list[str]) -> None:
    """Such a line is a damaged row, or begins another table. A rule, or the header again, does no harm."""
    above = set(lines[: rows.lines[0] - 1])
    for heading in rows.headings:
        is_among_rows = rows.lines[0] < heading.line < rows.lines[-1]
        is_harmless = heading.comment or lines[heading.line - 1] in above or not heading.text.strip("-=_*+|,; \t")
        if is_among_rows and not is_harmless:
            raise ValueError(f"line {heading.line}: {reprlib.repr(heading.text)} is not a row of numbers")


def _without_remarks(rows: Rows, columns: list[str]) -> Rows:
    """Return rows of equal length, or refuse them. In a further column at their end, there may be any words or none."""
    needed = max(place for place, content in enumerate(columns) if content != FURTHER) + 1
    widths = rows.widths
    if needed < len(columns):
        first_further = rows.numbers[np.minimum(rows.offsets[:-1] + needed, rows.numbers.size - 1)]
        has_number = (widths > needed) & ~np.isnan(first_further)
        # Beside rows with a number there, one that is shorter may have lost any of its cells.
        if (widths >= needed + has_number.any()).all():
            numbers = rows.numbers[rows.offsets[:-1, None] + np.arange(needed)]
            return replace(rows, numbers=numbers.ravel(), widths=np.full(len(rows), needed))
    wrong = np.flatnonzero(widths != len(columns))
    if not wrong.size:
        return rows
    row = int(wrong[0])
    wanted = "q and the 24 functions" if len(columns) == len(USUAL_COLUMNS) else "one for each column of the header"
    cause = f"the row has {counted(widths[row], 'number')}, and needs {len(columns)}: {wanted}"
    if rows.is_table and len(rows) == len(USUAL_COLUMNS):
        cause += "; if each function has a row, transpose the table"
    raise rows.fault(row, cause)


def parse_table(data: bytes, file_name: str) -> tuple[FunctionTable, str]:
    """Return the table in a file's bytes, and what is doubtful about it, if anything."""
    if len(data) > limits.MAX_TABLE_FILE_BYTES:
        raise ValueError(f"a table's file must be at most {limits.MAX_TABLE_FILE_BYTES / 1e6:g} MB")
    refuse_other_formats(data)
    text = decode(data)
    rows = rows_in_text(text)
    if not len(rows):
        raise ValueError("the file has no rows of numbers")
    rows = _rows_of_the_table(rows)
    lines = text.split("\n")
    _refuse_words_among_the_rows(rows, lines)
    columns = columns_of(rows, lines)
    places = [columns.index(label) for label in LABELS]
    rows = _without_remarks(rows, columns)
    rows.require_numbers([columns.index(Q), *places], holder="a table")
    q = rows.table[:, columns.index(Q)]
    _check_q(q, rows.place)
    table = FunctionTable(q, rows.table[:, places].T, file_name)
    on_the_order = f"A header may name the columns in any order; without one they are q and {_ORDER}"
    return table, _doubt(table, lambda row: f"column {places[row] + 1}", on_the_order)


def load_table(path: str | os.PathLike[str]) -> tuple[FunctionTable, str]:
    """Return the table in a file, and what is doubtful about it, if anything."""
    with opened(path) as stream:
        return parse_table(stream.read(limits.MAX_TABLE_FILE_BYTES + 1), Path(path).name)


def _table_of_arrays(q: ArrayLike, values: ArrayLike) -> tuple[FunctionTable, str]:
    q = limits.real_array("q", q)
    values = limits.real_array("values", values)
    if q.ndim != 1:
        raise limits.ArgumentError("q", f"must be a flat list, not an array of shape {q.shape}")
    if values.shape != (24, q.size):
        raise limits.ArgumentError("values", f"must have shape {(24, q.size)}, one row a function, not {values.shape}")
    for name, array in (("q", q), ("values", values)):
        faulty = np.argwhere(~np.isfinite(array))
        if faulty.size:
            first = faulty[0].tolist()
            raise limits.ArgumentError(name, f"must be finite, but {name}{first} is {array[tuple(first)]}")
    _check_q(q, lambda index: f"q[{index}]")
    table = FunctionTable(q, values, file_name="")
    return table, _doubt(table, lambda row: f"values[{row}]", f"The order is that of LABELS: {_ORDER}")


def tabulated(source: str | os.PathLike[str] | tuple[ArrayLike, ArrayLike], degree: int = 3) -> Expansion:
    """Make an expansion of your own table of the 24 functions, so that its error and its effects can be measured.

    Parameters
    ----------
    source : str, path or pair of array_like
        A text file of up to 20 MB, or a pair (q, values) with the shapes (n,) and (24, n). There are from 4 to 10,001
        values of q in fm⁻¹, which rise from 0 to at most 200. The rows are in the order of `LABELS`: 1–8, 9b–14b,
        15–18, 9a–14a. Functions 1–4, 15, 16 and 18 are in MeV fm³, functions 9a–14a in MeV fm⁷, and the others in
        MeV fm⁵.

        A file has a line for each q, with q and then the 24 functions in that order. A header may name the columns in
        any order, with names such as "q" and "9b", "V9b" or "V_9b (MeV fm^5)". A column with another name is left out.
        Comments and the usual separators are understood, and so are rows that run over several lines.
    degree : {1, 3}, optional
        How to interpolate: 1 for straight lines, and 3, the default, for a cubic spline. As in `Interpolation`, the
        spline has the slope 0 at q = 0, and the not-a-knot condition at the last q.

    Returns
    -------
    Expansion
        It is 0 beyond the last q, and has `degree` as its parameter. It holds a copy of the numbers, so a pickle of it
        does not need the file.

    Raises
    ------
    ValueError
        If the table has a mistake or is past a limit. The message names the line.
    OSError
        If the file cannot be read.

    Warns
    -----
    UserWarning
        If a column looks like another function than the one that it is read as, or like a multiple of its own.

    See Also
    --------
    Interpolation : Makes the table itself, from the exact functions.

    Examples
    --------
    >>> import numpy as np
    >>> import av18model as av18
    >>> q = np.linspace(0, 30, 301)
    >>> np.savetxt("my_table.csv", np.vstack([q, av18.Transform()(q)]).T, delimiter=",")
    >>> table = av18.tabulated("my_table.csv", degree=1)
    >>> table.describe()
    'straight lines through 301 knots, up to q = 30 fm⁻¹'
    >>> print(f"{1e3 * (av18.deuteron(form=table).energy - av18.deuteron().energy):.0f} keV")
    -25 keV
    """
    limits.choice("degree", degree, DEGREES)
    if isinstance(source, str | os.PathLike):
        table, doubt = load_table(source)
        doubt = doubt and f"{source}: {doubt}"
    elif isinstance(source, tuple | list) and len(source) == 2:
        table, doubt = _table_of_arrays(*source)
    else:
        raise limits.ArgumentError("source", f"must be a file's name or a pair (q, values), not {reprlib.repr(source)}")
    if doubt:
        warnings.warn(doubt, stacklevel=2)
    return Tabulated._of(table, int(degree))
