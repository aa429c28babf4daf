"""Recognise a partial-wave matrix that another code wrote, and measure its error.

`search` tries every channel and convention on ten of the momenta. Each reading is a `match`, whose factor is fitted as
a weighted median, so that one bad element cannot move it.

If more than rounding is left, `radius` fits a cut on up to twelve small momenta. One pass over r gives their matrix
for every radius, and the best few radii are refined together with the factor. The two worst of those elements may be
left unexplained, so that one bad element does not hide a cut; they still count in the error. The cut's effect on the
deuteron comes from first-order perturbation theory, or from solving again if it is above 100 eV.

`match` then decides on the pair and the electromagnetic terms, on 24 momenta. Only then does `measurement` compute
the whole matrix. `whole_file` shares one radius among a file's channels and adds the `faults` that fail at any
tolerance, and `report` words the result. The files are read in `readers`.
"""

from av18model.checking.check import (
    MatrixCheck,
    check_file,
    check_sections,
    closest_channel,
    failure_of,
    meshes_of,
    report_of,
    summary_of,
    verdict_on,
    worst_first,
)
from av18model.checking.radius import LARGEST_SOUGHT, SMALLEST_SOUGHT
from av18model.checking.readers.matrix_file import read_matrices
from av18model.checking.search import DEFAULT_TOLERANCE, J_MAX, Request
