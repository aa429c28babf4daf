"""Turn the bytes of a user's file into text, however it was saved."""

import codecs
import re

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19]")
# The opening of a file shows what kind it is. A matrix may have 200 MB, which would take long to search.
_OPENING = 1_000_000


def decode(data: bytes, errors: str = "replace") -> str:
    """Return the text, with plain newlines.

    Numbers are ASCII in every code page, so by default an unknown one is let through: it can spoil only
    a comment or a title.
    """
    data = data.removeprefix(codecs.BOM_UTF8)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    opening = data[:_OPENING]
    # In UTF-16 without a mark, every other byte of a number is 0.
    if encoding == "utf-8" and opening.count(0) > len(opening) // 4:
        encoding = "utf-16-le" if opening[1::2].count(0) > opening[::2].count(0) else "utf-16-be"
    text = data.decode(encoding, errors).rstrip("\x1a\0")
    if _CONTROL_CHARACTER.search(text, 0, _OPENING):
        raise ValueError("this is not a text file; save it as plain text")
    for old, new in (("\ufeff", ""), ("\u200b", ""), ("\r\r\n", "\n"), ("\r\n", "\n"), ("\r", "\n")):
        if old[0] in text:  # one character is much quicker to search for
            text = text.replace(old, new)
    return text
