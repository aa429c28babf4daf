"""The settings that several pages share: those of one function or one q, and those of a channel and its mesh."""

from av18model import limits
from av18model.definition import FUNCTIONS, PAIRS, TERMS, parse_pair
from av18model.files import nuhamil
from av18model.waves import list_channels, parse_channel
from dashboard.app.state import Change, Overrides, PageSettings, Role, fields, titles, typed, usually_compared
from dashboard.app.state.typed_mesh import MESH_KINDS, USUAL_MESHES, TypedMesh, mesh_of

_FUNCTIONS = {function.label: f"{function.label}: {function.name}" for function in FUNCTIONS}
_TERMS = {str(number): f"{number}: {term.name}, {term.pair}" for number, term in enumerate(TERMS, 1)}
_PARTS = {"strong": "Strong", "em": "Electromagnetic", "channel": "In one channel"}
_FIGURES = {
    "1": "Figure 1: Ṽ₁",
    "2": "Figure 2: Ṽ₅",
    **{str(function.figure): f"Figure {function.figure}: error of {function.symbol}" for function in FUNCTIONS},
    "all": "Figures 3–26 on one sheet",
}


class FunctionSettings(PageSettings):
    function = fields.choice(Role.MODEL, _FUNCTIONS, label="Function")
    figure = fields.choice(Role.VIEW, _FIGURES, label="Figure")
    part = fields.choice(Role.MODEL, _PARTS, label="Force")
    em_term = fields.choice(Role.MODEL, _TERMS, label="Term")
    at_q = fields.number(Role.MODEL, 1.0, limits.TRANSFORM_Q, softbounds=(0, 30), step=0.1, label="At q (fm⁻¹)")
    magnitude = fields.switch(Role.VIEW, False, label="Logarithmic axis")
    expansion = fields.menu(Role.MODEL, titles, label="Expansion to list")

    @classmethod
    def apply_rules(cls, change: Change) -> None:
        """Keep the table of coefficients on an expansion that is compared."""
        compared = change.new["compare"] or usually_compared(change.new["page"])
        if change.moves("compare") and change.new["expansion"] not in compared:
            change.imply(expansion=compared[0])


NUHAMIL_MESH = f"{nuhamil.EDGES[0]},{nuhamil.EDGES[1]}:{nuhamil.POINTS}"
_CHANNELS = {channel.name: channel.title for channel in list_channels(int(limits.J.high), "np")}
_END = limits.Limit(0, limits.MESH_MOMENTUM.high, "fm⁻¹", above=True)
_FORMATS = {"csv": "CSV", "npz": "NumPy npz", "ohio": "Ohio State", "nuhamil": "NuHamil"}
_MESH_UNITS = {"auto": "Detect", "fm": "fm⁻¹", "MeV": "MeV/c", "GeV": "GeV/c"}


def _form_titles() -> dict[str, str]:
    return {"exact": "Exact"} | titles()


def _read_channel(text: str) -> str:
    return parse_channel(text).name


def _read_mesh(text: str) -> str:
    mesh_of(text)  # refuses numbers that make no mesh
    return typed.words("mesh", text)


def _read_columns(text: str) -> str:
    columns = typed.columns("mesh_columns", text) or ()
    return ",".join(map(str, columns))


def _with_moved_parts(change: Change) -> TypedMesh:
    """Return the mesh after a move of its kind, its points, its end or its scale. A new kind keeps the points.

    It is made from the last mesh of its kind that was given in full, so that no move wears that mesh's shape away.
    """
    new = change.new
    kind = new["mapping"]
    change.notes.setdefault(f"given {change.old['mapping']}", change.old["mesh"])
    change.notes[f"last {change.old['mapping']}"] = change.old["mesh"]
    given = change.notes.get(f"given {kind}", USUAL_MESHES[kind])
    last = TypedMesh.read(change.notes.get(f"last {kind}", given))
    mesh = TypedMesh.read(given).with_points(new["points"])
    if change.moves("end") or mesh.has_end:
        mesh = mesh.with_end(new["end"] if change.moves("end") else last.momenta[-1])
    if change.moves("stretch") or kind == "tangent":
        mesh = mesh.with_scale(new["stretch"] if change.moves("stretch") else last.momenta[0])
    return mesh


