"""Pieces of sentences that several pages use."""

from collections.abc import Mapping
from html import escape

from av18model.numerals import listed
from dashboard.state.settings import Settings

DOES_NOT_FEEL = "does not feel this function at all, because its operator is zero in that state"


def with_or_without(is_included: bool) -> str:
    return "with" if is_included else "without"


def em_terms(em: bool) -> str:
    return f"{with_or_without(em)} electromagnetic terms"


def size_with_each(s: Settings, sizes: Mapping[str, str]) -> str:
    """Return "1 with the rational expansion and 2 with …" as HTML, from a size for each compared expansion's key."""
    return listed([f"{sizes[expansion.key]} with {escape(expansion.entry.phrase)}" for expansion in s.compared])
