"""A pickle names each class by its module. This lets old pickles find the classes that have moved since."""

import sys
from types import ModuleType
from typing import Any

from av18model.definition import constants, electromagnetic, functions, strong
from av18model.expansions import chebyshev, fitted, poles, rational
from av18model.numerics import arrays, bessel, quadrature, series
from av18model.observables import scattering
from av18model.observables.deuteron import budget
from av18model.observables.scattering.phases import LowEnergy
from av18model.params import copying, parameters, value_keys, watching
from av18model.transforms import em_transform, exact, transform

# Each old module, and the names that pickles of releases 1.0 and 1.1 look for in it.
_MOVED: dict[str, dict[str, Any]] = {
    "av18model.forms": {},
    "av18model.forms.chebyshev": {"Chebyshev": chebyshev.Chebyshev},
    "av18model.forms.em_transform": {"transform_em": em_transform.transform_em},
    "av18model.forms.exact": {"exact": exact.exact},
    "av18model.forms.parameters": {
        "_made_again": copying.constructed,
        "Bounded": parameters.Bounded,
        "Edges": parameters.Edges,
        "Terms": parameters.Terms,
    },
    "av18model.forms.poles": {"Poles": poles.Poles},
    "av18model.forms.rational": {"Rational": rational.Rational},
    "av18model.forms.snapshot": {"Snapshot": fitted.Fitted},
    "av18model.forms.transform": {"Transform": transform.Transform},
    "av18model.observables.budget": {"ErrorBudget": budget.ErrorBudget},
}
# Up to release 1.2, these modules stood directly in av18model.
_MOVED_INTO_FOLDERS = (
    constants,
    electromagnetic,
    functions,
    strong,
    arrays,
    bessel,
    quadrature,
    series,
    copying,
    parameters,
    value_keys,
    watching,
)


def register_old_names() -> None:
    for module in _MOVED_INTO_FOLDERS:
        own_name = module.__name__.rpartition(".")[2]
        sys.modules[f"av18model.{own_name}"] = module
    for name, contents in _MOVED.items():
        vars(sys.modules.setdefault(name, ModuleType(name))).update(contents)
    # This one was a module, and is now a package.
    vars(scattering)["LowEnergy"] = LowEnergy
