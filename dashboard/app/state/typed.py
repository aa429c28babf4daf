"""Numbers, lists and words as people type them into a field, a link or a command line."""

import math
import re
import reprlib
from collections.abc import Sequence

from av18model import limits
from av18model.notation import read_number

_LONGEST = 50_000
_IN_ONE_MEV = {"ev": 1e6, "kev": 1e3, "mev": 1.0}


def number(name: str, text: str, most: float = 0.0) -> float:
    """Read one number. A comma in it is a decimal comma, unless it could mark thousands of a number up to `most`."""
    value = read_number(text)
    if value is None:
        raise limits.ArgumentError(name, f"must be a finite number, not {reprlib.repr(text)}")
    if re.fullmatch(r"\+?[1-9][0-9]{0,2},[0-9]{3}", text.strip()) and (value.is_integer() or 1000 * value <= most):
        raise limits.ArgumentError(name, f"{text.strip()} could be thousands or a decimal; write it without the comma")
    return value


def energy(name: str, text: str) -> float:
    """Read a number with the unit eV, keV or MeV, and return it in MeV."""
    match = re.fullmatch(r"(?P<number>.*?)\s*(?P<unit>[kM]?eV|k?ev|KeV|KEV|EV|Mev|MEV)", text.strip()[:200])
    if not match or read_number(match["number"]) is None:
        raise limits.ArgumentError(
            name, f"must be a number with the unit eV, keV or MeV, such as 1eV, not {reprlib.repr(text)}"
        )
    return number(name, match["number"], most=math.inf) / _IN_ONE_MEV[match["unit"].lower()]


def angle(name: str, text: str) -> float:
    """Read a number of degrees, with or without its unit."""
    return number(name, re.sub(r"(°|º|deg(rees?)?)$", "", text.strip()))


def numbers(name: str, text: str) -> tuple[float, ...]:
    """Read a list separated by commas, spaces or semicolons. If it has semicolons, a comma is a decimal comma."""
    if len(text) > _LONGEST:
        raise limits.ArgumentError(name, f"is too long: {len(text)} characters")
    body = text.strip().strip("()[]").strip().rstrip(",;")
    if ";" in body:
        fields = body.split(";")
    elif re.search(r"[0-9],[0-9]", body) and re.search(r"[0-9]\s+[0-9]", body):
        raise limits.ArgumentError(
            name,
            f"{reprlib.repr(text)} mixes blanks and commas, so a comma could be a decimal mark; "
            "write 0, 2.5, 10 or 0; 2,5; 10",
        )
    else:
        fields = re.split(r"\s*,\s*|\s+", body)
    values = [read_number(field) for field in fields]
    if None in values:
        bad = fields[values.index(None)].strip()
        cause = f"{reprlib.repr(bad)} is not one" if bad else "one is missing"
        raise limits.ArgumentError(name, f"must be a list of finite numbers, but {cause}")
    return tuple(value for value in values if value is not None)


def span(name: str, text: str) -> tuple[float, ...]:
    """Read a range, written as a list or as `0-25`, `0 to 25` or `0..25`."""
    ends = re.split(r"(?<=[0-9])\s*(?:to|\.\.|[-–:…])\s*(?=[0-9.])", text.strip()[:200])
    return tuple(number(name, end) for end in ends) if len(ends) == 2 else numbers(name, text)


def switch(name: str, text: str) -> bool:
    word = text.strip().lower()
    if word not in ("on", "off", "true", "false", "yes", "no", "1", "0"):
        raise limits.ArgumentError(name, f"must be on or off, not {reprlib.repr(text)}")
    return word in ("on", "true", "yes", "1")


def words(name: str, text: str, longest: int = 1000) -> str:
    if len(text) > longest:
        raise limits.ArgumentError(name, f"is too long: {reprlib.repr(text)}")
    return text.strip()


def _plain(word: str) -> str:
    return word.strip().lower().replace("-", "_").replace(" ", "_")


def choice(name: str, text: str, offered: Sequence[str]) -> str:
    """Read one of the offered words, whatever the case of the text and however its parts are joined."""
    if text in offered:
        return text
    found = next((word for word in offered if _plain(word) == _plain(text)), text)
    limits.choice(name, found, offered)
    return found


def choices(name: str, text: str, offered: Sequence[str]) -> list[str]:
    """Read any number of the offered words, and return them in the order in which they are offered."""
    chosen = {choice(name, word, offered) for word in re.findall(r"[^\s,;]+", text)}
    return [word for word in offered if word in chosen]


def columns(name: str, text: str) -> tuple[int, ...] | None:
    """Read the column of k and perhaps that of the weights, or nothing."""
    if not text.strip():
        return None
    chosen = tuple(limits.Limit(1, 9999, whole=True).count(name, value) for value in numbers(name, text))
    if not len(chosen) == len(set(chosen)) <= 2:
        raise limits.ArgumentError(name, "must be the column of k, or that and another for the weights, like 2,3")
    return chosen
