"""Numbers and lists as people write them, and as a reader wants them."""

import math
import re
import unicodedata
from decimal import Decimal

import numpy as np

_SIGNS = str.maketrans("−–", "--")
# Fortran writes 1.0D-3, and drops the letter altogether from a three-digit exponent.
_NUMBER = re.compile(r"([+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+))(?:[eEdD]([+-]?[0-9]{1,4})|([+-][0-9]{3}))?")

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_ASCII_SIGNS = str.maketrans("−–’′×·⟨⟩", "--''x.<>") | str.maketrans({"°": "deg", "ħ": "hbar", "π": "pi", "√": "sqrt "})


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


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_RAISED)


def short(value: float, figures: int = 2) -> str:
    """Return a number to so many significant figures: 0.071, 1500, 3.2×10⁻⁸."""
    if value == 0 or not math.isfinite(value):
        return f"{value + 0.0:g}"
    mantissa, power = f"{value:.{figures - 1}e}".split("e")
    if -3 <= int(power) <= 4:
        text = f"{float(f'{mantissa}e{power}'):.{max(0, figures - 1 - int(power))}f}"
    else:
        text = f"{mantissa}×{power_of_ten(int(power))}"
    return text.replace("-", "−")


def rounded(value: float, figures: int) -> float:
    """Return a number rounded to so many significant figures."""
    return float(f"{value:.{figures}g}")


def positional(value: float, figures: int | None = None) -> str:
    """Return a number without a power of ten or zeros at its end. By default it has all its figures."""
    return np.format_float_positional(value, precision=figures, fractional=False, trim="-")


def in_full(value: float) -> str:
    """Return a number that a user has typed, such as a tolerance, as `short` writes it with all its figures."""
    return short(value, len(Decimal(repr(value)).normalize().as_tuple().digits))


def energy(mev: float, figures: int | None = None) -> str:
    unit, factor = ("eV", 1e6) if abs(mev) < 1e-3 else ("keV", 1e3) if abs(mev) < 1 else ("MeV", 1.0)
    return f"{short(mev * factor, figures or (3 if abs(mev) > 1e-5 else 2))} {unit}"


def energy_shift(mev: float) -> str:
    """Return a signed shift in eV, keV or MeV."""
    if abs(mev) < 1e-9:
        return "less than 0.001 eV"
    return f"{'+' if mev > 0 else ''}{energy(mev)}"


def share(value: float) -> str:
    """Return a share of a whole: 7.3 % if it is large, and 3.2×10⁻⁸ if it is small."""
    return f"{short(100 * value)}\u00a0%" if value >= 1e-3 else short(value)


def degrees(value: float, figures: int = 2) -> str:
    """Return an angle. After a power of ten, the sign ° would read as one more digit of the exponent."""
    text = short(value, figures)
    return f"{text} degrees" if "×" in text else f"{text}°"


def fixed(value: float, places: int) -> str:
    return f"{value:z.{places}f}".replace("-", "−")


def figures_for(span: tuple[float, ...], steps: int) -> int:
    """Return the significant figures that tell so many equal steps across a range apart."""
    return math.ceil(math.log10(span[1] * steps / (span[1] - span[0]))) + 1


def in_ascii(text: str) -> str:
    """Return a sentence for a file or a stream that may hold nothing else. An unusual symbol becomes its escape."""
    # Without the caret, 10⁻⁸ would read as a subtraction. The ³ of ³S₁ is no exponent.
    with_carets = re.sub(r"(?<=[\w)])([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)", r"^\1", text)
    plain = unicodedata.normalize("NFKD", with_carets).translate(_ASCII_SIGNS)
    return plain.encode("ascii", "backslashreplace").decode()
