"""A table as LaTeX that needs no package, to be read into a paper with `input`."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from av18model.pacing import steps
from dashboard.charts.table import Column, Table, naming_columns, parts_for_paper

# In digits of the table's font: the text width of LaTeX's article, less what the powers of ten add to our numbers.
_WIDTH = 68
# So many rows go into one tabular, and its headings take a few more. A float must fit on a page with its caption.
_ROWS_ON_A_PAGE = 44
_ROWS_OF_HEADINGS = 3
_MOST_ROWS_IN_A_FLOAT = 54
_CAPTION_LETTERS_A_ROW = 55
# LaTeX can keep only so many floats waiting for a page.
_MOST_WAITING_FLOATS = 8
_ON_THE_DIGITS = "The numbers are rounded. The CSV file of this table has all their digits."
_COMPACT = r"\footnotesize\setlength{\tabcolsep}{3pt}"

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ"
_LOWERED = "₀₁₂₃₄₅₆₇₈₉₊₋ₙᵢⱼₗ"
_LEVELLED = str.maketrans(f"{_RAISED}{_LOWERED}⁄", "0123456789+-n0123456789+-nijl/")
_SCRIPT_OR_CHARACTER = re.compile(f"(?P<raised>[{_RAISED}][{_RAISED}⁄]*)|(?P<lowered>[{_LOWERED}]+)|.", re.DOTALL)
_SYMBOLS = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    # Braces keep these from being read as an argument of the line break before them.
    **{character: f"{{{character}}}" for character in "[]*"},
    **{character: f"${character}$" for character in "<>|"},
    "\u00a0": "~",
    "–": "--",
    "’": "'",
    "“": "``",
    "”": "''",
    "…": r"\dots{}",
    "−": "$-$",
    "°": r"$^\circ$",
    "′": "$'$",
    "×": r"$\times$",
    "·": r"$\cdot$",
    "±": r"$\pm$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "→": r"$\to$",
    "⟨": r"$\langle$",
    "⟩": r"$\rangle$",
    "ħ": r"$\hbar$",
    "Ṽ": r"$\tilde V$",
    "ℓ": r"$\ell$",
    "√": r"$\surd$",
    "⚠": "",
    **{
        letter: f"$\\{unicodedata.name(letter).split()[-1].lower().replace('lamda', 'lambda')}$"
        for letter in "αβγδζηθικλμνξπρστυφχψω"
    },
    **{
        letter: f"$\\{unicodedata.name(letter).split()[-1].capitalize().replace('Lamda', 'Lambda')}$"
        for letter in "ΓΔΘΛΞΠΣΦΨΩ"
    },
    "ε": r"$\varepsilon$",
}


def _typeset(match: re.Match[str]) -> str:
    if match.lastgroup:
        script = "^" if match.lastgroup == "raised" else "_"
        return f"${script}{{{match[0].translate(_LEVELLED)}}}$"
    return _SYMBOLS.get(match[0], match[0])


def as_text(words: str) -> str:
    """Return words that LaTeX prints as they are, whatever they hold."""
    on_one_line = re.sub(r"[\x00-\x20\x7f]+", " ", words)
    typeset = _SCRIPT_OR_CHARACTER.sub(_typeset, on_one_line)
    return re.sub("-(?=-)", "-{}", typeset)  # two hyphens would form a dash


def _cell(column: Column, row: int) -> str:
    text = column.text(row)
    number = re.fullmatch(r"(?P<digits>[-+]?[\d.]+)(?:e(?P<exponent>[-+]\d+))?", text)
    if isinstance(column.values[row], str) or not number:
        return as_text(text)
    exponent = int(number["exponent"] or 0)
    power = rf"{{\times}}10^{{{exponent}}}" if exponent else ""
    return f"${number['digits']}{power}$"


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _tabular(columns: Sequence[Column], rows: Sequence[int]) -> list[str]:
    alignment = "".join("l" if isinstance(column.values[0], str) else "r" for column in columns)
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\hline"]
    if any(column.group for column in columns):
        # In an author's document, "the paper" would be her own.
        groups = groupby(column.group.replace("in the paper", "by Veerasamy and Polyzou") for column in columns)
        lines.append(_row([rf"\multicolumn{{{len(list(same))}}}{{c}}{{{as_text(name)}}}" for name, same in groups]))
    lines += [_row([as_text(column.title) for column in columns]), r"\hline\noalign{\vskip 2pt}"]
    lines += [_row([_cell(column, row) for column in columns]) for row in rows]
    return [*lines, r"\hline", r"\end{tabular}"]


def _pages_of(part: Table, most_rows: int) -> list[list[int]]:
    """Return the rows that have something to show beside their names, in runs that fit on a page."""
    filled = part.columns[len(naming_columns(part)) :] or part.columns
    rows = [row for row in range(len(part)) if any(column.text(row) for column in filled)]
    return [rows[start : start + most_rows] for start in range(0, len(rows), most_rows)]


def _floats(parts: Sequence[Table], caption: str) -> list[list[str]]:
    """Return the lines of as few floats as will hold all the parts."""
    floats: list[list[str]] = [[]]
    rows_taken = len(caption) // _CAPTION_LETTERS_A_ROW
    most_rows = min(_ROWS_ON_A_PAGE, max(_MOST_ROWS_IN_A_FLOAT - _ROWS_OF_HEADINGS - rows_taken, _ROWS_ON_A_PAGE // 2))
    for part in parts:
        for rows in steps(_pages_of(part, most_rows)):
            rows_needed = len(rows) + _ROWS_OF_HEADINGS
            if floats[-1] and rows_taken + rows_needed > _MOST_ROWS_IN_A_FLOAT:
                floats.append([])
                rows_taken = 0
            floats[-1] += [r"\medskip", *_tabular(part.columns, rows), r"\par"]
            rows_taken += rows_needed
    return floats


def to_latex(table: Table, warnings: Sequence[str] = (), comments: Sequence[str] = ()) -> str:
    """Return the whole table, with the digits that the page shows. One that is too wide or too long comes in parts."""
    # A tabular does not break a heading between its words.
    columns = tuple(replace(column, title=column.title.replace(" ", "\u00a0")) for column in table.columns)
    parts = parts_for_paper(replace(table, columns=columns, rows_shown=len(table)), _WIDTH)

    # The author's document numbers its own tables.
    title = re.sub(r"^Table \d+\. ", "", table.title)
    caption = " ".join(filter(None, [f"{title}.", table.provenance, *warnings]))
    label = "-".join(re.findall(r"[a-z0-9]+", unicodedata.normalize("NFKD", title).lower()))
    first_heading = rf"\caption{{{as_text(caption)}}}\label{{tab:av18-{label}}}"
    later_heading = r"\addtocounter{table}{-1}\caption[]{(continued)}"

    lines = [f"% {' '.join(comment.split())}" for comment in (table.title, *comments, _ON_THE_DIGITS) if comment]
    for index, body in enumerate(_floats(parts, caption)):
        if index and index % _MOST_WAITING_FLOATS == 0:
            lines.append(r"\clearpage")
        heading = later_heading if index else first_heading
        lines += [r"\begin{table*}", heading, rf"\centering{_COMPACT}", *body, r"\end{table*}"]
    return "".join(f"{line}\n" for line in lines)
