"""Read a mesh from a text file, as people really save one. What is ambiguous is refused, by its line."""

import os
import re
import reprlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from av18model import limits
from av18model.files.numerals import read_number
from av18model.files.text import decode
from av18model.waves.mesh import Mesh

_COMMENT = re.compile(r"#|!|%|//")
_OTHER_UNIT = re.compile(r"\b[MG]eV\s*/\s*c\b|\b[kpq][a-z]*[\s\[(/_]+(?:in )?[MG]eV\b", re.IGNORECASE)
_MOMENTUM_NAME = re.compile(r"(?:[kpq]|momentum|momenta)(?![a-z])", re.IGNORECASE)
_WEIGHT_NAME = re.compile(r"(?:w|wt|wgt|weights?|dk|dp)(?![a-z])", re.IGNORECASE)
# No more of a title is read, which keeps the patterns above quick on any file.
_LONGEST_HEADING = 200
_WHOLE = re.compile(r"[0-9]{1,6}")


@dataclass(frozen=True)
class _Line:
    number: int
    text: str

    def fault(self, cause: str) -> ValueError:
        return ValueError(f"line {self.number}: {cause}")


def _fields(text: str, comma_separates: bool) -> list[str]:
    """Split a row. An empty cell between two filled ones is kept, so that it is reported."""
    separators = r"[;|,]" if comma_separates else r"[;|]|(?<=[\"'])\s*,|,\s*(?=[\"'])"
    cells = [cell.strip().strip("\"'").strip() for cell in re.split(separators, text)]
    filled = [at for at, cell in enumerate(cells) if cell]
    return [field for cell in cells[filled[0] : filled[-1] + 1] for field in cell.split() or [""]]


def _is_heading(text: str) -> bool:
    """Tell a title or header from a first row, a damaged one included."""
    words = re.findall(r"[^\s;|,\"']+", text)
    if re.fullmatch(r"[+-]?(nan|inf|infinity)", words[0], re.IGNORECASE):
        return False
    if re.fullmatch(r"[-=_*+]{3,}", words[0]):
        return True
    if re.match(r"[+\-−]?\.?[0-9]", words[0]):
        # "60 Gauss points", "60-point mesh", "3S1 mesh" or a date, but not "0 abc".
        worded = len(re.findall(r"[^\W\d_]{3,}", text)) >= (2 if _WHOLE.fullmatch(words[0]) else 1)
        opens_like_a_title = re.match(r"[\"']?[1-9][0-9]*[-\s]*[^\W\d_]{1,2}", text) and not re.match(
            r"\S*[eEdD][+-]?[0-9]", text
        )
        return bool((worded and opens_like_a_title) or re.match(r"[0-9]{4}-[0-9]{2}-[0-9]{2}\b", text))
    others = [read_number(word) for word in words[1:]]
    mistyped = re.fullmatch(r"\S{1,2}\.[0-9]+", words[0])
    return not (mistyped or (others and None not in others and "." in "".join(words[1:]) and words[0][-1] not in ":="))


def _split_off_headings(text: str) -> tuple[list[_Line], list[_Line]]:
    headings: list[_Line] = []
    rows: list[_Line] = []
    filled = [(number, raw) for number, raw in enumerate(text.split("\n"), 1) if raw.strip()]
    if len(filled) > 10 * limits.MAX_MESH_POINTS:
        raise ValueError(f"the file has {len(filled)} lines, and a mesh at most {limits.MAX_MESH_POINTS} points")
    for number, raw in filled:
        # A spreadsheet's #N/A or #DIV/0! is a damaged cell, not a comment.
        if re.search(r"#(N/A|DIV/0!|VALUE!|REF!|NUM!|NAME\?)", raw):
            raise _Line(number, raw).fault(f"{reprlib.repr(raw)} holds a spreadsheet error in place of a number")
        content = _COMMENT.split(raw, maxsplit=1)[0].strip()
        if not rows and _OTHER_UNIT.search(raw[:_LONGEST_HEADING]) and "fm" not in raw:
            raise _Line(number, raw).fault("the momenta must be in fm⁻¹; divide MeV/c by 197.327053")
        if re.search(r"[^\s;|,\"']", content):
            if not rows and _is_heading(content):
                headings.append(_Line(number, content[:_LONGEST_HEADING]))
            else:
                # No number is this long, and cutting such a word short keeps the patterns below quick.
                rows.append(_Line(number, re.sub(r"([^\s,;|]{120})[^\s,;|]+", r"\1", content)))
    if not rows:
        raise ValueError("the file holds no numbers; a mesh has one k a line, or k and its weight")
    if len(rows) > limits.MAX_MESH_POINTS + 1:
        raise rows[limits.MAX_MESH_POINTS].fault(f"a mesh must have at most {limits.MAX_MESH_POINTS} points")
    return headings, rows


def _comma_separates(headings: list[_Line], rows: list[_Line]) -> bool:
    """Decide for the whole file whether a comma stands between numbers or inside them."""
    texts = [row.text.rstrip(",") for row in rows]
    if any(re.search(r"[;|]|[\"'][^\"',]*[0-9],[0-9][^\"',]*[\"']", text) for text in texts):
        return False
    if any("." in text or re.search(r"\s,|,\s|^,", text) for text in texts):
        # Unless blanks already part the columns, and the points and commas are mixed decimal marks.
        return not any(re.search(r"[0-9],[0-9]", text) and re.search(r"[0-9]\s+[0-9.]", text) for text in texts)
    if any(len(text.split()) > 1 for text in texts) or not all("," in text for text in texts):
        return False
    if any(text.count(",") > 1 or re.search(r"[eEdD].*,", text) for text in texts):
        return True
    firsts = [text.split(",")[0] for text in texts]
    if len(set(firsts)) < len(firsts) or any(re.search(r",0[0-9]", text) for text in texts):
        return False
    if headings and any(_WEIGHT_NAME.match(name) for name in _fields(headings[-1].text, True)):
        return True
    if headings and re.fullmatch(r"[kpq]\b[^,]*", headings[-1].text, re.IGNORECASE):
        return False
    raise rows[0].fault(
        f"{reprlib.repr(rows[0].text)} could be one number with a decimal comma, or k and a weight; "
        "write decimal points, or head the file with k or with k,weight"
    )


