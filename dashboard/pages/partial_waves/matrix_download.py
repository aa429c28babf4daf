"""The fold of the Partial waves page in which a matrix is downloaded on the visitor's own mesh."""

import io
import math
import zipfile
from html import escape
from pathlib import Path
from typing import NamedTuple

import numpy as np

import av18model as av18
from av18model.choosing import USE_OF_GRADED, MeshErrors, Remark, judged, remark_on, remarks_on_both
from av18model.expansions import Fitted
from av18model.files import SUFFIXES, TO_FM, MatrixExport, nuhamil
from av18model.notation import share, short
from av18model.transforms import AV18, FixedForce
from av18model.waves import Interaction, Mesh, parse_channel
from dashboard.app.spec import Controls, Fold, Slot, always, keys_of
from dashboard.app.state import MESH_FILE_KEYS, Chosen, Settings, wording
from dashboard.app.work.jobs import shared
from dashboard.charts import File, Note
from dashboard.charts.markup import caption, download_button, setter, warnings_html
from dashboard.pages.shared import cached, meshes, serious_errors
from dashboard.pages.shared.meshes import mesh_in_use

# A file travels through the visitor's websocket, and the server holds it meanwhile.
_LARGEST_FILE = 40e6
# The size of one number in a file.
_BYTES_AS_BINARY = 8
_BYTES_AS_TEXT = 24
# The error of a file on a larger mesh is measured at so many of its momenta.
_MOST_MEASURED = 200


def about_the_file(s: Settings) -> Note:
    what = "The file has the channel, pair, potential and unit that are chosen above."
    if s.format == "ohio":
        what = "The file has the channel, pair and potential that are chosen above. It is in fm, with no power of i."
    elif s.format == "nuhamil":
        what = f"The file has all pairs and all channels up to J = {nuhamil.J_MAX}, for the strong force alone."
    what += " In the file, the outgoing momentum comes first."
    how = (
        "Give the mesh as the edges of Gauss–Legendre panels in fm⁻¹, a colon, and the number of points in each. "
        "The Mesh page has other kinds. Or upload a text or NumPy file with the momenta and their weights, if any."
    )
    return Note(f'<p>{what}</p><p class="caption">{how}</p>')


def _size_and_remedy(s: Settings, mesh: Mesh) -> tuple[float, str]:
    """Return about how many bytes the file has, and what to do if those are too many."""
    if s.format == "nuhamil":
        return nuhamil.file_size(mesh, nuhamil.J_MAX), "use the command av18 nuhamil"
    blocks = len(parse_channel(s.channel).orbitals) ** 2
    pairs = mesh.k.size**2
    if s.format == "npz":
        return pairs * blocks * _BYTES_AS_BINARY, "use the command av18 matrix"
    columns = blocks + 4  # with the two momenta and their weights
    return pairs * columns * _BYTES_AS_TEXT, "choose npz, or use the command av18 matrix"


def _obstacle(s: Settings, mesh: Mesh) -> str:
    """Return why the page cannot send the file, or nothing if it can."""
    if s.format == "nuhamil" and mesh.weights is None:
        return "NuHamil needs a mesh with weights."
    size, remedy = _size_and_remedy(s, mesh)
    if size <= _LARGEST_FILE:
        return ""
    return (
        f"{mesh.k.size} points make a file of about {size / 1e6:.0f} MB, and the page sends at most "
        f"{_LARGEST_FILE / 1e6:.0f} MB; {remedy}."
    )


def mesh_status(s: Settings) -> Note:
    source, mesh, doubts = mesh_in_use(s)
    remarks = list(doubts)
    status = ""
    if mesh:
        status = f"The mesh is from {source}: {mesh}." if s.mesh_upload else f"The mesh has {mesh}."
        remarks.append(_obstacle(s, mesh))
        if s.format == "ohio" and mesh.weights is None:
            status += " The Ohio file will hold the matrix alone."
        if s.format == "nuhamil" and mesh.weights is not None:
            status += f" {nuhamil.instructions(mesh, nuhamil.J_MAX)}"
            remarks += [f"{doubt[0].upper()}{doubt[1:]}." for doubt in nuhamil.doubts_of(mesh)]
    return Note(f'<div role="status">{caption(status)}{warnings_html(remarks)}</div>')