class PartialWaveSettings(PageSettings):
    pair = fields.choice(Role.MODEL, {pair: pair for pair in PAIRS}, Overrides(read=parse_pair), label="Nucleon pair")
    channel = fields.choice(Role.MODEL, _CHANNELS, Overrides(read=_read_channel), default="3S1-3D1", label="Channel")
    form = fields.menu(Role.MODEL, _form_titles, label="Potential")
    # While it is unset, what is measured has these terms, and the rest is the strong force alone.
    em = fields.switch(
        Role.MODEL, None, Overrides(in_force=lambda s: s.page_includes_em), label="Electromagnetic terms"
    )
    coulomb_radius = fields.number(Role.MODEL, 10.0, limits.COULOMB_RADIUS, label="Coulomb radius (fm)")
    k = fields.axis_range((0.0, 6.0), limits.MOMENTUM, softbounds=(0, 30), step=0.5, label="k range (fm⁻¹)")
    cut = fields.number(Role.MODEL, 1.0, limits.MOMENTUM, label="Column at k (fm⁻¹)")
    unit = fields.choice(Role.VIEW, {"MeV": "MeV fm³", "fm": "fm"}, label="Unit")
    format = fields.choice(Role.VIEW, _FORMATS, label="Format")
    mesh = fields.text(Role.MODEL, USUAL_MESHES["gauss"], Overrides(read=_read_mesh), label="Mesh (short form)")
    # These four are other ways to set `mesh`, and always agree with it.
    mapping = fields.choice(Role.MODEL, MESH_KINDS, label="Kind of mesh")
    points = fields.number(Role.MODEL, 120, limits.MESH_POINTS, softbounds=(8, 150), step=1, label="Mesh points")
    end = fields.number(Role.MODEL, 30.0, _END, softbounds=(4, 40), step=0.5, label="Upper end (fm⁻¹)")
    stretch = fields.number(Role.MODEL, 5.0, limits.MESH_SCALE, softbounds=(0.5, 10), step=0.5, label="Scale (fm⁻¹)")
    mesh_upload = fields.text(Role.VIEW, "", label="Your mesh file")
    mesh_unit = fields.choice(Role.VIEW, _MESH_UNITS, label="Unit in the mesh file")
    mesh_columns = fields.text(Role.VIEW, "", Overrides(read=_read_columns), label="File columns (k, weight)")

    @classmethod
    def apply_rules(cls, change: Change) -> None:
        if change.was_asked_for("mesh"):  # it takes the file's place
            change.imply(mesh_upload="")
        if change.moves("mesh_upload"):
            change.imply(mesh_unit=cls.mesh_unit, mesh_columns=cls.mesh_columns)
        change.swap_default("mesh", ("format", "nuhamil"), usual=cls.mesh, special=NUHAMIL_MESH)
        cls._keep_the_mesh_in_step(change)
        pair = change.new["pair"]
        channel = parse_channel(change.new["channel"])
        if not channel.exists_for(pair):
            remark = f"The Pauli principle forbids {channel.title} for {pair}, so the channel is now ¹S₀."
            change.imply_with_remark("channel", "1S0", remark, also_about=["pair"])
        parse_channel(change.new["channel"], pair)  # refuses such a channel if it was asked for

    @classmethod
    def _keep_the_mesh_in_step(cls, change: Change) -> None:
        if change.moves("mesh"):
            mesh = TypedMesh.read(change.new["mesh"])
            change.notes[f"given {mesh.kind}"] = change.new["mesh"]
        elif any(map(change.moves, ("mapping", "points", "end", "stretch"))):
            mesh = _with_moved_parts(change)
            mesh.mesh()  # refuses numbers that make no mesh
            change.new["mesh"] = str(mesh)
        else:
            return
        change.new |= {
            "mapping": mesh.kind,
            "points": mesh.points,
            "end": mesh.momenta[-1] if mesh.has_end else cls.end,
            "stretch": mesh.momenta[0] if mesh.kind == "tangent" else cls.stretch,
        }
