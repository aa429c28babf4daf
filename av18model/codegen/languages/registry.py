"""The modules that write each language. They have the same names."""

from av18model.codegen.languages import c, c_potential, fortran, fortran_potential, python, python_potential

LANGUAGES = {"c": c, "fortran": fortran, "python": python}
POTENTIALS = {"c": c_potential, "fortran": fortran_potential, "python": python_potential}
