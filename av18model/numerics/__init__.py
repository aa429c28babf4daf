"""Numerical tools that know nothing of the potential."""

from av18model.numerics.arrays import Array, ComplexArray, FloatArray, read_only
