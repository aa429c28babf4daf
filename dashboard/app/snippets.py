"""The script that computes a page's numbers and draws its plots again."""

import re
from collections.abc import Mapping, Sequence
from itertools import takewhile

from av18model.expansions import constructor_call
from av18model.numerics import FloatArray
from av18model.transforms import AV18, FixedForce
from dashboard.app.state import EXPANSIONS, Chosen, Settings
from dashboard.charts import Chart, Note, drawing_lines
from dashboard.charts.markup import code_block


def variable(expansion: Chosen | None) -> str:
    """Return the name that an expansion or the exact potential goes by, clear of the other names in the lines."""
    if expansion is None:
        return "exact"
    return f"{expansion.key}_form" if expansion.entry.module else expansion.key


def definition(expansion: Chosen, name: str) -> list[str]:
    """Return the lines that make an expansion and give it this name."""
    kind = expansion.entry.kind
    module = expansion.entry.module
    if not module or expansion.entry.is_table:
        return [f"{name} = av18.{expansion.form}"]
    if module.isidentifier():
        imports = [f"from {module} import {kind.__name__}"]
    else:
        imports = ["import importlib", f"{kind.__name__} = importlib.import_module({module!r}).{kind.__name__}"]
    return [*imports, f"{name} = {constructor_call(kind, expansion.values)}"]


def forms(s: Settings) -> str:
    """Return the line that lists the compared expansions."""
    return f"forms = [{', '.join(map(variable, s.compared))}]"


def form_argument(expansion: Chosen | None, force: FixedForce = AV18) -> str:
    exact = None if force == AV18 else f"av18.{force}"
    return f"form={variable(expansion) if expansion else exact}"


def even_points(name: str, points: FloatArray) -> str:
    """Return the line that gives some evenly spaced points a name."""
    return f"{name} = np.linspace({float(points[0])!r}, {float(points[-1])!r}, {points.size})"


def broken_line(x: str, rows: str, count: int) -> tuple[str, str]:
    """Return x and y for one line that runs through so many rows, with a break after each."""
    return f"[*{x}, np.nan] * {count}", f"np.concatenate([[*row, np.nan] for row in {rows}])"


def shown(expression: str, log: bool) -> str:
    return f"abs({expression})" if log else expression


def transform(s: Settings) -> str:
    return "av18.Transform.paper()" if s.paper_cut else "av18.Transform()"


def _definitions(s: Settings, lines: Sequence[str]) -> list[str]:
    """Return the lines that make the expansions which these lines name."""
    code = re.sub(r"""(["']).*?\1|#.*""", "", "\n".join(lines))  # without its strings and comments
    names = set(re.findall(r"\w+", code))
    expansions = [s.chosen(key) for key in EXPANSIONS]
    used = [expansion for expansion in expansions if variable(expansion) in names]
    return [line for expansion in used for line in definition(expansion, variable(expansion))]


def _after(done: Sequence[str], lines: Sequence[str]) -> Sequence[str]:
    """Return some lines without the beginning that they share with those just before them."""
    shared = sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], zip(done, lines, strict=False)))
    return lines[shared:]


def script(s: Settings, numbers: Sequence[str], charts: Mapping[str, Chart]) -> Note:
    """Return the lines that compute a page's other numbers, and then those that draw each chart into its file."""
    lines = list(numbers)
    done = numbers
    for file, chart in charts.items():
        lines += ["", f"# {' '.join(chart.title.split())}", *_after(done, chart.python), *drawing_lines(chart, file)]
        done = chart.python
    imports = ["import matplotlib.pyplot as plt"] if charts else []
    imports += ["import numpy as np", "", "import av18model as av18", ""]
    program = "\n".join([*imports, *_definitions(s, lines), *lines])
    return Note(code_block(program.replace("\n\n\n", "\n\n")))
