"""The first step in reading a mesh: text, as people really save it, to headings and rows of cells."""

import re
import reprlib
from dataclasses import dataclass

from av18model.numerals import read_number
from av18model.reading.column_names import names_in

COMMENT = re.compile(r"#|!|%|//")
# A spreadsheet's #N/A or #DIV/0! is a damaged cell, not a comment.
SPREADSHEET_ERROR = re.compile(r"#(N/A|DIV/0!|VALUE!|REF!|NUM!|NAME\?)")
# Anything between separators and quotes.
WORD = re.compile(r"[^\s;|,\"']+")
# No more of a heading or of one word is read, which keeps the patterns quick on any file.
_LONGEST_HEADING, _LONGEST_WORD = 200, 120


@dataclass(frozen=True)
class Row:
    """The cells of one line, and how a message names that line."""

    place: str
    cells: tuple[str, ...]
    # The empty cells at its two ends, which `cells` leaves out.
    padding: int = 0

    def fault(self, cause: str) -> ValueError:
        return ValueError(f"{self.place}: {cause}")

    def number(self, column: int) -> float:
        cell = self.cells[column]
        if (value := read_number(cell)) is None:
            raise self.fault(f"{reprlib.repr(cell)} is not a number" if cell else "a cell is empty")
        return value


@dataclass(frozen=True)
class Heading:
    """A title, a header or a comment above the numbers."""

    text: str
    comment: bool = False


def is_count(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{1,6}", text))


def split_row(place: str, text: str, comma: bool) -> Row:
    """Split a row. An empty cell between two filled ones is kept, so that it is reported."""
    separators = r"[;|,]" if comma else r"[;|]|(?<=[\"'])\s*,|,\s*(?=[\"'])"
    cells = [cell.strip().strip("\"'").strip() for cell in re.split(separators, text)]
    filled = [at for at, cell in enumerate(cells) if cell]
    kept = cells[filled[0] : filled[-1] + 1]
    return Row(place, tuple(field for cell in kept for field in cell.split() or [""]), len(cells) - len(kept))


def is_heading(text: str) -> bool:
    """Tell a title or header from a first row, a damaged one included."""
    words = WORD.findall(text)
    if re.fullmatch(r"[+-]?(nan|inf|infinity)", words[0], re.IGNORECASE):
        return False
    if re.fullmatch(r"[-=_*+]{3,}", words[0]):
        return True
    if re.match(r"[+\-−]?\.?[0-9]", words[0]):
        # "60 Gauss points", "60-point mesh", "3S1 mesh" or a date, but not "0 abc".
        worded = len(re.findall(r"[^\W\d_]{3,}", text)) >= (2 if is_count(words[0]) else 1)
        has_exponent = re.match(r"\S*[eEdD][+-]?[0-9]", text)
        opens_like_a_title = re.match(r"[\"']?[1-9][0-9]*[-\s]*[^\W\d_]", text) and not has_exponent
        return bool((worded and opens_like_a_title) or re.match(r"[0-9]{4}-[0-9]{2}-[0-9]{2}\b", text))
    mistyped = re.fullmatch(r"\S{1,2}\.[0-9]+", words[0])
    rest_are_numbers = words[1:] and None not in map(read_number, words[1:]) and "." in "".join(words[1:])
    # A name and a number or two is a setting, and a name and many numbers is a row.
    return not (mistyped or (rest_are_numbers and (words[0][-1] not in ":=" or len(words) > 4)))


def _lines(text: str) -> tuple[list[Heading], dict[str, str]]:
    """Return the headings, and the lines of numbers by their places."""
    headings: list[Heading] = []
    lines: dict[str, str] = {}
    filled = [(f"line {number}", raw) for number, raw in enumerate(text.split("\n"), 1) if raw.strip()]
    for place, raw in filled:
        if SPREADSHEET_ERROR.search(raw):
            raise ValueError(f"{place}: {reprlib.repr(raw)} holds a spreadsheet error in place of a number")
        content, *comment = (part.strip() for part in COMMENT.split(raw, maxsplit=1))
        if comment and not lines:
            headings.append(Heading(comment[0][:_LONGEST_HEADING].lstrip("#!% "), comment=True))
        if WORD.search(content):
            if not lines and is_heading(content[: 10 * _LONGEST_HEADING]):
                headings.append(Heading(content[:_LONGEST_HEADING]))
            else:
                lines[place] = re.sub(rf"([^\s,;|]{{{_LONGEST_WORD}}})[^\s,;|]+", r"\1", content)
    if not lines:
        raise ValueError("the file holds no numbers; a mesh has one k a line, or k and its weight")
    return headings, lines


def comma_separates(texts: list[str]) -> bool | None:
    """Decide for the whole file whether a comma stands between numbers or inside them; None if it could be either."""
    texts = [text.rstrip(",") for text in texts]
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
    return False if len(set(firsts)) < len(firsts) or any(re.search(r",0[0-9]", text) for text in texts) else None


def split_text(text: str, two_columns: bool = False, option: str = "columns=") -> tuple[list[Heading], list[Row]]:
    """Return what stands above the numbers, and their rows. `two_columns` says that there are two at least."""
    headings, lines = _lines(text)
    texts = list(lines.values())
    comma = comma_separates(texts[1:] if is_count(texts[0]) and int(texts[0]) == len(texts) - 1 > 0 else texts)
    if comma is None:
        header = headings[-1].text if headings else ""
        comma = two_columns or any(name.kind == "weight" for name in names_in(header))
        one_column = re.fullmatch(r"[kpq]\b[^,]*", header, re.IGNORECASE)
        if not (comma or (one_column and (not headings[-1].comment or len(names_in(header)) == 1))):
            place, first = next((place, text) for place, text in lines.items() if "," in text)
            raise ValueError(
                f"{place}: {reprlib.repr(first)} could be one number with a decimal comma, or k and a weight; "
                f"head the file with k or with k,weight, or choose both with {option}"
            )
    rows = [split_row(place, text, comma) for place, text in lines.items()]
    # A spreadsheet's empty column only keeps two others apart.
    if len(rows) > 1 and len({tuple(map(bool, row.cells)) for row in rows}) == 1:
        rows = [Row(row.place, tuple(filter(None, row.cells))) for row in rows]
    return headings, rows