def _numbers(row: _Line, fields: list[str]) -> list[float]:
    values = []
    for field in fields:
        value = read_number(field)
        if value is None:
            raise row.fault(f"{reprlib.repr(field)} is not a number" if field else "a cell is empty")
        values.append(value)
    return values


def _named_columns(headings: list[_Line], width: int) -> tuple[int | None, int | None]:
    """Return the columns that a header calls k and the weight."""
    header = re.sub(r"[\[(][^\])]*[\])]", "", headings[-1].text) if headings else ""
    names = _fields(header, True) if re.search(r"\w", header) else []
    found = [[at for at, name in enumerate(names) if kind.match(name)] for kind in (_MOMENTUM_NAME, _WEIGHT_NAME)]
    k, weight = (places[0] if len(places) == 1 and len(names) == width else None for places in found)
    return k, weight


def _chosen_columns(headings: list[_Line], rows: list[_Line], cells: list[list[str]]) -> list[int]:
    """Return the column of k, and that of the weights if there is one."""
    width = len(cells[0])
    k, weight = _named_columns(headings, width)
    if k is not None and weight is not None:
        return [k, weight]
    firsts, count = [fields[0] for fields in cells], len(rows)
    numbered = any(firsts == [str(n) for n in range(start, start + count)] for start in (0, 1))
    if width == 3 and numbered:
        return [2, 1] if weight == 1 else [1, 2]
    if width > 2:
        _numbers(rows[0], cells[0])
        raise rows[0].fault(f"there are {width} numbers here; a row is k, or k and its weight")
    if width == 1 or weight is not None:
        return [1, 0] if weight == 0 and width == 2 else list(range(width))
    if numbered and k == 1:
        return [1]
    seconds = [_numbers(row, fields)[1] for row, fields in zip(rows, cells, strict=True)]
    if k == 1 or (numbered and count > 1 and min(np.diff(seconds)) > 0):
        raise rows[0].fault("the first column could be k or a row number; head the file with k weight, or with i k")
    return [0, 1]


def _columns(headings: list[_Line], rows: list[_Line], cells: list[list[str]]) -> list[list[float]]:
    """Return k, and the weights if there are any, from rows that are all as wide."""
    for row, fields in zip(rows, cells, strict=True):
        if len(fields) != len(cells[0]):
            _numbers(row, fields)
            raise row.fault(f"there are {len(fields)} numbers here, but {len(cells[0])} on line {rows[0].number}")
    chosen = _chosen_columns(headings, rows, cells)
    table = [_numbers(row, [fields[at] for at in chosen]) for row, fields in zip(rows, cells, strict=True)]
    return [list(column) for column in zip(*table, strict=True)]


def parse_mesh(data: bytes) -> Mesh:
    """Return the mesh in a file's bytes: one k in fm⁻¹ a line, or k and its weight, in the file's order."""
    if len(data) > limits.MAX_MESH_FILE_BYTES:
        raise ValueError("a mesh file must be at most 1 MB")
    headings, rows = _split_off_headings(decode(data))
    counts_the_rest = bool(_WHOLE.fullmatch(rows[0].text)) and int(rows[0].text) == len(rows) - 1 > 0
    comma = _comma_separates(headings, rows[1:] if counts_the_rest else rows)
    cells = [_fields(row.text, comma) for row in rows]
    if counts_the_rest and len(cells[1]) > 1:
        rows, cells = rows[1:], cells[1:]
    elif counts_the_rest and len(rows) - 1 > _numbers(rows[1], cells[1])[0]:
        raise rows[0].fault(
            f"{rows[0].text} could be the number of points or a momentum; put # before it, or write {rows[0].text}.0"
        )
    if len(rows) == 1 and len(cells[0]) > 3:
        rows, cells = rows * len(cells[0]), [[field] for field in cells[0]]
    if len(rows) > limits.MAX_MESH_POINTS:
        raise rows[limits.MAX_MESH_POINTS].fault(f"a mesh must have at most {limits.MAX_MESH_POINTS} points")
    k, *weights = _columns(headings, rows, cells)

    seen: dict[float, int] = {}
    for at, row in enumerate(rows):
        limits.MOMENTUM.check(f"line {row.number}: k", k[at])
        if weights:
            limits.Limit(0).check(f"line {row.number}: the weight", weights[0][at])
        if k[at] in seen:
            raise row.fault(f"k = {k[at]:g} is already on line {seen[k[at]]}")
        seen[k[at]] = row.number
    return Mesh(np.array(k), np.array(weights[0]) if weights else None)


def read_mesh(path: str | os.PathLike[str]) -> Mesh:
    """Return the mesh in a text file. See `docs/files.md` for what is understood."""
    try:
        with Path(path).open("rb") as stream:
            return parse_mesh(stream.read(limits.MAX_MESH_FILE_BYTES + 1))
    except OSError as error:
        raise OSError(f"cannot read {path}: {error.strerror}") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
