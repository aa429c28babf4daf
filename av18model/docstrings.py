"""Text that many docstrings share is written once here."""

import re
import textwrap
from typing import TypeVar

_Documented = TypeVar("_Documented")

_PLACEHOLDER = "%(rows_and_units)s"
_ROWS_AND_UNITS = (
    "The rows are in the order of `LABELS`: 1–8, 9b–14b, 15–18, 9a–14a. Functions 1–4, 15, 16 and 18 are in MeV fm³, "
    "functions 9a–14a in MeV fm⁷, and the others in MeV fm⁵."
)
_LINE_WITH_PLACEHOLDER = re.compile(rf"^(?P<indent> *)(?P<text>.*{re.escape(_PLACEHOLDER)}.*)$", re.MULTILINE)
# With the deepest indentation of a docstring, this makes 120 columns. Python 3.13 strips some indentation, so we leave
# it out of the count, and the lines break alike in every version.
_WIDTH = 108


def _filled(line: re.Match[str]) -> str:
    text = line["text"].replace(_PLACEHOLDER, _ROWS_AND_UNITS)
    return textwrap.indent(textwrap.fill(text, _WIDTH), line["indent"])


def with_rows_and_units(documented: _Documented) -> _Documented:
    """Put the order and the units of the 24 functions in the place of `%(rows_and_units)s` in a docstring.

    It decorates a function, a method, a property or a class. The placeholder's line is wrapped at its own indentation,
    so it must not be the docstring's first.
    """
    if documented.__doc__:  # python -OO drops docstrings
        documented.__doc__ = _LINE_WITH_PLACEHOLDER.sub(_filled, documented.__doc__)
    return documented
