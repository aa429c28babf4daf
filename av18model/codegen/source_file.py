"""A generated file: an expansion's code under a header that says what it is and how good."""

import math
import textwrap

from av18model import limits
from av18model.choosing.sentences import binds_too_deeply, spurious_nearby
from av18model.choosing.shifts import END, ENERGY_RESOLUTION, PHASE_RESOLUTION
from av18model.choosing.standard_test import assess
from av18model.codegen import c, fortran, python, source_potential
from av18model.codegen.pieces import visible
from av18model.codegen.source_potential import measured_errors, projection
from av18model.definition.functions import FUNCTIONS
from av18model.expansions.accuracy import worst_errors
from av18model.expansions.chebyshev import ForceFit
from av18model.expansions.code_numbers import WRITERS
from av18model.expansions.expansion import Expansion
from av18model.expansions.fitted import Fitted, potential_of
from av18model.notation import rounded
from av18model.observables.deuteron.budget import EV_PER_MEV
from av18model.transforms.force import Force, force_of
from av18model.version import __version__

LANGUAGES = {"c": c, "fortran": fortran, "python": python}


for _language, _module in LANGUAGES.items():
    for _expansion in ("chebyshev", "rational", "poles", "interpolation"):
        WRITERS[_expansion, _language] = getattr(_module, _expansion)


def _figure(value: float, uncertainty: float, resolution: float, unit: str, sign: str = "") -> str:
    if abs(value) < resolution:
        return f"less than {resolution:g} {unit}"
    return f"{rounded(value, 3):{sign}g} {unit} (uncertain by {rounded(max(uncertainty, resolution), 1):g})"


def standard_test_in_ascii(form: Fitted) -> str:
    opening = "Standard test (np, J up to 2, 0.1 to 350 MeV, against the exact potential):"
    try:
        result = assess(form)
    except ValueError as error:
        cause = str(error).encode("ascii", "backslashreplace").decode()
        return f"{opening} it could not be run. {cause}"
    if not result._has_deuteron:
        deuteron = "the force itself binds no deuteron"
    elif math.isnan(result.deuteron):
        deuteron = "the deuteron is NOT BOUND"
    else:
        shift = _figure(
            EV_PER_MEV * result.deuteron,
            EV_PER_MEV * result.deuteron_uncertainty,
            EV_PER_MEV * ENERGY_RESOLUTION,
            unit="eV",
            sign="+",
        )
        level = "the lowest level of 3S1-3D1" if spurious_nearby(result) else "the deuteron's energy"
        deuteron = f"{level} is shifted by {shift}"
    phases = _figure(result.phases, result.phases_uncertainty, PHASE_RESOLUTION, unit="degrees")
    states = "No spurious state is bound."
    if binds_too_deeply(result):
        states = "WARNING: that level is too deep to be called the deuteron."
    elif result.spurious:
        where = "" if spurious_nearby(result) else f" on a mesh that reaches far beyond k = {END:g}"
        states = f"WARNING: spurious bound states{where}: {result.spurious}."
    return f"{opening} {deuteron}, and the largest error of a phase shift or mixing angle is {phases}. {states}"


def file_name(language: str, potential: bool = False) -> str:
    return f"av18_{'potential' if potential else 'coefficients'}{LANGUAGES[language].SUFFIX}"


def _on_the_potential(form: Fitted, language: str) -> list[str]:
    return [
        *(f"{call}." for call in LANGUAGES[language].POTENTIAL_USAGE),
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
    command: str,
    potential: bool = False,
    module: str | None = None,
    q_max: float = 0.0,
) -> str:
    """Return `source_code`, with this as the command that makes it again.

    The error is stated up to `q_max` at least, since a fit may end below the q that it was made for.
    """
    limits.choice("language", language, LANGUAGES)
    if module is not None and language != "fortran":
        raise limits.ArgumentError("module", f"names a Fortran module, and has no meaning for the language {language}")
    code = form.generated_code(language)
    if code is None:
        raise _has_no_code(form, language)
    writer = LANGUAGES[language]
    usage = writer.USAGE
    if potential:
        code = writer.with_potential(code, projection(form))
    if module is not None:
        code = fortran.with_module_name(code, module)
        usage = usage.replace(f"use {fortran.MODULE},", f"use {module},")
    more = _on_the_potential(form, language) if potential else []
    header = _header(form, usage, writer.INVALID, command, more, q_max)
    parts = [writer.comment(header), code]
    if language == "c":
        others = c.POTENTIAL_USAGE if potential else ()
        parts = [c.prototypes(*others), *parts, c.c_linkage(*others)]
    return "\n".join(parts)


def source_code(form: Expansion | Force, language: str, *, potential: bool = False, module: str | None = None) -> str:
    """Generate a source file that evaluates an expansion or a force in your own program.

    The file defines `av18_coefficients`, which gives the 24 functions at a momentum transfer q in fm⁻¹. It needs no
    library, except NumPy for Python. Its opening comment shows how to call it, and states its measured error and
    the result of `assess`.

    Parameters
    ----------
    form : Expansion or Force
        The expansion to write, such as `Chebyshev.fit(1e-9)` or `Poles()`. A class of your own must define
        `generated_code`. A `Force` is written as a Chebyshev fit to that force: to 1e-9 of each function's peak up to
        q = 100 fm⁻¹ or, with `potential`, to 1e-12 up to 200 fm⁻¹.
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
    force, q_max = force_of(form) if isinstance(form, Force) else None, 0.0
    if force:
        tolerance = source_potential.TOLERANCE if potential else source_potential.USUAL_TOLERANCE
        q_max = source_potential.Q_MAX if potential else source_potential.USUAL_Q_MAX
        form = ForceFit(force, tolerance, q_max)
    if not isinstance(form, Expansion):
        raise _has_no_code(form, language)
    fitted = Fitted.borrow(form)
    keywords = (", potential=True" if potential else "") + (f", module={module!r}" if module else "")
    command = f"source_code({force or fitted}, {language!r}{keywords})"
    return source_text(fitted, language, command, bool(potential), module, q_max)
