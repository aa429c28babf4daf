"""Numbers as people and their programs write them."""

import re

_SIGNS = str.maketrans("−–", "--")
# Fortran writes 1.0D-3, and drops the letter altogether from a three-digit exponent.
_NUMBER = re.compile(r"([+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+))(?:[eEdD]([+-]?[0-9]{1,4})|([+-][0-9]{3}))?")


def read_number(text: str) -> float | None:
    """Return the one number that the text spells, with a decimal point or comma; None if it spells none."""
    match = _NUMBER.fullmatch(text.strip().translate(_SIGNS)) if len(text) < 100 else None
    if not match:
        return None
    return float(f"{match[1].replace(',', '.')}e{match[2] or match[3] or 0}")


def write_number(value: float) -> str:
    """Return the shortest text that reads back as the same number."""
    return re.sub(r"\.0$|(?<=e-)0|(?<=e)\+0?", "", repr(float(value)))


def counted(count: int, noun: str) -> str:
    """Return "1 term" or "2 terms"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(words: list[str], last: str = "and") -> str:
    """Return "a, b and c"."""
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
