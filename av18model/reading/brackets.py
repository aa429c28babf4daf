"""Lists in brackets or braces, as NumPy, Python and Mathematica print them, rewritten with one row on each line."""

import re
from collections.abc import Iterator

import numpy as np

from av18model.numerics.arrays import IntArray
from av18model.pacing import pause_point

# A list of numbers that begins a line, perhaps after a name, as in "V = array([[1.5".
_LIST = re.compile(
    r"^[ \t]*(?P<name>\w{1,40}[ \t]*[=:][ \t]*)?(?:[\w.]{0,6}array\()?"
    r"(?P<opening>[\[{](?:\s*[\[{(]){0,5})\s*[-+]?\.?[0-9]",
    re.MULTILINE,
)
_BRACKET = re.compile(r"[\[\]{}()]")
# What may follow a list on its last line. Anything else shows that it was part of a title, as in "[1] k [2] w".
_ENDING = re.compile(r"[ \t);,]*(?:(?:dtype=|shape=|[#%]).*)?$", re.MULTILINE)
# Mathematica's mark for the precision of a number, as in 1.5`16.
_PRECISION = re.compile(r"`[0-9.]*")
_BRACKETS_BETWEEN_PAUSES = 10_000


def _rows_of_list(text: str, start: int) -> tuple[list[tuple[int, str]], int]:
    """Return the innermost lists, each after its place in the text, and the place at which the whole list ends."""
    rows = []
    depth = 0
    after_bracket = start
    for count, bracket in enumerate(_BRACKET.finditer(text, start)):
        if count % _BRACKETS_BETWEEN_PAUSES == 0:
            pause_point()
        between = text[after_bracket : bracket.start()]
        if between.strip(", \t\n"):
            rows.append((after_bracket, between))
        after_bracket = bracket.end()
        depth += 1 if bracket[0] in "[{(" else -1
        if not depth:
            return rows, after_bracket
    line = text.count("\n", 0, start) + 1
    raise ValueError(f"line {line}: the bracket that opens here is never closed; the file seems to be cut short")


def _on_one_line(row: str) -> str:
    joined = row.replace("\\\n", "").replace("\n", " ")
    return _PRECISION.sub("", joined).replace(",", " ")


def _pieces(text: str) -> Iterator[tuple[int, str]]:
    """Yield the text outside the lists, and the rows inside them, each after its place in the text."""
    lists = list(_LIST.finditer(text))
    has_nested_list = any(len(found["opening"]) > 1 for found in lists)
    done = 0
    for found in lists:
        # By itself, a line such as "edges = [0, 3, 10]" is a title.
        if found.start() < done or (found["name"] and not has_nested_list):
            continue
        rows, end = _rows_of_list(text, found.start("opening"))
        ending = _ENDING.match(text, end)
        if not ending:
            continue
        yield done, text[done : found.start()] + (found["name"] or "")
        yield from ((place, _on_one_line(row)) for place, row in rows)
        done = ending.end()
    yield done, text[done:]


def without_brackets(text: str) -> tuple[str, IntArray | None]:
    """Return the rewritten text, and the number that each of its lines had before. That is None if nothing changed."""
    if "[" not in text and "{" not in text:
        return text, None
    pieces = list(_pieces(text))
    if len(pieces) == 1:
        return text, None
    numbers: list[int] = []
    line = 1
    counted_to = 0
    for place, piece in pieces:
        line += text.count("\n", counted_to, place)
        counted_to = place
        numbers += range(line, line + piece.count("\n") + 1)
    return "\n".join(piece for _, piece in pieces), np.array(numbers)
