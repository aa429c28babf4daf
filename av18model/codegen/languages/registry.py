"""The modules that write each language. They have the same names."""

from av18model.codegen.languages import c, c_potential, fortran, fortran_potential, python, python_potential
from av18model.expansions.code_numbers import WRITERS

LANGUAGES = {"c": c, "fortran": fortran, "python": python}
POTENTIALS = {"c": c_potential, "fortran": fortran_potential, "python": python_potential}

for _language, _module in LANGUAGES.items():
    for _expansion in ("chebyshev", "rational", "poles", "interpolation"):
        WRITERS[_expansion, _language] = getattr(_module, _expansion)
