"""What the words above a mesh's numbers say: which column is which, and in what unit."""

import re
from dataclasses import dataclass
from unicodedata import normalize

# Stands for the unit of a heading that leaves it in doubt.
UNCLEAR_UNIT = "?"
# A message quotes no more characters of a name.
LONGEST_QUOTED_NAME = 30
_UNIT = (
    r"(?:[MG]eV(?:\s*/\s*c)?\b(?![\s*]*fm|[\^⁻])|"
    r"(?:1\s*/\s*|inverse\s+)?fm(?![a-z])(?:\s*(?:\^|\*\*)?[{(]?[-−]1[})]?|⁻¹)?)"
)
# A unit that is written into a name, as in kGeV, p_in_MeV_c or kMeVc.
_JOINED_UNIT = re.compile(r"(?<=[a-z_])_*(?:in)?([MG]eV)(?:_?c)?(?![a-z*]| *fm)_*", re.IGNORECASE)
_MOMENTUM = r"(?:[kpq]|momentum|momenta)"
_KINDS = {
    # Before k, since k^2*w and k2dk are weights, if of the wrong measure.
    "weight": r"(?:w[kpqi]?|wts?|wgt|wght|weights?|d[kpq])(?![a-z])|[kpq][\^*]*2[*_]?(?:w|d[kpq])",
    "k": rf"{_MOMENTUM}i?(?![a-z^*])",
    "index": r"(?:[ijn]|no|nr|idx|index|row)\.?$",
    "node": r"(?:x|nodes?|points?|abscissae?|mesh|grid)(?![a-z])",
    # A title may have as many words as there are columns.
    "filler": r"(?:[-+=.\d]+(?:\s.*)?|values|list|table|data|file|set|space|"
    r"in|for|from|of|and|the|with|gauss\w*|legendre|tangent)$",
}
_STATEMENT = re.compile(
    rf"(?:^|\b(?:{_MOMENTUM}|mesh|grid|points|nodes|values|weights|all|units?)(?![a-z]))"
    rf"[\s:=_/\[(,]*(?:(?:is|are|given|in|units|of)\s+)*({_UNIT})",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Name:
    """A column's name. Its kind is one of k, weight, index, node, filler and other, or empty for no name."""

    text: str = ""
    kind: str = ""
    unit: str = ""

    @property
    def is_symbol(self) -> bool:
        """Whether it names a quantity as a formula would, and so is no stray word nor another for the weights."""
        return bool(
            re.match(r"\w{1,6}\s*[(\[]|(?:[^\W\d]|psi|phi|chi|rho|delta|wf)(?![^\W\d_])", self.text, re.IGNORECASE)
        )


def _unit(text: str) -> str:
    return next((unit for unit in ("MeV", "GeV", "fm") if unit.lower() in text.lower()), "")


def name_of(text: str) -> Name:
    text_apart = _JOINED_UNIT.sub(r" \1 ", text)
    unit = re.search(rf"(?<![a-z]){_UNIT}", text_apart, re.IGNORECASE)
    kind = next((kind for kind, pattern in _KINDS.items() if re.match(pattern, text_apart, re.IGNORECASE)), "other")
    return Name(text, kind, _unit(unit[0]) if unit else "")


def names_in(heading: str) -> list[Name]:
    """Split a heading into names, each with the unit that follows it."""
    text = re.sub(
        r"^columns?\s*:|(?<!\S)\(?[1-9][:)]|[\"'$\\]", " ", normalize("NFKC", heading).strip(), flags=re.IGNORECASE
    )
    name = rf"[^\s,;|\[(]+(?:\s*(?:\[[^\]]*\]|\([^)]*\))|\s+(?:in\s+|/\s*)?{_UNIT})*"
    return [name_of(word) for word in re.findall(name, text, re.IGNORECASE)]


def stated_unit(heading: str) -> str:
    """Return the unit that a line gives the momenta, UNCLEAR_UNIT if it only mentions one, or nothing.

    A unit after a number belongs to that number, as in "cutoff 500 MeV".
    """
    stated = {_unit(match[1]) for match in _STATEMENT.finditer(_JOINED_UNIT.sub(r" \1 ", heading))}
    if "fm" in stated:
        return "fm"
    if stated:
        return stated.pop() if len(stated) == 1 else UNCLEAR_UNIT
    mentions_unit = re.search(r"(?<![\d\s\])])\s*\b[MG]eV\s*/\s*c\b", heading, re.IGNORECASE)
    if not mentions_unit or "fm" in heading:
        return ""
    is_unit_of_a_setting = re.search(r"c\W*[:=]\s*\d", heading)  # as in "cutoff (MeV/c): 500"
    return "" if is_unit_of_a_setting else UNCLEAR_UNIT
