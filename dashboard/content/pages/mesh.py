"""Mesh: what a momentum mesh does to the deuteron and the phase shifts, and what would help."""

from html import escape

from av18model.choosing import sentences
from av18model.choosing.mesh_shifts import MeshErrors
from av18model.files.mesh_file import mesh_text
from dashboard.content.pages import mesh_plots
from dashboard.content.parts import file_names, judged_mesh, snippets
from dashboard.content.parts.uploaded import mesh_in_use, uses_uploaded_mesh
from dashboard.content.spec import Controls, Fold, FoldRow, Opening, PageSpec, Slot, always
from dashboard.display.files import File
from dashboard.display.markup import caption, card, download_button, setter, warnings_html
from dashboard.display.table import Note
from dashboard.state import pin
from dashboard.state.pages.choose import budget_of
from dashboard.state.settings import Settings
from dashboard.state.typed_mesh import TypedMesh
from dashboard.state.uploads import MESH_FILE_KEYS

_THE_TEST = "The exact strong force is solved on your mesh, for np with J ≤ 2 and at up to 350 MeV."


def _file_warnings(s: Settings) -> tuple[str, ...]:
    return mesh_in_use(s).remarks


def _on_the_pinned_mesh(s: Settings) -> str:
    pinned = pin.pinned(s)
    if pinned is None or (pinned.mesh == s.mesh and not uses_uploaded_mesh(s)):
        return ""
    errors = judged_mesh.of_typed_mesh(pinned.mesh)
    if not isinstance(errors, MeshErrors):
        return ""
    return caption(sentences.effect(errors.shifts, subject="The pinned mesh"))


def answer(s: Settings) -> Note:
    source, mesh, remarks = mesh_in_use(s)
    html = warnings_html(remarks)
    errors = judged_mesh.of_mesh_in_use(s)
    if isinstance(errors, MeshErrors):
        effect = escape(sentences.effect(errors.shifts))
        details = caption(f"{sentences.causes(errors)} {_THE_TEST}".strip())
        html += card(f"<strong>{effect}</strong> {escape(sentences.remedy(errors))}", ending=details)
    elif errors:
        html += card(escape(errors.sentence))
    html += _on_the_pinned_mesh(s)
    if mesh and uses_uploaded_mesh(s):
        html += caption(f"The mesh is from {source}: {mesh}.")
    return Note(f'<div role="status">{html}</div>')


def buttons(s: Settings) -> Note:
    has_mesh = mesh_in_use(s).mesh is not None
    download = download_button("mesh", "Download the mesh", has_mesh)
    offer = judged_mesh.graded_offer(judged_mesh.of_mesh_in_use(s), budget_of(s.budget_ev, s.budget_degrees))
    matrix = setter("Export a matrix on it", "page=partial_waves&open=download")
    use = caption(sentences.USE_OF_GRADED) if offer or s.mapping == "graded" else ""
    return Note(f'<p class="buttons">{download}{matrix}{offer}</p>{use}')


def mesh_file(s: Settings) -> File:
    _, mesh, remarks = mesh_in_use(s)
    if mesh is None:
        raise ValueError(remarks[0])
    keys = ("mesh_upload", *MESH_FILE_KEYS) if uses_uploaded_mesh(s) else ("mesh",)
    # An uploaded mesh has no link.
    link = "" if uses_uploaded_mesh(s) else f"/dashboard?page=mesh&mesh={s.mesh}"
    name = file_names.stem("av18_mesh", s, keys).removesuffix(".txt")
    return File(f"{name}.txt", mesh_text(mesh, origin=link))


def python_lines(s: Settings) -> list[str]:
    can_be_judged = isinstance(judged_mesh.of_mesh_in_use(s), MeshErrors)
    return [f"mesh = {snippets.mesh(s)}", "print(av18.assess(mesh=mesh))" if can_be_judged else "print(mesh)"]


def _sliders(s: Settings) -> tuple[str, ...]:
    if uses_uploaded_mesh(s):
        return ()
    if TypedMesh.read(s.mesh).has_end:
        return ("mapping", "points", "end")
    return ("mapping", "points", "stretch") if s.mapping == "tangent" else ("mapping", "points")


def _other_ways(s: Settings) -> tuple[str, ...]:
    return ("mesh_upload", *MESH_FILE_KEYS) if uses_uploaded_mesh(s) else ("mesh", "mesh_upload")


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
            Slot("against_points", mesh_plots.against_points, stage=2),
            Slot("integrand", mesh_plots.integrand, stage=1),
        ),
        (Slot("download", buttons, stage=2, has_placeholder=False),),
        FoldRow(
            Fold(
                "mesh_phases",
                "The errors of the phase shifts, by wave and energy",
                ((Slot("phases", mesh_plots.phase_map),),),
            )
        ),
    ),
    folded=(),
    warnings=_file_warnings,
    files={"mesh": mesh_file},
    python=python_lines,
)
