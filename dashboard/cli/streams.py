"""Standard output and error that lose no symbol, whatever the locale."""

import codecs
import io
import sys
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

_PLAIN = {"−": "-", "–": "-", "⁄": "/", "’": "'", "′": "'", "×": "x", "·": ".", "°": "deg", "⚠": "!", "\u0303": "~"}


def _spelt(symbol: str) -> str:
    name = unicodedata.name(symbol, "")
    if symbol.isascii() or symbol in _PLAIN:
        return _PLAIN.get(symbol, symbol)
    if name.startswith("GREEK"):
        letter = name.split()[-1].replace("LAMDA", "LAMBDA")
        return letter.lower() if "SMALL" in name else letter.title()
    return f"\\u{ord(symbol):04x}"


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelt, unicodedata.normalize("NFKD", error.object[error.start : error.end]))), error.end


def keep_symbols() -> None:
    """A file or a pipe gets UTF-8. A terminal keeps its encoding, and a symbol that it lacks is spelt out."""
    codecs.register_error("av18", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="av18")


def warn(message: object) -> None:
    print(f"warning: {message}", file=sys.stderr)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Print the library's warnings as one line each, without their place in the code."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = lambda message, *place, **more: warn(message)
        yield
