"""The pieces that the languages share: templates, safe comments, lines of numbers, and the whole potential's tables."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from string import Template

import numpy as np

from av18model import limits
from av18model.definition.functions import FUNCTIONS, STRUCTURES
from av18model.numerics.arrays import FloatArray
from av18model.numerics.quadrature import unit_rule
from av18model.pacing import pause_point

_FOLDER = Path(__file__).with_name("templates")


def template(name: str, /, **values: object) -> str:
    """Return the text of a template file, with each $name in it replaced by its value."""
    return Template((_FOLDER / name).read_text(encoding="utf-8")).substitute(values)


def visible(text: str) -> str:
    """Return text on one line, with each line break or other control character written as its escape."""
    return "".join(char if char.isprintable() else char.encode("unicode_escape").decode() for char in text)


def defused(text: str, *marks: str) -> str:
    """Return visible text in which two quotes split each of the marks that would end or nest the comment.

    Such text stands between quotes, where both a shell and Python join the halves again.
    """
    before_last_character = "|".join(f"(?<={re.escape(mark[:-1])})(?={re.escape(mark[-1])})" for mark in marks)
    return re.sub(before_last_character, "''", visible(text))


def number_lines(values: Iterable[float], indent: int, suffix: str = "") -> list[str]:
    """Return the numbers four to a line, at full precision, with a comma between them."""
    pause_point()
    texts = [f"{value: .16e}{suffix}" for value in values]
    return [" " * indent + ", ".join(texts[at : at + 4]) for at in range(0, len(texts), 4)]


@dataclass(frozen=True, eq=False)
class Projection:
    """What a file needs beyond the 24 functions to give the potential itself.

    The angular integral runs over q in `panels`, each a row of its two ends and the Gauss nodes that it needs.
    """

    panels: FloatArray

    # The largest k of the operator form and of a partial wave, and the largest J.
    LIMITS = (limits.MOMENTUM.high, limits.MESH_MOMENTUM.high, int(limits.J.high))
    ORDERS = (8, 12, 16, 20, 24, 32, 48, 64)
    # The functions that multiply one structure are summed first, in this order.
    SUMS = "central, tensor, L.S, L^2 b, (L.S)^2 b, L^2 a, (L.S)^2 a"
    METHOD = (
        "In the spin triplet, written with Cartesian components, the potential is the matrix",
        "    alpha + beta q q + gamma k k' + delta k' k + epsilon n n,    n = k x k'.",
        "Its partial waves are taken between the longitudinal (l), electric (e) and magnetic (m) vector harmonics.",
        "The integral runs over q, and is written in y = 1 - cos(theta), which keeps the digits of a forward peak.",
    )

    @property
    def gauss(self) -> FloatArray:
        """The nodes on [0, 1] and the weights of the rules with ORDERS points, one after the other."""
        return np.hstack([unit_rule(order) for order in self.ORDERS]).T

    @property
    def structures(self) -> list[int]:
        return [STRUCTURES.index(function.structure) for function in FUNCTIONS]

    @property
    def factors(self) -> list[list[int]]:
        """Each function's spin and isospin factor. The rows are nn, np, pp with T = 1, and np with T = 0; S = 0, 1."""
        states = (("nn", 1), ("np", 1), ("pp", 1), ("np", 0))
        return [[round(f.weight(spin, t, pair)) for f in FUNCTIONS] for pair, t in states for spin in (0, 1)]
