"""The module that writes each language. They have the same names."""

from av18model.codegen import c, fortran, python

LANGUAGES = {"c": c, "fortran": fortran, "python": python}