def _remarks_on_both(mesh: Mesh, expansion: Chosen | None) -> list[Remark]:
    return remarks_on_both(mesh, expansion.form, expansion.entry.phrase) if expansion else []


def mesh_error(s: Settings) -> Note | None:
    """Say what the mesh does to the physics, and offer a better one. NuHamil has needs of its own."""
    errors = meshes.of_mesh_in_use(s)
    if errors is None:
        return None
    mesh = mesh_in_use(s).mesh
    of_both = _remarks_on_both(mesh, s.chosen_form) if mesh else []
    html = meshes.html_of([remark_on(errors), *of_both])
    if s.em_is_on and isinstance(errors, MeshErrors):
        html += caption("This tests the strong force alone, without the electromagnetic terms that you have turned on.")
    is_for_srg = s.format == "ohio"
    if is_for_srg and isinstance(errors, MeshErrors) and math.isinf(errors.end):
        html += caption("It reaches very large momenta, which make an SRG flow stiff.")
    buttons = "" if s.format == "nuhamil" else meshes.offer(s, must_end=is_for_srg)
    use = caption(USE_OF_GRADED) if buttons and not is_for_srg else ""
    if of_both:
        buttons += setter("Choose both for a budget", "page=choose")
    buttons += setter("Look at this mesh", "page=mesh")
    return Note(f'<div role="status">{html}</div><p class="buttons">{buttons}</p>{use}')


class _Sizes(NamedTuple):
    """The largest error of a matrix and its largest element, in MeV fm³."""

    error: float
    element: float


@shared(32)
def _sizes(channel: str, pair: str, form: Fitted, k: tuple[float, ...]) -> _Sizes:
    exact = av18.partial_wave(channel, k, pair=pair)
    expanded = av18.partial_wave(channel, k, pair=pair, form=form)
    return _Sizes(error=float(np.abs(expanded - exact).max()), element=float(np.abs(exact).max()))


def _measured_momenta(mesh: Mesh) -> tuple[float, ...]:
    """Return the mesh's momenta or, of a large mesh, an even choice that includes both ends."""
    places = np.linspace(0, mesh.k.size - 1, min(mesh.k.size, _MOST_MEASURED))
    return tuple(np.sort(mesh.k)[places.round().astype(int)].tolist())


def warnings_on_mesh(expansion: Chosen, channel: str, pair: str, mesh: Mesh) -> list[str]:
    """Return what is wrong with a matrix that is made from an expansion."""
    k = _measured_momenta(mesh)
    error, element = _sizes(channel, pair, expansion.form, k)
    sentences = [
        serious_errors.of_matrix(expansion.subject, error, element, matrix="the matrix on this mesh"),
        *serious_errors.of_standard_test(expansion.subject, expansion.form, reach=max(k)),
    ]
    return [sentence for sentence in sentences if sentence]


def remarks_on_file(
    expansion: Chosen | None, channel: str, pair: str, mesh: Mesh, force: FixedForce = AV18
) -> list[Remark]:
    """Return what the mesh does to the physics, and then what an expansion adds to that."""
    of_expansion = warnings_on_mesh(expansion, channel, pair, mesh) if expansion else []
    return [
        remark_on(judged(mesh, force)),
        *_remarks_on_both(mesh, expansion),
        *(Remark(sentence, is_warning=True) for sentence in of_expansion),
    ]


