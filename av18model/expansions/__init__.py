"""Expansions of the 24 functions: the base class, the four that the library has, and the code that they use."""

from av18model.expansions.accuracy import digits, grid, grid_as_python, worst_errors
from av18model.expansions.chebyshev import PAPER_EDGES, ForceFit
from av18model.expansions.chebyshev_fit import SMALLEST_TOLERANCE
from av18model.expansions.expansion import Expansion, size_scan
from av18model.expansions.fitted import Fitted
from av18model.expansions.protocol import ExpansionError, breaks_of, in_one_line
from av18model.expansions.setting_text import choices, constructor_call, name_of_choice
from av18model.expansions.tabulated import Tabulated
