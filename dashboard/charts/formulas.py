"""LaTeX as the MathML that browsers set without a script, which is less than the converter writes."""

import html
import re
import unicodedata
from functools import cache, lru_cache
from itertools import chain

from latex2mathml.converter import convert

# Environments that the converter knows by another name.
_RENAMED = {
    **dict.fromkeys(("aligned", "eqnarray", "eqnarray*"), "align*"),
    **dict.fromkeys(("gathered", "gather", "gather*"), "matrix"),
}
_ENVIRONMENTS = re.compile(r"align\*?|split|cases|array|(small|[pbBvV])?matrix\*?|equation\*?|displaymath")
# An element of MathML that holds only text: an identifier, a number, an operator or words.
_TOKEN = re.compile(r"<(?P<tag>mi|mn|mo|mtext)\b(?P<attributes>[^<>]*)(?<!/)>(?P<text>[^<]*)</(?P=tag)>")
_STYLE_WORDS = {"BOLD", "ITALIC", "SCRIPT", "FRAKTUR", "DOUBLE-STRUCK", "SANS-SERIF", "MONOSPACE"}
# Where Unicode has its mathematical letters. A few are among the older letterlike symbols.
_LETTERLIKE_SYMBOLS = range(0x2102, 0x2135)
_MATHEMATICAL_ALPHANUMERICS = range(0x1D400, 0x1D800)
# The CSS for each `mathvariant` of words within a formula.
_TEXT_STYLES = {"bold": "font-weight:bold", "italic": "font-style:italic", "monospace": "font-family:monospace"}
# An error quotes this many characters of a formula, which is enough to find it.
_QUOTED_LENGTH = 40


class FormulaError(ValueError):
    """`part` is the piece of LaTeX that is to blame."""

    def __init__(self, part: str, complaint: str) -> None:
        super().__init__(f"{part} {complaint}")
        self.part = part


@cache
def _alphabets() -> dict[tuple[frozenset[str], str], str]:
    """Return Unicode's mathematical letters by their style and plain letter."""
    letters = {}
    for code in chain(_LETTERLIKE_SYMBOLS, _MATHEMATICAL_ALPHANUMERICS):
        letter = chr(code)
        # A styled letter decomposes into the code of its plain letter: any styled A gives "<font> 0041".
        kind, _, plain_code = unicodedata.decomposition(letter).partition(" ")
        if kind == "<font>":
            # The older symbols have other names for their styles. The italic h is called PLANCK CONSTANT.
            name = unicodedata.name(letter).replace("BLACK-LETTER", "FRAKTUR").replace("PLANCK", "ITALIC")
            style = frozenset(_STYLE_WORDS.intersection(name.split()))
            plain = chr(int(plain_code, 16))
            letters[style, plain] = letter
    return letters


def _in_variant(text: str, variant: str) -> str:
    """Return the text in the letters of a `mathvariant`, such as bold-italic, as far as Unicode has them."""
    letters = _alphabets()
    style = frozenset(word for word in _STYLE_WORDS if word in variant.upper())
    upright = style - {"ITALIC"}  # digits have no italic
    return "".join(letters.get((style, plain)) or letters.get((upright, plain), plain) for plain in text)


def _token_for_browsers(token: re.Match[str]) -> str:
    """Rewrite a token for browsers. They know no `mathvariant` but normal, so the others become Unicode's letters."""
    tag = token["tag"]
    attributes = token["attributes"]
    text = html.unescape(token["text"])
    command = re.search(r"\\[a-zA-Z]+", text)
    if command:
        complaint = "cannot stand within text" if tag == "mtext" else "is not a known command"
        raise FormulaError(command[0], complaint)
    variant = re.search(r' mathvariant="(?!normal)(?P<name>[\w-]+)"', attributes)
    is_bare_identifier = tag == "mi" and not attributes
    if variant and tag == "mtext":
        css = _TEXT_STYLES.get(variant["name"], "")
        attributes = attributes.replace(variant[0], f' style="{css}"')
    elif variant:
        attributes = attributes.replace(variant[0], "")
        text = _in_variant(text, variant["name"])
    elif is_bare_identifier and re.fullmatch("[Α-Ω]", text):  # Greek capitals are upright, as in LaTeX
        attributes = ' mathvariant="normal"'
    elif is_bare_identifier and re.fullmatch("[a-z]{2,}", text):  # sin, exp and their like
        attributes = ' style="padding-inline:.12em"'
    return f"<{tag}{attributes}>{html.escape(text, quote=False)}</{tag}>"


def _renamed_environment(match: re.Match[str]) -> str:
    """Return the beginning or the end of an environment, under the name that the converter knows."""
    command, name = match.groups()
    known_name = _RENAMED.get(name, name)
    return rf"\{command}{{{known_name}}}"


def _for_the_converter(latex: str) -> str:
    """Rewrite the LaTeX that the converter would get wrong, and refuse what it must not be given."""
    # It passes the contents of \text and the attributes of \href through as they are.
    barred = re.search(r"\\(href|style|class)", latex)
    if barred:
        raise FormulaError(barred[0], "is not allowed")
    latex = latex.replace("<", r"\lt ").replace(">", r"\gt ")
    # The font's prime is already raised, and as a superscript it would float away.
    latex = latex.replace("'", "′")
    latex = re.sub(r"\\(nonumber|notag)\b|\\label\{[^{}]*\}", "", latex)
    # It leaves a lone letter of \mathrm italic.
    latex = re.sub(r"\\mathrm(?:\s*\{\s*([a-zA-Z])\s*\}|\s+([a-zA-Z]))", r"{\\rm \1\2}", latex)
    for name in re.findall(r"\\begin\{([^{}]*)\}", latex):
        if name not in _RENAMED and not _ENVIRONMENTS.fullmatch(name):
            raise FormulaError(rf"\begin{{{name}}}", "is not a known environment")
    return re.sub(r"\\(begin|end)\{([^{}]*)\}", _renamed_environment, latex)


def mathml(latex: str, block: bool = False) -> str:
    """Return a formula as MathML, or raise FormulaError."""
    prepared = _for_the_converter(latex)
    first_line, _, _ = latex.strip().partition("\n")
    opening = first_line[:_QUOTED_LENGTH]
    try:
        converted = str(convert(prepared, display="block" if block else "inline"))
    except Exception:  # the converter's errors share no base class
        raise FormulaError(opening, "cannot be read as LaTeX") from None
    if 'linebreak="newline"' in converted or "<mi>&</mi>" in converted:
        raise FormulaError(opening, r"needs \begin{aligned} … \end{aligned} for its & or \\")
    return _TOKEN.sub(_token_for_browsers, converted)


@lru_cache(maxsize=512)
def formula(latex: str, block: bool = False) -> str:
    """Return a formula as MathML; or as it was typed, if it cannot be set."""
    try:
        return mathml(latex, block)
    except FormulaError:
        return f"<code>{html.escape(latex)}</code>"
