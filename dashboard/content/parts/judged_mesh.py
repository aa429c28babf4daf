"""The standard test of the mesh in use, and the better meshes that are offered in its place."""

import math
from collections.abc import Iterable
from html import escape

from av18model.choosing.choices import Budget, fewest_points
from av18model.choosing.mesh_shifts import MeshErrors
from av18model.choosing.sentences import Remark, judged
from dashboard.content.parts.uploaded import kept_with_the_uploads, mesh_in_use, uses_uploaded_mesh
from dashboard.display.markup import setter, warning
from dashboard.state.settings import Settings
from dashboard.state.typed_mesh import USUAL, TypedMesh, mesh_of
from dashboard.work.sharing import shared

# What an offered mesh meets: 1 eV, and 0.001°.
_OFFERED = Budget(deuteron=1e-6, phases=1e-3)


def html_of(remarks: Iterable[Remark]) -> str:
    return "".join(warning(text) if is_warning else f"<p>{escape(text)}</p>" for text, is_warning in remarks)


@shared(512)
def of_typed_mesh(text: str) -> MeshErrors | Remark:
    return judged(mesh_of(text))


@kept_with_the_uploads
def _of_uploaded_mesh(s: Settings) -> MeshErrors | Remark | None:
    mesh = mesh_in_use(s).mesh
    return judged(mesh) if mesh else None


def of_mesh_in_use(s: Settings) -> MeshErrors | Remark | None:
    """Return None if an uploaded file holds no mesh."""
    return _of_uploaded_mesh(s) if uses_uploaded_mesh(s) else of_typed_mesh(s.mesh)


def _meets(errors: MeshErrors | Remark | None, budget: Budget) -> bool:
    assert budget.deuteron and budget.phases
    if not isinstance(errors, MeshErrors) or errors.shifts.spurious:
        return False
    return abs(errors.shifts.deuteron) <= budget.deuteron and errors.shifts.phases <= budget.phases


def _button(text: str, kind: str, target: str) -> str:
    return setter(f"Use {TypedMesh.read(text).points} {kind} points, which meet {target}", f"mesh={text}")


def graded_offer(errors: MeshErrors | Remark | None, budget: Budget = _OFFERED) -> str:
    """Return the button for a mesh that meets a budget, or nothing if the present one will do."""
    if _meets(errors, budget):
        return ""
    target = "1 eV" if budget == _OFFERED else "your budget on the page Choose"
    return _button(f"graded:{fewest_points(budget)}", "graded", target)


def finite_offer(errors: MeshErrors | Remark | None) -> str:
    """Return the button for the default mesh, or nothing if the present one is finite and meets 1 eV as well."""
    is_finite = isinstance(errors, MeshErrors) and math.isfinite(errors.end)
    return "" if is_finite and _meets(errors, _OFFERED) else _button(USUAL["gauss"], "Gauss", "1 eV")
