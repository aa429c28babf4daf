"""A generated file: an expansion's code under a header that says what it is and how good."""

import inspect
import shlex
import textwrap
from pathlib import Path
from typing import Any

import numpy as np
import param

from av18model import limits
from av18model.accuracy import worst_errors
from av18model.codegen.languages import c, c_potential, fortran
from av18model.codegen.languages.comments import visible
from av18model.codegen.languages.registry import LANGUAGES, POTENTIALS
from av18model.codegen.source_assessment import standard_test_in_ascii
from av18model.codegen.source_potential import measured_errors, projection
from av18model.definition.functions import FUNCTIONS
from av18model.expansions.expansion import Expansion
from av18model.expansions.fitted import Fitted, potential_of
from av18model.expansions.keys import key_of, option_of, parameter_key, table_key
from av18model.expansions.setting_text import name_of_choice
from av18model.numerals import write_number
from av18model.params.parameters import Edges, Terms, is_ours
from av18model.version import __version__


def file_name(language: str, potential: bool = False) -> str:
    return f"av18_{'potential' if potential else 'coefficients'}{LANGUAGES[language].SUFFIX}"


def _option(key: str, parameter: param.Parameter, value: Any) -> str:
    if isinstance(parameter, param.Boolean):
        text = "" if value else "off" if parameter.default else None
    elif isinstance(parameter, param.Selector):
        name = name_of_choice(parameter, value)
        text = None if name is None else shlex.quote(name)
    elif isinstance(parameter, param.Number | Edges | Terms) and value is not None:
        numbers = np.atleast_1d(value)
        text = ",".join(map(write_number, numbers[:1] if len(set(numbers)) == 1 else numbers))
    else:
        text = None
    return "" if text is None or parameter.constant else f" {option_of(key)} {text}".rstrip()


def _table_options(form: Fitted) -> str:
    file = form.table_file or "FILE.csv"
    # The dashboard's class for a file is named for its key.
    key = table_key(file) if is_ours(form.kind) else key_of(form.kind)
    could_be_misread = file.startswith("-") or "." not in file
    path = f"./{file}" if could_be_misread else file
    return f"--form {shlex.quote(path)} {option_of(f'{key}_degree')} {form.values['degree']}"


def options_of(form: Fitted) -> str:
    """Return the command-line options that choose this expansion."""
    if form.table_file is not None:
        return _table_options(form)
    kind = form.kind
    if is_ours(kind):
        name = key_of(kind)
    else:
        file = getattr(inspect.getmodule(kind), "__file__", None) or "FILE.py"
        name = shlex.quote(f"{Path(file).name}:{kind.__name__}")
    values = form.values.items()
    return f"--form {name}" + "".join(_option(parameter_key(kind, n), kind.param[n], v) for n, v in values)


def _on_the_potential(form: Fitted, language: str) -> list[str]:
    return [
        *(f"{call}." for call in POTENTIALS[language].USAGE),
        "av18_potential and av18_partial_waves give the strong force, in MeV fm^3 for momenta in fm^-1. "
        "tz is +1 for pp, 0 for np and -1 for nn. "
        "The spin basis is uu, ud, du, dd. The partial waves are the singlet, the uncoupled triplet, and "
        "(l_out, l_in) = (j-1, j-1), (j-1, j+1), (j+1, j-1), (j+1, j+1); 3P0 is the last, and a wave that does not "
        "exist is 0. An element is (2/pi) i^(l_in - l_out) times the integral of r^2 j(k_out r) V j(k_in r) dr, "
        "for the measure k^2 dk.",
        "Past k = 100 in the operator form, past k = 100000 or j = 19 in the partial waves, and for a tz or an isospin "
        "that there is not, the result is NaN.",
        measured_errors(form),
    ]


