"""The Partial waves page. Deuteron and Scattering share the first four settings."""

from av18model import limits
from av18model.definition.functions import PAIRS, parse_pair
from av18model.waves.channels import list_channels, parse_channel
from av18model.writing import nuhamil
from dashboard.state import fields, typed
from dashboard.state.expansions import titles
from dashboard.state.fields import Role, Special
from dashboard.state.pages.rules import Change, PageSettings

NUHAMIL_MESH = f"{nuhamil.EDGES[0]},{nuhamil.EDGES[1]}:{nuhamil.POINTS}"
_CHANNELS = {channel.name: channel.title for channel in list_channels(int(limits.J.high), "np")}
_FORMATS = {"csv": "CSV", "npz": "NumPy npz", "ohio": "Ohio State", "nuhamil": "NuHamil"}
_MESH_UNITS = {"auto": "Detect", "fm": "fm⁻¹", "MeV": "MeV/c", "GeV": "GeV/c"}


def _form_titles() -> dict[str, str]:
    return {"exact": "Exact"} | titles()


def _read_channel(text: str) -> str:
    return parse_channel(text).name


def _read_mesh(text: str) -> str:
    typed.mesh(text)  # refuses panels that make no mesh
    return typed.words("mesh", text)


def _read_columns(text: str) -> str:
    columns = typed.columns("mesh_columns", text) or ()
    return ",".join(map(str, columns))


class PartialWaveSettings(PageSettings):
    pair = fields.choice(Role.MODEL, {pair: pair for pair in PAIRS}, Special(read=parse_pair), label="Nucleon pair")
    channel = fields.choice(
        Role.MODEL, _CHANNELS, Special(read=_read_channel, control="channel"), default="3S1-3D1", label="Channel"
    )
    form = fields.menu(Role.MODEL, _form_titles, label="Potential")
    em = fields.switch(Role.MODEL, False, label="Electromagnetic terms")
    coulomb_radius = fields.number(Role.MODEL, 10.0, limits.COULOMB_RADIUS, label="Coulomb radius (fm)")
    k = fields.axis_range((0.0, 6.0), limits.MOMENTUM, softbounds=(0, 30), step=0.5, label="k range (fm⁻¹)")
    cut = fields.number(Role.MODEL, 1.0, limits.MOMENTUM, label="Column at k (fm⁻¹)")
    unit = fields.choice(Role.VIEW, {"MeV": "MeV fm³", "fm": "fm"}, label="Unit")
    format = fields.choice(Role.VIEW, _FORMATS, label="Format")
    mesh = fields.text(Role.VIEW, "0,3,10:60,60", Special(read=_read_mesh), label="Mesh (edges : points)")
    mesh_unit = fields.choice(Role.VIEW, _MESH_UNITS, label="Unit in the mesh file")
    mesh_columns = fields.text(Role.VIEW, "", Special(read=_read_columns), label="File columns (k, weight)")

    @classmethod
    def apply_rules(cls, change: Change) -> None:
        change.swap_default("mesh", ("format", "nuhamil"), usual=cls.mesh, special=NUHAMIL_MESH)
        pair = change.new["pair"]
        channel = parse_channel(change.new["channel"])
        if not channel.exists_for(pair):
            remark = f"The Pauli principle forbids {channel.title} for {pair}, so the channel is now ¹S₀."
            change.imply_with_remark("channel", "1S0", remark, also_about=["pair"])
        parse_channel(change.new["channel"], pair)  # refuses such a channel if it was asked for
