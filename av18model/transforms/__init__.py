"""The exact functions of q: Fourier–Bessel transforms of the strong and the electromagnetic terms."""

from av18model.transforms.exact import exact, peaks
from av18model.transforms.transform import integrand
