"""The Partial waves page. Deuteron and Scattering share the first four settings."""

from typing import Any

import param

from av18model import limits
from av18model.definition.functions import PAIRS
from av18model.params.parameters import BoundedRange
from av18model.waves.channels import list_channels, parse_channel
from av18model.writing import nuhamil
from dashboard.state.expansions import titles
from dashboard.state.fields import choice, number
from dashboard.state.pages.rules import Change, PageSettings

_CHANNELS = {channel.name: channel.title for channel in list_channels(int(limits.J.high), "np")}
_NUHAMIL_MESH = f"{nuhamil.EDGES[0]},{nuhamil.EDGES[1]}:{nuhamil.POINTS}"


def form_titles() -> dict[str, str]:
    return {"exact": "Exact"} | titles()


class PartialWaveSettings(PageSettings):
    pair = choice({pair: pair for pair in PAIRS}, label="Nucleon pair")
    channel = choice(_CHANNELS, default="3S1-3D1", label="Channel")
    form = choice(form_titles(), label="Potential")
    em = param.Boolean(default=False, label="Electromagnetic terms")
    coulomb_radius = number(10.0, limits.COULOMB_RADIUS, label="Coulomb radius (fm)")
    k: Any = BoundedRange((0.0, 6.0), limits.MOMENTUM, softbounds=(0, 30), step=0.5, label="k range (fm⁻¹)")
    cut = number(1.0, limits.MOMENTUM, label="Column at k (fm⁻¹)")
    unit = choice({"MeV": "MeV fm³", "fm": "fm"}, label="Unit")
    format = choice({"csv": "CSV", "npz": "NumPy npz", "ohio": "Ohio State", "nuhamil": "NuHamil"}, label="Format")
    mesh = param.String(default="0,3,10:60,60", label="Mesh (edges : points)")
    mesh_unit = choice({"auto": "Detect", "fm": "fm⁻¹", "MeV": "MeV/c", "GeV": "GeV/c"}, label="Unit in the mesh file")
    mesh_columns = param.String(default="", label="File columns (k, weight)")

    @classmethod
    def apply_rules(cls, change: Change) -> None:
        change.swap_default("mesh", ("format", "nuhamil"), usual=cls.mesh, special=_NUHAMIL_MESH)
        # Like nucleons have no channel of isospin 0.
        if change.new["pair"] != "np" and parse_channel(change.new["channel"]).isospin == 0:
            change.imply(channel="1S0")
        parse_channel(change.new["channel"], change.new["pair"])  # refuses such a channel if it was asked for
