"""Turn the bytes of a user's file into text, however it was saved."""

import codecs

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes, errors: str = "replace") -> str:
    """Return the text, with plain newlines.

    Numbers are ASCII in every code page, so by default an unknown one is let through: it can spoil only
    a comment or a title.
    """
    data = data.removeprefix(codecs.BOM_UTF8)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data.count(0) > len(data) // 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    text = data.decode(encoding, errors).rstrip("\x1a\0")
    # Plain searches are many times quicker than a pattern, which counts for a matrix of 200 MB.
    if any(chr(code) in text for code in (*range(0x09), *range(0x0E, 0x1A))):
        raise ValueError("this is not a text file; save it as plain text")
    for old, new in (("\ufeff", ""), ("\u200b", ""), ("\r\r\n", "\n"), ("\r\n", "\n"), ("\r", "\n")):
        text = text.replace(old, new) if old[0] in text else text
    return text
