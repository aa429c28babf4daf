"""Mesh: what a momentum mesh does to the deuteron and the phase shifts, and what would help."""

import math
from dataclasses import replace
from functools import cache
from html import escape

import numpy as np

from av18model.choosing import (
    ENERGIES,
    ENERGY_RESOLUTION,
    PHASE_RESOLUTION,
    PHASES,
    MeshErrors,
    deuteron_shift_on,
    obstacle,
    sentences,
)
from av18model.definition import KINETIC
from av18model.files import mesh_text
from av18model.notation import counted
from av18model.numerics import FloatArray, read_only
from av18model.observables import EV_PER_MEV
from av18model.pacing import steps
from dashboard.app.spec import Controls, Fold, FoldRow, Opening, PageSpec, Slot, always
from dashboard.app.state import MESH_FILE_KEYS, MESH_KINDS, USUAL_MESHES, Settings, TypedMesh, query, wording
from dashboard.app.work.jobs import shared
from dashboard.charts import Axis, Band, Cells, Chart, File, Map, Note, Trace, styles
from dashboard.charts.markup import caption, card, download_button, setter, warnings_html
from dashboard.pages.shared import cached, meshes
from dashboard.pages.shared.meshes import mesh_in_use

_HEIGHT = 320
# The numbers of points at which each kind of mesh is tried.
_SIZES = (8, 10, 12, 14, 16, 18, 20, 23, 26, 30, 34, 38, 42, 48, 54, 60, 70, 80, 100, 120, 150)
_STYLES = dict(zip(MESH_KINDS, styles.SERIES, strict=True))
_SHIFT_AXIS = Axis("size of the deuteron’s shift (eV)", (EV_PER_MEV * ENERGY_RESOLUTION, 1e7), log=True)
_K_AXIS = Axis("k (fm⁻¹)", (0.01, 100), log=True)
_INTEGRAND_AXIS = Axis("kinetic energy per unit k (MeV fm)", (1e-10, 100), log=True)
_POINT = styles.Style("#c85200", width=6, marker="circle")
# The powers of ten at the two ends of the colour scale, for degrees.
_DECADES = (math.log10(PHASE_RESOLUTION), 2.0)
# In MeV.
_ENERGY_TICKS = (0.1, 1, 5, 10, 25, 50, 100, 200, 350)

_THE_TEST = "The exact strong force is solved on your mesh, for np with J ≤ 2 and at up to 350 MeV."


def _in_ev(shifts: FloatArray | float) -> FloatArray:
    """Return the size of some shifts. One that the test cannot resolve is drawn at its resolution."""
    return EV_PER_MEV * np.maximum(np.abs(shifts), ENERGY_RESOLUTION)


@shared(2048)
def _shift_with(shape: TypedMesh, points: int) -> float:
    try:
        mesh = shape.scaled_to(points).mesh()
    except ValueError:  # it has too few points for its panels, or reaches too far
        return math.nan
    return math.nan if obstacle(mesh) else deuteron_shift_on(mesh)


def _name(shape: TypedMesh) -> str:
    if shape.has_end:
        return f"{MESH_KINDS[shape.kind]}, ending at {shape.momenta[-1]:g} fm⁻¹"
    return f"Tangent, with the scale {shape.momenta[0]:g} fm⁻¹" if shape.momenta else MESH_KINDS[shape.kind]


def shapes(s: Settings) -> list[TypedMesh]:
    """Return a mesh of each kind, with as few points as keep its proportions. The visitor's own stands for its kind."""
    texts = USUAL_MESHES if s.mesh_upload else USUAL_MESHES | {s.mapping: s.mesh}
    return [TypedMesh.read(text).simplest() for text in texts.values()]


def _curve(s: Settings, shape: TypedMesh) -> Trace:
    is_her_kind = shape.kind == s.mapping and not s.mesh_upload
    # Her own size is added, so that her mark lies on the curve.
    sizes = sorted({*_SIZES, s.points}) if is_her_kind else _SIZES
    shifts = np.array([_shift_with(shape, points) for points in steps(sizes)])
    return Trace(sizes, _in_ev(shifts), _STYLES[shape.kind], _name(shape))


