"""Put a generated file together."""

from av18model import limits
from av18model.codegen import c, contents, fortran, python
from av18model.files.numerals import write_number
from av18model.forms.chebyshev import Chebyshev
from av18model.forms.rational import Rational

LANGUAGES = {"c": c, "fortran": fortran, "python": python}


def file_name(language: str) -> str:
    return f"av18_coefficients{LANGUAGES[language].SUFFIX}"


def _assemble(form: Chebyshev | Rational, language: str, options: str) -> str:
    limits.choice("language", language, LANGUAGES)
    writer = LANGUAGES[language]
    command = f"av18 code --language {language} {options} --out {file_name(language)}"
    header = writer.comment(contents.header(form, writer.USAGE, writer.INVALID, command))
    if isinstance(form, Rational):
        return "\n".join([header, *writer.rational(contents.families(form), float(form.scale))])
    return "\n".join([header, *writer.chebyshev(contents.pieces(form))])


def source_code(form: Chebyshev | Rational, language: str) -> str:
    """Return one self-contained file in "c", "fortran" or "python" that evaluates the expansion."""
    if not isinstance(form, Chebyshev | Rational):
        raise ValueError(f"form must be a Chebyshev or a Rational expansion, not {form}")
    return _assemble(form, language, contents.options_for(form))


def fitted_source_code(tolerance: float, q_max: float, language: str) -> str:
    """Return the same for `Chebyshev.fit`, with the tolerance in the command that makes it again."""
    form = Chebyshev.fit(tolerance, q_max)
    return _assemble(form, language, f"--tolerance {write_number(tolerance)} --q-max {write_number(q_max)}")
