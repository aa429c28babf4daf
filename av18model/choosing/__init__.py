"""The standard test of an expansion or a mesh, and the choice of the smallest one that meets a budget.

The test finds the `shifts` of an expansion or the `mesh_shifts`, and `sentences` words them. The `choices` for a budget
look their candidates up in the stored `scans`.
"""

from av18model.choosing.choices import (
    LARGER_SIZES,
    Budget,
    candidates,
    cheapest_on,
    confirmed_choices,
    fewest_points,
    worst_onwards,
)
from av18model.choosing.mesh_shifts import MeshErrors, deuteron_shift_on, obstacle
from av18model.choosing.rational_sums import partial_sums
from av18model.choosing.scans import Trial
from av18model.choosing.sentences import (
    USE_OF_GRADED,
    Assessment,
    Remark,
    judged,
    phase_error_in_words,
    remark_on,
    remarks_on_both,
    shift_in_words,
    spurious_nearby,
)
from av18model.choosing.shifts import (
    END,
    ENERGIES,
    ENERGY_RESOLUTION,
    PHASE_RESOLUTION,
    PHASES,
    Shifts,
    deuteron_shift_of,
)
