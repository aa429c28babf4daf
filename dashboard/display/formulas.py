"""LaTeX as the MathML that browsers set without a script, which is less than the converter writes."""

import html
import re
import unicodedata
from functools import cache, lru_cache

from latex2mathml.converter import convert

# Environments that the converter knows by another name.
_RENAMED = {
    **dict.fromkeys(("aligned", "eqnarray", "eqnarray*"), "align*"),
    **dict.fromkeys(("gathered", "gather", "gather*"), "matrix"),
}
_ENVIRONMENTS = re.compile(r"align\*?|split|cases|array|(small|[pbBvV])?matrix\*?|equation\*?|displaymath")
_TOKEN = re.compile(r"<(mi|mn|mo|mtext)\b([^<>]*)(?<!/)>([^<]*)</\1>")
_STYLE_WORDS = {"BOLD", "ITALIC", "SCRIPT", "FRAKTUR", "DOUBLE-STRUCK", "SANS-SERIF", "MONOSPACE"}


class FormulaError(ValueError):
    """`part` is the piece of LaTeX that is to blame."""

    def __init__(self, part: str, complaint: str) -> None:
        super().__init__(f"{part} {complaint}")
        self.part = part


@cache
def _alphabets() -> dict[tuple[frozenset[str], str], str]:
    """Return Unicode's mathematical letters by their style and plain letter. A few stand in an older block."""
    letters = {}
    for letter in map(chr, [*range(0x2102, 0x2135), *range(0x1D400, 0x1D800)]):
        if (origin := unicodedata.decomposition(letter)).startswith("<font>"):
            name = unicodedata.name(letter).replace("BLACK-LETTER", "FRAKTUR").replace("PLANCK", "ITALIC")
            letters[frozenset(_STYLE_WORDS.intersection(name.split())), chr(int(origin.split()[1], 16))] = letter
    return letters


def _styled(text: str, variant: str) -> str:
    style, letters = frozenset(word for word in _STYLE_WORDS if word in variant.upper()), _alphabets()
    # Digits have no italic.
    return "".join(letters.get((style, one)) or letters.get((style - {"ITALIC"}, one), one) for one in text)


def _token(match: re.Match[str]) -> str:
    """Browsers know no `mathvariant` but normal, so the others become letters of their own."""
    tag, attributes, text = match[1], match[2], html.unescape(match[3])
    if unknown := re.search(r"\\[a-zA-Z]+", text):
        raise FormulaError(unknown[0], "is not a known command" if tag != "mtext" else "cannot stand within text")
    variant = re.search(r' mathvariant="(?!normal)([\w-]+)"', attributes)
    if variant and tag == "mtext":
        look = {"bold": "font-weight:bold", "italic": "font-style:italic", "monospace": "font-family:monospace"}
        attributes = attributes.replace(variant[0], f' style="{look.get(variant[1], "")}"')
    elif variant:
        attributes, text = attributes.replace(variant[0], ""), _styled(text, variant[1])
    elif tag == "mi" and not attributes and re.fullmatch("[Α-Ω]", text):  # upright, as in LaTeX
        attributes = ' mathvariant="normal"'
    elif tag == "mi" and not attributes and re.fullmatch("[a-z]{2,}", text):  # sin, exp and their like
        attributes = ' style="padding-inline:.12em"'
    return f"<{tag}{attributes}>{html.escape(text, quote=False)}</{tag}>"


def _for_the_converter(latex: str) -> str:
    # It passes the contents of \text and the attributes of \href through as they are.
    if barred := re.search(r"\\(href|style|class)", latex):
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
    return re.sub(r"\\(begin|end)\{([^{}]*)\}", lambda m: rf"\{m[1]}{{{_RENAMED.get(m[2], m[2])}}}", latex)


def mathml(latex: str, block: bool = False) -> str:
    """Return a formula as MathML, or raise FormulaError."""
    prepared, opening = _for_the_converter(latex), latex.strip().split("\n")[0][:40]
    try:
        converted = str(convert(prepared, display="block" if block else "inline"))
    except Exception:  # the converter's errors share no base class
        raise FormulaError(opening, "cannot be read as LaTeX") from None
    if 'linebreak="newline"' in converted or "<mi>&</mi>" in converted:
        raise FormulaError(opening, r"needs \begin{aligned} … \end{aligned} for its & or \\")
    return _TOKEN.sub(_token, converted)


@lru_cache(maxsize=512)
def formula(latex: str, block: bool = False) -> str:
    """Return a formula as MathML; or as it was typed, if it cannot be set."""
    try:
        return mathml(latex, block)
    except FormulaError:
        return f"<code>{html.escape(latex)}</code>"
