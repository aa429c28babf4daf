"""A pickle names each class by its module. This lets old pickles find the classes that have moved since."""

import sys
from types import ModuleType

from av18model import parameters
from av18model.expansions import chebyshev, fitted, poles, rational
from av18model.transforms import em_transform, exact, transform

_MOVED = {
    "av18model.forms": ModuleType("av18model.forms"),
    "av18model.forms.chebyshev": chebyshev,
    "av18model.forms.em_transform": em_transform,
    "av18model.forms.exact": exact,
    "av18model.forms.parameters": parameters,
    "av18model.forms.poles": poles,
    "av18model.forms.rational": rational,
    "av18model.forms.snapshot": fitted,
    "av18model.forms.transform": transform,
}


def register_old_names() -> None:
    sys.modules.update(_MOVED)
