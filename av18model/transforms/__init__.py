"""The exact functions of q: Fourier–Bessel transforms of the strong and the electromagnetic terms."""

from av18model.transforms.exact import exact
from av18model.transforms.force import AV18, FORCE_NAMES, FixedForce, peaks
from av18model.transforms.transform import integrand
