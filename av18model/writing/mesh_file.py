"""Write a mesh as text that `read_mesh` reads back exactly."""

from av18model.version import __version__
from av18model.waves.mesh import Mesh


def mesh_text(mesh: Mesh, origin: str = "") -> bytes:
    """Return a row of k and its weight for each point, under two lines of comment. `origin` ends the first."""
    columns = {"k (1/fm)": mesh.k}
    if mesh.weights is not None:
        columns["weight (1/fm)"] = mesh.weights
    title = f"A momentum mesh from av18 {__version__}"
    if origin:
        title += f", {origin}"
    lines = [f"# {title}", f"# {'  '.join(columns)}"]
    lines += [" ".join(f"{value:.16e}" for value in row) for row in zip(*columns.values(), strict=True)]
    return "".join(f"{line}\n" for line in lines).encode()
