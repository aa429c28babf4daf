"""A stored Chebyshev series that stands in for the exact transform wherever millions of values of q are needed."""

from av18model import stored
from av18model.numerics.arrays import FloatArray

# The edges in fm⁻¹, and the number of terms in each interval. The functions fall steeply with q, so the intervals are
# short enough for the series to keep the relative accuracy of the quadrature.
EDGES = (0.0, 1.0, 2.5, 5.0, 9.0, 14.0, 21.0, 30.0, 45.0, 67.0, 100.0, 200.0)
TERMS = 32


def exact(q: FloatArray) -> FloatArray:
    """Return the 24 functions for q from 0 to 200 fm⁻¹, without checking q."""
    return stored.load_series("transform")(q)
