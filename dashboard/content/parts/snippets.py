"""The lines of Python that reproduce a page's numbers."""

from collections.abc import Callable

from dashboard.content.spec import Controls, Slot, always
from dashboard.plots.markup import code_block
from dashboard.plots.table import Note
from dashboard.state.settings import Settings


def forms(s: Settings) -> list[str]:
    return [f"rational = av18.{s.rational.build()}", f"chebyshev = av18.{s.chebyshev.build()}"]


def transform(s: Settings) -> str:
    return "transform = av18.Transform.paper()" if s.paper_cut else "transform = av18.Transform()"


def program(lines: list[str]) -> str:
    return "\n".join(["import numpy as np", "import av18model as av18", "", *lines])


def python_rows(lines: Callable[[Settings], list[str]]) -> tuple[Controls, tuple[Slot]]:
    """Return the switch that ends a page, and the slot that it opens."""

    def python(s: Settings) -> Note | None:
        return Note(code_block(program(lines(s)))) if s.python else None

    return Controls(always("python")), (Slot(python),)
