"""The Argonne v18 nucleon–nucleon potential in momentum space, after Veerasamy and Polyzou (2011).

Units are MeV and fm. The names below are the public interface; the modules they come from are not.
"""

from av18model import old_pickles as _old_pickles
from av18model.accuracy import absolute_error, peak_error, relative_error
from av18model.checking.check import check_matrices
from av18model.codegen.source_file import source_code
from av18model.comparison import Comparison
from av18model.electromagnetic import radial_em
from av18model.expansions.chebyshev import Chebyshev
from av18model.expansions.expansion import Expansion
from av18model.expansions.poles import Poles
from av18model.expansions.rational import Rational
from av18model.functions import LABELS
from av18model.observables.deuteron.bound_state import Deuteron, deuteron
from av18model.observables.deuteron.budget import deuteron_weights, error_budget
from av18model.observables.deuteron.solution import NoDeuteronError
from av18model.observables.scattering.measured import scatter, total_cross_section
from av18model.observables.scattering.phases import low_energy, phase_shifts
from av18model.pacing import checkpoint
from av18model.reading.mesh_file import read_mesh
from av18model.strong import radial
from av18model.transforms.em_transform import transform_em
from av18model.transforms.transform import Transform
from av18model.version import __version__
from av18model.waves.matrices import partial_wave, partial_wave_parts, partial_waves
from av18model.waves.mesh import Mesh, gauss_mesh
from av18model.waves.operators import operators, potential
from av18model.writing.matrix_file import save_matrix
from av18model.writing.nuhamil import save_nuhamil

_old_pickles.register_old_names()

__all__ = [
    "LABELS",
    "Chebyshev",
    "Comparison",
    "Deuteron",
    "Expansion",
    "Mesh",
    "NoDeuteronError",
    "Poles",
    "Rational",
    "Transform",
    "__version__",
    "absolute_error",
    "check_matrices",
    "checkpoint",
    "deuteron",
    "deuteron_weights",
    "error_budget",
    "gauss_mesh",
    "low_energy",
    "operators",
    "partial_wave",
    "partial_wave_parts",
    "partial_waves",
    "peak_error",
    "phase_shifts",
    "potential",
    "radial",
    "radial_em",
    "read_mesh",
    "relative_error",
    "save_matrix",
    "save_nuhamil",
    "scatter",
    "source_code",
    "total_cross_section",
    "transform_em",
]