def _header(form: Fitted, usage: str, invalid: str, command: str, more: list[str], q_max: float) -> list[str]:
    """Return the lines of the opening comment."""
    low, high = form.q_range
    high = max(high, q_max)
    method, outside = form._code_remarks()
    errors = worst_errors(form, high, low)
    paragraphs = [
        f"The strong force in momentum space, as 24 functions of q in fm^-1. The potential is {potential_of(form)}.",
        "<k'|V|k> = sum_m v_m(q) O_m, with q = |k' - k| and plane waves normalised to delta^3(k' - k).",
        "Wiringa, Stoks, Schiavilla, Phys. Rev. C 51, 38 (1995); Veerasamy, Polyzou, arXiv:1106.1934.",
        "The potential is for the non-relativistic Schroedinger or Lippmann-Schwinger equation. The caller must not "
        "add relativistic factors such as sqrt(M/E), as programs written for the Bonn potentials often do.",
        usage,
        f"Method: {method}, {form.coefficient_count} coefficients.",
        f"Measured error: at most {errors.max():.2e} of a function's peak, for q from {low:g} to {high:g}, "
        "against the converged Fourier-Bessel transform. The table has it for each function.",
        f"Outside the range: {outside} {invalid}",
        standard_test_in_ascii(form),
        *more,
    ]
    lines = [line for text in paragraphs for line in (*textwrap.wrap(visible(text), 96), "")]
    lines.append("place  label  unit      error     operator O_m")
    for place, (function, error) in enumerate(zip(FUNCTIONS, errors, strict=True), 1):
        lines.append(f"{place:5}  {function.label:5}  {function.structure.plain_unit}  {error:.2e}  {function.text}")
    lines += [
        "",
        "s1, s2 are the spin and t1, t2 the isospin Pauli matrices, S = (s1 + s2)/2, and tz = +1 for the proton.",
    ]
    lines += ["k' is the outgoing momentum. Places count from 1; in C and Python, index = place - 1."]
    command_lines = " \\\n".join(textwrap.wrap(visible(command), 90, break_long_words=False, break_on_hyphens=False))
    return [
        *lines,
        "",
        f"Written by av18 {__version__}. To make it again:",
        *(f"    {line}" for line in command_lines.split("\n")),
    ]


def _has_no_code(form: object, language: str) -> ValueError:
    return ValueError(
        f"form must be an expansion that has generated code in {language}, and {form} has none. "
        "A class that defines its own __call__ must define its own generated_code too"
    )


def source_text(
    form: Fitted,
    language: str,
    options: str | None = None,
    potential: bool = False,
    module: str | None = None,
    q_max: float = 0.0,
) -> str:
    """Return `source_code`, with other options in the command that makes it again.

    The error is stated up to `q_max` at least, since a fit may end below the q that it was made for.
    """
    limits.choice("language", language, LANGUAGES)
    if module is not None and language != "fortran":
        raise limits.ArgumentError("module", f"names a Fortran module, and has no meaning for the language {language}")
    code = form.generated_code(language)
    if code is None:
        raise _has_no_code(form, language)
    writer, options = LANGUAGES[language], options or options_of(form)
    usage = writer.USAGE
    if potential:
        code, options = POTENTIALS[language].with_potential(code, projection(form)), f"--potential {options}"
    if module is not None:
        code, options = fortran.with_module_name(code, module), f"--module {module} {options}"
        usage = usage.replace(f"use {fortran.MODULE},", f"use {module},")
    command = f"av18 code --language {language} {options} --out {file_name(language, potential)}"
    more = _on_the_potential(form, language) if potential else []
    header = _header(form, usage, writer.INVALID, command, more, q_max)
    parts = [writer.comment(header), code]
    if language == "c":
        others = c_potential.USAGE if potential else ()
        parts = [c.prototypes(*others), *parts, c.c_linkage(*others)]
    return "\n".join(parts)


def source_code(form: Expansion, language: str, *, potential: bool = False, module: str | None = None) -> str:
    """Generate a source file that evaluates an expansion in your own program.

    The file defines `av18_coefficients`, which gives the 24 functions at a momentum transfer q in fm⁻¹. It needs no
    library, except NumPy for Python. Its opening comment shows how to call it, and states its measured error and
    the result of `assess`.

    Parameters
    ----------
    form : Expansion
        The expansion to write, such as `Chebyshev.fit(1e-9)` or `Poles()`. A class of your own must define
        `generated_code`.
    language : {"c", "fortran", "python"}
        The language of the file: C99, Fortran 2008 or Python.
    potential : bool, optional
        Whether to add `av18_potential` and `av18_partial_waves`, which give the strong force in MeV fm³. Fortran also
        gets `av18_cpot`, for programs that were written for the Bonn potentials. The operators magnify the error of an
        expansion, so use `Chebyshev.fit(1e-12, 200)` with this. The default is False.
    module : str, optional
        The name of the Fortran module. The default is "av18".

    Returns
    -------
    str
        The text of the file.

    Raises
    ------
    ValueError
        If the language is unknown, if the expansion has no code in that language, or if `module` is not a name that
        the Fortran module can have or is given for another language.

    Examples
    --------
    >>> from pathlib import Path
    >>> import av18model as av18
    >>> text = av18.source_code(av18.Chebyshev.fit(1e-6), "fortran", module="nn_force")
    >>> "module nn_force" in text
    True
    >>> _ = Path("nn_force.f90").write_text(text)
    """
    if not isinstance(form, Expansion):
        raise _has_no_code(form, language)
    return source_text(Fitted.borrow(form), language, potential=bool(potential), module=module)
