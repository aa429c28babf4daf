"""The header of a table of the 24 functions: which column holds q, and which holds each function."""

import re
import reprlib
from unicodedata import normalize

from av18model.definition.functions import LABELS
from av18model.numerals import listed
from av18model.numerics.arrays import counts_up
from av18model.reading.column_names import name_of, names_in
from av18model.reading.run import COMMENT, Rows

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