def file_error(s: Settings) -> Note | None:
    """The summary above is for the plotted momenta, and the file's may reach much further."""
    expansion = s.chosen_form
    mesh = mesh_in_use(s).mesh
    if mesh is None:
        return None
    if expansion is None:
        return Note(caption("The file holds the exact potential, so no expansion’s error enters it."))
    k = _measured_momenta(mesh)
    error, element = _sizes(s.channel, s.pair, expansion.form, k)
    is_in_fm = s.format == "ohio" or (s.unit == "fm" and s.format != "nuhamil")
    amount = f"{short(TO_FM * error)} fm" if is_in_fm else f"{short(error)} MeV fm³"
    where = "On this mesh" if len(k) == mesh.k.size else f"At {len(k)} of this mesh’s {mesh.k.size} momenta"
    subject = f"{parse_channel(s.channel).title} for {s.pair}" if s.format == "nuhamil" else "the file"
    sentence = f"{where}, the largest error of {subject} is {amount}"
    if element:
        sentence += f", which is {share(error / element)} of the strong force’s largest element"
    zero = serious_errors.where_it_is_zero(expansion, 0, 2 * max(k))  # q reaches k + k′
    warnings = warnings_on_mesh(expansion, s.channel, s.pair, mesh)
    return Note(f"<p>{sentence}. {escape(zero)}</p>{warnings_html(warnings)}")


def button(s: Settings) -> Note:
    mesh = mesh_in_use(s).mesh
    is_possible = mesh is not None and not _obstacle(s, mesh)
    return Note(f'<p class="buttons large">{download_button("matrix", "Download the matrix", is_possible)}</p>')


def _packed(export: MatrixExport, stem: str) -> File:
    """Return the one file, or a zip of the Ohio format's two."""
    path = Path(f"{stem}{SUFFIXES[export.format]}")
    writers = export.files(path)
    stream = io.BytesIO()
    if len(writers) == 1:
        writers[path](stream)
        return File(path.name, stream.getvalue())
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for member, write in writers.items():
            with archive.open(member.name, "w") as entry:
                write(entry)  # type: ignore[arg-type]
    return File(f"{stem}.zip", stream.getvalue())


def matrix_file(s: Settings) -> File:
    _, mesh, doubts = mesh_in_use(s)
    if mesh is None:
        raise ValueError(doubts[0])
    if _obstacle(s, mesh):
        raise ValueError(_obstacle(s, mesh))
    form = cached.form_of(s)
    keys = ["form", *keys_of([s.form]), *(MESH_FILE_KEYS if s.mesh_upload else ("mesh",))]
    if s.format == "nuhamil":
        stream = io.BytesIO()
        nuhamil.write_nuhamil(mesh, nuhamil.J_MAX, form, stream)
        return File(f"{wording.file_stem('av18_nuhamil', s, keys)}.bin", stream.getvalue())
    radius = s.coulomb_radius if s.has_coulomb_force else None
    interaction = Interaction(pair=s.pair, form=form, em=s.em_is_on, coulomb_radius=radius)
    remarks = remarks_on_file(s.chosen_form, s.channel, s.pair, mesh)
    cautions = [*doubts, *(remark.sentence for remark in remarks if remark.is_warning)]
    export = MatrixExport(parse_channel(s.channel, s.pair), mesh, interaction, s.format, s.unit, cautions)
    stem = wording.file_stem(f"av18_{s.channel}_{s.pair}", s, ["em", "coulomb_radius", "unit", *keys])
    return _packed(export, stem)


FOLD = Fold(
    "download",
    "Download this matrix on your own mesh",
    (
        (Slot("take_away", about_the_file),),
        Controls(always("format", "mesh")),
        Controls(meshes.file_keys),
        (Slot("file_mesh", mesh_status, has_placeholder=False),),
        (Slot("mesh_error", mesh_error, stage=1, has_placeholder=False),),
        (Slot("file_error", file_error, stage=1, has_placeholder=False),),
        (Slot("download", button, has_placeholder=False),),
    ),
    keys=("mesh", "format", *MESH_FILE_KEYS),
)
