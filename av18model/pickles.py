"""The names under which our classes stand in users' pickles. They do not depend on the files that define them.

A public name belongs to `av18model`, and any other to this module. Enter a new class here if a result can hold it.
"""

import sys
from collections.abc import Mapping
from types import ModuleType
from typing import Any

from av18model.checking.check import MatrixCheck
from av18model.choosing.sentences import Assessment
from av18model.choosing.shifts import Level
from av18model.comparison import Watch, _do_nothing
from av18model.expansions.fitted import Fitted
from av18model.expansions.tabulated import FunctionTable, Tabulated
from av18model.limits import ArgumentError, Limit
from av18model.observables import scattering
from av18model.observables.deuteron import laguerre_solver, operator_solver, partial_wave_solver
from av18model.observables.deuteron.asymptotics import Tail
from av18model.observables.deuteron.budget import ErrorBudget
from av18model.observables.deuteron.solution import Panels, Solution, _OnMesh
from av18model.observables.scattering.measured import Scattering
from av18model.observables.scattering.phases import LowEnergy
from av18model.parameters import Bounded, BoundedRange, Count, Edges, Terms, constructed
from av18model.transforms.exact import exact
from av18model.transforms.force import FixedForce
from av18model.waves.matrices import Interaction

_RESULTS = (ArgumentError, Assessment, ErrorBudget, Level, LowEnergy, MatrixCheck, Scattering)
_OF_A_DEUTERON = (FixedForce, Interaction, Panels, Solution, Tail, _OnMesh, laguerre_solver._InBasis)
_OF_AN_EXPANSION = (Fitted, FunctionTable, Tabulated, Watch, _do_nothing, constructed, exact)
_OF_PARAMETERS = (Bounded, BoundedRange, Count, Edges, Limit, Terms)
_THINGS: tuple[Any, ...] = _RESULTS + _OF_A_DEUTERON + _OF_AN_EXPANSION + _OF_PARAMETERS
_BY_NAME = {thing.__name__: thing for thing in _THINGS}
_BY_NAME |= {"apply_operators": operator_solver._apply, "apply_partial_waves": partial_wave_solver._apply}

# Pickles of releases 1.0 to 1.3 name these modules, which are gone, and these things, which have other names now.
_OLD_MODULES = {
    "av18model": "accuracy copying electromagnetic forms params reading strong watching writing",
    "av18model.choosing": "expansion_choice smallest_mesh",
    "av18model.forms": "accuracy chebyshev em_transform exact parameters poles rational snapshot transform",
    "av18model.observables": "budget",
    "av18model.params": "copying parameters watching",
    "av18model.reading": "mesh_file table_file",
    "av18model.writing": "matrix_file nuhamil",
}
_OLD_NAMES = {"_made_again": constructed, "Snapshot": Fitted}


def fix_names(public: Mapping[str, Any]) -> None:
    """Give everything its lasting name, and let the names in earlier pickles lead to it too."""
    for module, things in (("av18model", public), (__name__, _BY_NAME)):
        for name, thing in things.items():
            thing.__module__, thing.__qualname__ = module, name
    globals().update(_BY_NAME)
    stand_in = ModuleType(__name__)
    vars(stand_in).update(**public, **_BY_NAME, **_OLD_NAMES)
    for package, modules in _OLD_MODULES.items():
        for module in modules.split():
            sys.modules[f"{package}.{module}"] = stand_in
    vars(scattering)["LowEnergy"] = LowEnergy  # this package was a module in release 1.0
