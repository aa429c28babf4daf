"""From the 24 functions to a potential: operators, channels and partial-wave matrices."""

from av18model.waves.channels import DEUTERON, Channel, list_channels, parse_channel
from av18model.waves.in_space import one_pion_potential
from av18model.waves.mapped_meshes import graded_mesh
from av18model.waves.matrices import KINDS, Interaction, side_by_side
from av18model.waves.mesh import Mesh
