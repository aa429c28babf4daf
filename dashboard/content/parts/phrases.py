"""Pieces of sentences that several pages use."""

from collections.abc import Iterable, Mapping
from html import escape

from av18model.notation import listed
from dashboard.state.expansions import Chosen

DOES_NOT_FEEL = "does not feel this function at all, because its operator is zero in that state"


def with_or_without(is_included: bool) -> str:
    return "with" if is_included else "without"


def em_terms(em: bool) -> str:
    return f"{with_or_without(em)} electromagnetic terms"


def size_with_each(expansions: Iterable[Chosen], sizes: Mapping[str, str]) -> str:
    """Return "1 with the rational expansion and 2 with …" as HTML, from a size for each expansion's key."""
    return listed([f"{sizes[expansion.key]} with {escape(expansion.entry.phrase)}" for expansion in expansions])
