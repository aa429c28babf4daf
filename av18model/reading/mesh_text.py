"""A run of numbers as the mesh reader needs it: the headings above the numbers, and the rows as they were written."""

import re
import reprlib
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from av18model.reading.column_names import names_in
from av18model.reading.text_rows import Heading, Row, split_row
from av18model.reading.text_to_run import read_run


class _NumberedRow(NamedTuple):
    line: int
    row: Row


def _settle_comma(two_columns: bool, option: str, headings: list[Heading], row: Row) -> bool:
    """Say whether a line such as 1,5 is a momentum and its weight. The caller or the header must settle that."""
    header = headings[-1] if headings else Heading("")
    names = names_in(header.text)
    if two_columns or any(name.kind == "weight" for name in names):
        return True
    names_momentum_alone = re.fullmatch(r"[kpq]\b[^,]*", header.text, re.IGNORECASE)
    if names_momentum_alone and (not header.comment or len(names) == 1):
        return False
    raise row.fault(
        f"{reprlib.repr(row.cells[0])} could be one number with a decimal comma, or k and a weight; "
        f"head the file with k or with k,weight, or choose both with {option}"
    )


def mesh_rows(text: str, two_columns: bool = False, option: str = "columns=") -> tuple[list[Heading], list[Row]]:
    """Return what stands above the numbers, and their rows. `two_columns` says that there are two at least."""
    run = read_run(text, settle_comma=partial(_settle_comma, two_columns, option), keep_cells=True)
    if not len(run):
        raise ValueError("the file holds no numbers; a mesh has one k a line, or k and its weight")
    numbered = [_NumberedRow(int(run.lines[at]), row) for at, row in run.written.items()]
    # Among the rows of a mesh, a line of words is a damaged row.
    for heading in run.headings:
        if heading.row and not heading.comment:
            damaged = split_row(f"line {heading.line}", heading.text, comma=True)
            numbered.append(_NumberedRow(heading.line, damaged))
    rows = [row for _, row in sorted(numbered, key=attrgetter("line"))]
    # A spreadsheet's empty column only keeps two others apart.
    if len(rows) > 1 and len({tuple(map(bool, row.cells)) for row in rows}) == 1:
        rows = [Row(row.place, tuple(filter(None, row.cells))) for row in rows]
    return [heading for heading in run.headings if not heading.row], rows