def against_points(s: Settings) -> Chart:
    errors = meshes.of_mesh_in_use(s)
    mesh = mesh_in_use(s).mesh
    size = mesh.k.size if mesh else 0
    x = Axis("number of points", (0, max(_SIZES[-1], size) * 1.04))
    own = Trace([], [], styles.CURRENT)
    floor = Trace([], [], styles.GUIDE)
    explanation = "A finite mesh stops improving at a floor, which its upper end sets."
    if isinstance(errors, MeshErrors):
        if math.isnan(errors.shifts.deuteron):
            explanation += " Your mesh has no mark, because it does not bind the deuteron."
        else:
            own = Trace([size], [_in_ev(errors.shifts.deuteron)], styles.CURRENT, "your mesh", "this mesh")
        if abs(errors.of_end.deuteron) > ENERGY_RESOLUTION:
            floor = Trace(x.limits, np.full(2, _in_ev(errors.of_end.deuteron)), styles.GUIDE, "the floor of this mesh")
    details = (
        "A dip is where the shift changes its sign. The test resolves 0.02 eV, and smaller shifts are drawn there."
    )
    return Chart(
        title="The deuteron’s error against the number of points",
        x=x,
        y=_SHIFT_AXIS,
        layers=(*(_curve(s, shape) for shape in steps(shapes(s))), own, floor),
        caption=f"{explanation} {details}",
        height=_HEIGHT,
        provenance=f"This is for the exact strong force. {details} A curve has a gap where nothing is bound.",
    )


def _kinetic_energy_density(k: FloatArray) -> FloatArray:
    waves = cached.exact_deuteron(em=False).in_momentum(k)
    return np.asarray(KINETIC["np"] * k**4 * (waves**2).sum(axis=0))


@cache
def _smooth_integrand() -> tuple[FloatArray, FloatArray]:
    k = np.geomspace(*_K_AXIS.limits, 300)
    return read_only(k), read_only(_kinetic_energy_density(k))


def integrand(s: Settings) -> Chart | None:
    mesh = mesh_in_use(s).mesh
    if mesh is None:
        return None
    low, high = _K_AXIS.limits
    k = np.sort(mesh.k[(low <= mesh.k) & (mesh.k <= high)])
    smooth_k, smooth_values = _smooth_integrand()

    errors = meshes.of_mesh_in_use(s)
    lost = Band(np.empty(0), np.empty(0), np.empty(0))
    if isinstance(errors, MeshErrors) and errors.end < high:
        beyond = np.append(errors.end, smooth_k[smooth_k > errors.end])
        values = np.interp(beyond, smooth_k, smooth_values)
        bottom = np.minimum(values, _INTEGRAND_AXIS.limits[0])
        lost = Band(
            beyond, bottom, values, "left out", words=f"left out, beyond {sentences.end_in_words(errors.end)} fm⁻¹"
        )

    explanation = "The curve is the integrand of the deuteron’s kinetic energy."
    caption = f"{explanation} The points must follow its bends, and reach far enough into its tail."
    outside = mesh.k.size - k.size
    if outside:
        caption += f" Your mesh has {counted(outside, 'point')} outside the plot."
    return Chart(
        title="Where your points lie",
        x=_K_AXIS,
        y=_INTEGRAND_AXIS,
        layers=(
            lost,
            Trace(smooth_k, smooth_values, styles.EXACT, "the exact deuteron", python=("k", "integrand(k)")),
            Trace(
                k,
                _kinetic_energy_density(k),
                _POINT,
                "your points",
                "mesh points",
                python=("points", "integrand(points)"),
            ),
        ),
        caption=caption,
        height=_HEIGHT,
        provenance=f"{explanation} It is (ħ²k²/2m) (s² + d²) k², for the strong force and the reduced mass m.",
        python=[
            f"mesh = {meshes.mesh_as_python(s)}",
            "deuteron = av18.deuteron()",
            "def integrand(k):",
            f"    return {KINETIC['np']!r} * k**4 * (deuteron.in_momentum(k) ** 2).sum(axis=0)",
            f"k = np.geomspace({low}, {high}, {smooth_k.size})",
            f"points = np.sort(mesh.k[({low} <= mesh.k) & (mesh.k <= {high})])",
        ],
    )


def _axis_of(title: str, names: list[str]) -> tuple[Axis, Cells]:
    """Return an axis with one cell for each name."""
    ticks = tuple((float(place), name) for place, name in enumerate(names))
    return Axis(title, (-0.5, len(names) - 0.5), ticks=ticks), Cells(title, tuple(names))


def phase_map(s: Settings) -> Chart | None:
    errors = meshes.of_mesh_in_use(s)
    if not isinstance(errors, MeshErrors):
        return None
    x, columns = _axis_of("phase", [phase.symbol for phase in PHASES])
    y, rows = _axis_of("laboratory energy (MeV)", [f"{energy:g}" for energy in ENERGIES])
    places = np.interp(_ENERGY_TICKS, ENERGIES, np.arange(ENERGIES.size))
    y = replace(y, ticks=tuple(zip(places.tolist(), map(str, _ENERGY_TICKS), strict=True)))
    sizes = np.maximum(errors.phase_errors.T, PHASE_RESOLUTION)
    cells = Map(
        values=np.log10(np.where(np.isfinite(sizes), sizes, np.nan)),
        label="log₁₀(error / degree)",
        limits=_DECADES,
        palette=styles.SEQUENTIAL[::-1],
        rows=rows,
        columns=columns,
    )
    explanation = "ε₁ and ε₂ are the mixing angles. Errors below 10⁻⁶ degrees are drawn as 10⁻⁶ degrees."
    if np.isinf(sizes).any():
        explanation += " A cell is empty where the mesh ends below the momentum of the scattering."
    return Chart(
        title="The error of each phase shift on your mesh",
        x=x,
        y=y,
        layers=(cells,),
        caption=f"Lighter is better. {explanation}",
        height=_HEIGHT,
        provenance=f"The phases are those of the exact strong force for np. {explanation}",
    )


