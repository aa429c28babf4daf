"""Find the Markdown and LaTeX that would not come out as their author meant."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from markdown_it.token import Token

from dashboard.display.formulas import FormulaError, mathml
from dashboard.display.markup import parse_prose

_CODE_OR_FORMULA = re.compile(r"(`+).+?\1|(?<!\\)(\$\$?).+?(?<!\\)\2", re.DOTALL)
_CELL_BORDER = re.compile(r"(?<!\\)\|")
# Patterns in the words around code and formulas, with what to say about each.
_MISTAKES_IN_WORDS = {
    r"(?<!\\)\$(?!\d)": r"a formula lacks its second $; for a dollar sign, write \$",
    # Around a plain word or number, \[ and \] are Markdown's way to write brackets.
    r"\\\(|\\\[(?![\w ,.–-]*\\\])|\\begin\{": "a formula must stand between dollar signs",
    r"\{\{": "a quoted number must be written as {{name}} or {{name key=value}}",
    r"(?m)^[|: -]*(-[: ]*\||\|[: ]*-)[|: -]*$": "a table's row of dashes must have as many cells as its heading",
}


class ProseMistake(NamedTuple):
    # The index of its line in the text.
    row: int
    complaint: str


def _rows_of(block: Token) -> range:
    return range(*block.map) if block.map else range(1)


def _row_with(part: str, block: Token, lines: list[str]) -> int:
    pattern = re.escape(part)
    is_a_command = re.fullmatch(r"\\[a-zA-Z]+", part)
    if is_a_command:
        pattern += "(?![a-zA-Z])"  # and not the beginning of a longer one
    rows = _rows_of(block)
    return next((row for row in rows if re.search(pattern, lines[row])), rows.start)


def _check_formula(token: Token) -> None:
    mathml(token.content)
    if "$$" in token.content:
        raise FormulaError("$$", "at the start of a line needs a formula with no words after it")
    # Two prices in a sentence, as in "$5 or $6".
    if re.fullmatch(r"\d.* [a-z]{2,} ", token.content):
        raise FormulaError(f"${token.content}$", r"is read as a formula; for a dollar sign, write \$")
    if re.search(r"(?<!\\)%.*\Z", token.content):
        raise FormulaError("%", r"hides the rest of a formula; for per cent, write \%")


def _faults_of_formulas_and_images(block: Token, lines: list[str]) -> Iterator[ProseMistake]:
    # A formula is either a block of its own, or a child of one.
    for token in block.children or [block]:
        if token.type == "image":
            row = _row_with(f"![{token.content}]", block, lines)
            yield ProseMistake(row, "a lesson cannot show an image, so this one is only a link")
        elif token.type.startswith("math"):
            try:
                _check_formula(token)
            except FormulaError as error:
                yield ProseMistake(_row_with(error.part, block, lines), str(error))


def _faults_of_words(block: Token) -> Iterator[ProseMistake]:
    words = _CODE_OR_FORMULA.sub(lambda match: "…" + "\n" * match[0].count("\n"), block.content)
    for pattern, complaint in _MISTAKES_IN_WORDS.items():
        for match in re.finditer(pattern, words):
            yield ProseMistake(_rows_of(block).start + words.count("\n", 0, match.start()), complaint)


def _count_cells(line: str) -> int:
    return len(_CELL_BORDER.split(line.strip("> \t").removeprefix("|").removesuffix("|")))


def _faults_of_table(table: Token, lines: list[str]) -> Iterator[ProseMistake]:
    _, dashes, *body = _rows_of(table)
    for row in body:
        if _count_cells(lines[row]) > _count_cells(lines[dashes]):
            yield ProseMistake(row, r"this row has more cells than its table's heading; within a cell, write | as \|")


def prose_faults(markdown: str) -> list[ProseMistake]:
    lines = markdown.split("\n")
    blocks = parse_prose(markdown)
    linked = {token.attrGet("href") or token.attrGet("src") for block in blocks for token in block.children or []}
    faults: list[ProseMistake] = []
    for block in blocks:
        faults += _faults_of_formulas_and_images(block, lines)
        if block.type == "inline":
            faults += _faults_of_words(block)
        elif block.type == "table_open":
            faults += _faults_of_table(block, lines)
        elif block.type == "definition" and (block.meta["url"] not in linked or block.meta["id"].startswith("^")):
            complaint = "this line is not shown, because Markdown reads it as the address of a link"
            faults.append(ProseMistake(_rows_of(block).start, complaint))
    return faults
