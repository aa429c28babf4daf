"""The definition of the potential: its constants, its functions of r, and the table of its 24 operators."""

from av18model.definition.constants import CHARGED_PION_MASS, KINETIC, NEUTRAL_PION_MASS
from av18model.definition.electromagnetic import TERMS
from av18model.definition.functions import FUNCTIONS, LABELS, PAIRS, Operator, parse_pair, row_of