def _file_warnings(s: Settings) -> tuple[str, ...]:
    return mesh_in_use(s).remarks


def _on_the_pinned_mesh(s: Settings) -> str:
    pinned = query.pinned(s)
    if pinned is None or (pinned.mesh == s.mesh and not s.mesh_upload):
        return ""
    errors = meshes.of_typed_mesh(pinned.mesh)
    if not isinstance(errors, MeshErrors):
        return ""
    return caption(sentences.effect(errors.shifts, subject="The pinned mesh"))


def answer(s: Settings) -> Note:
    source, mesh, remarks = mesh_in_use(s)
    html = warnings_html(remarks)
    errors = meshes.of_mesh_in_use(s)
    if isinstance(errors, MeshErrors):
        effect = escape(sentences.effect(errors.shifts))
        details = caption(f"{sentences.causes(errors)} {_THE_TEST}".strip())
        html += card(f"<strong>{effect}</strong> {escape(sentences.remedy(errors))}", ending=details)
    elif errors:
        html += card(escape(errors.sentence))
    html += _on_the_pinned_mesh(s)
    if mesh and s.mesh_upload:
        html += caption(f"The mesh is from {source}: {mesh}.")
    return Note(f'<div role="status">{html}</div>')


def buttons(s: Settings) -> Note:
    has_mesh = mesh_in_use(s).mesh is not None
    download = download_button("mesh", "Download the mesh", has_mesh)
    offer = meshes.offer(s)
    matrix = setter("Export a matrix on it", "page=partial_waves&open=download")
    use = caption(sentences.USE_OF_GRADED) if offer or s.mapping == "graded" else ""
    return Note(f'<p class="buttons">{download}{matrix}{offer}</p>{use}')


def mesh_file(s: Settings) -> File:
    _, mesh, remarks = mesh_in_use(s)
    if mesh is None:
        raise ValueError(remarks[0])
    keys = MESH_FILE_KEYS if s.mesh_upload else ("mesh",)
    # An uploaded mesh has no link.
    link = "" if s.mesh_upload else f"/dashboard?page=mesh&mesh={s.mesh}"
    name = wording.file_stem("av18_mesh", s, keys).removesuffix(".txt")
    return File(f"{name}.txt", mesh_text(mesh, origin=link))


def python_lines(s: Settings) -> list[str]:
    can_be_judged = isinstance(meshes.of_mesh_in_use(s), MeshErrors)
    return [f"mesh = {meshes.mesh_as_python(s)}", "print(av18.assess(mesh=mesh))" if can_be_judged else "print(mesh)"]


def _sliders(s: Settings) -> tuple[str, ...]:
    if s.mesh_upload:
        return ()
    if TypedMesh.read(s.mesh).has_end:
        return ("mapping", "points", "end")
    return ("mapping", "points", "stretch") if s.mapping == "tangent" else ("mapping", "points")


def _other_ways(s: Settings) -> tuple[str, ...]:
    return MESH_FILE_KEYS if s.mesh_upload else ("mesh", "mesh_upload")


PAGE = PageSpec(
    key="mesh",
    title="Mesh",
    place=16,
    opening=Opening(
        heading="How large is the error of your momentum mesh?",
        lead="A calculation replaces each integral over the momentum k with a sum over a few points, the mesh. "
        "That is often its largest error.",
        suggestion="lower {end} to 10, and then raise {points}. Do more points repair the damage?",
    ),
    sidebar=always(),
    plan=(
        Controls(_sliders),
        Controls(_other_ways),
        (Slot("answer", answer),),
        (
            Slot("against_points", against_points, stage=2),
            Slot("integrand", integrand, stage=1),
        ),
        (Slot("download", buttons, stage=2, has_placeholder=False),),
        FoldRow(
            Fold(
                "mesh_phases",
                "The errors of the phase shifts, by wave and energy",
                ((Slot("phases", phase_map),),),
            )
        ),
    ),
    folded=(),
    warnings=_file_warnings,
    files={"mesh": mesh_file},
    python=python_lines,
)
