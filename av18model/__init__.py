"""The Argonne v18 nucleon–nucleon potential in momentum space.

Following Veerasamy and Polyzou (arXiv:1106.1934), the potential is a sum of 24 operators, each times a function of the
momentum transfer q. An *expansion* approximates those 24 functions with stored coefficients. Where a function has an
argument `form`, it takes an expansion or a `Force`, and its default is the exact potential. Energies are in MeV,
lengths in fm, and momenta in fm⁻¹.

The 24 functions
    Transform, Chebyshev, Rational, Poles, Interpolation; tabulated, Expansion and checkpoint, for your own
AV8′, AV6′ and AV4′, and the force with some of its parts changed
    Force
Judging and choosing an expansion and a mesh by the physics
    assess, choose_expansion, choose_mesh
The errors of an expansion
    Comparison, absolute_error, relative_error, peak_error, error_budget, deuteron_weights
The potential
    potential, operators, partial_wave, partial_waves, partial_wave_parts, transform_em
In coordinate space
    radial, radial_em, channel_potential
Observables
    deuteron, Deuteron, NoDeuteronError, phase_shifts, low_energy, scatter, total_cross_section
Meshes
    Mesh, gauss_mesh, graded_mesh, tangent_mesh, hyperbolic_mesh, read_mesh
Files
    save_matrix, save_nuhamil, source_code, check_matrices

These names keep working from release to release. The submodules that they come from are internal, and may move.

Attributes
----------
LABELS : tuple of str
    The labels of the 24 functions, in the order in which every array has them: "1" to "8", "9b" to "14b", "15" to
    "18", and "9a" to "14a". That is the order of the paper's Tables 4–7.
__version__ : str
    The version of av18.

Examples
--------
>>> import av18model as av18
>>> functions = av18.Transform()(1.0)  # at q = 1 fm⁻¹
>>> print(f"{functions[av18.LABELS.index('6')]:.6f} MeV fm⁵")
0.286046 MeV fm⁵
>>> print(f"{av18.deuteron(em=True).energy:.6f} MeV")
-2.224574 MeV
"""

from av18model import pickles as _pickles
from av18model.checking.check import check_matrices
from av18model.choosing.choices import choose_expansion, choose_mesh
from av18model.choosing.standard_test import assess
from av18model.codegen.source_file import source_code
from av18model.comparison import Comparison
from av18model.definition.electromagnetic import radial_em
from av18model.definition.functions import LABELS
from av18model.definition.strong import radial
from av18model.expansions.accuracy import absolute_error, peak_error, relative_error
from av18model.expansions.chebyshev import Chebyshev
from av18model.expansions.expansion import Expansion
from av18model.expansions.interpolation import Interpolation
from av18model.expansions.poles import Poles
from av18model.expansions.rational import Rational
from av18model.files.matrix_file import save_matrix
from av18model.files.mesh_file import read_mesh
from av18model.files.nuhamil import save_nuhamil
from av18model.files.table_file import tabulated
from av18model.observables.deuteron.bound_state import Deuteron, deuteron
from av18model.observables.deuteron.budget import deuteron_weights, error_budget
from av18model.observables.deuteron.solution import NoDeuteronError
from av18model.observables.scattering.measured import scatter, total_cross_section
from av18model.observables.scattering.phases import low_energy, phase_shifts
from av18model.pacing import checkpoint
from av18model.transforms.em_transform import transform_em
from av18model.transforms.force import Force
from av18model.transforms.transform import Transform
from av18model.version import __version__
from av18model.waves.in_space import channel_potential
from av18model.waves.mapped_meshes import graded_mesh, hyperbolic_mesh, tangent_mesh
from av18model.waves.matrices import partial_wave, partial_wave_parts, partial_waves
from av18model.waves.mesh import Mesh, gauss_mesh
from av18model.waves.operators import operators, potential

__all__ = [
    "LABELS",
    "Chebyshev",
    "Comparison",
    "Deuteron",
    "Expansion",
    "Force",
    "Interpolation",
    "Mesh",
    "NoDeuteronError",
    "Poles",
    "Rational",
    "Transform",
    "__version__",
    "absolute_error",
    "assess",
    "channel_potential",
    "check_matrices",
    "checkpoint",
    "choose_expansion",
    "choose_mesh",
    "deuteron",
    "deuteron_weights",
    "error_budget",
    "gauss_mesh",
    "graded_mesh",
    "hyperbolic_mesh",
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
    "tabulated",
    "tangent_mesh",
    "total_cross_section",
    "transform_em",
]

_pickles.fix_names({name: globals()[name] for name in __all__ if callable(globals()[name])})
