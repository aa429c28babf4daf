"""Symbols spelt out in ASCII, for a stream whose encoding lacks them."""

import re
import unicodedata

_PLAIN = {
    "−": "-",
    "–": "-",
    "⁄": "/",
    "’": "'",
    "′": "'",
    "×": "x",
    "·": ".",
    "°": "deg",
    "⚠": "!",
    "\u0303": "~",
    "ħ": "hbar",
    "√": "sqrt ",
    "⟨": "<",
    "⟩": ">",
}
# A raised number after a letter, a digit or a bracket. The ³ of ³S₁ is no exponent.
_EXPONENT = re.compile(r"(?<=[\w)])[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")


def _spelt_symbol(symbol: str) -> str:
    name = unicodedata.name(symbol, "")
    if symbol.isascii() or symbol in _PLAIN:
        return _PLAIN.get(symbol, symbol)
    if name.startswith("GREEK"):
        letter = name.split()[-1].replace("LAMDA", "LAMBDA")
        return letter.lower() if "SMALL" in name else letter.title()
    return f"\\u{ord(symbol):04x}"


def spelt_out(text: str) -> str:
    """Return the text in ASCII."""
    return "".join(map(_spelt_symbol, unicodedata.normalize("NFKD", text)))


def _can_encode(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


def fit_for(encoding: str, text: str) -> str:
    """Return the text with those symbols spelt out that the encoding lacks."""
    if _can_encode(text, encoding):
        return text

    def exponent(match: re.Match[str]) -> str:
        # Without the caret, 10⁻⁸ would read as a subtraction.
        return match[0] if _can_encode(match[0], encoding) else f"^{spelt_out(match[0])}"

    text = _EXPONENT.sub(exponent, text)
    return "".join(symbol if _can_encode(symbol, encoding) else spelt_out(symbol) for symbol in text)
