"""Write a partial-wave matrix as CSV, as NumPy's npz, or in the Ohio State format."""

import os
import warnings
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike

from av18model import limits
from av18model.arrays import FloatArray, Form, Progress
from av18model.expansions.protocol import entering
from av18model.pacing import steps
from av18model.version import __version__
from av18model.waves.channels import Channel, parse_channel
from av18model.waves.layout import Layout
from av18model.waves.matrices import Interaction
from av18model.waves.mesh import Mesh, as_mesh
from av18model.writing.saving import Writer, check_writable, write_files

SUFFIXES = {"csv": ".csv", "npz": ".npz", "ohio": ".out"}
# The formats that a reader would expect of a file by its suffix. Text goes by too many names to tell.
_PROMISED = {
    ".csv": ["csv"],
    ".npz": ["npz"],
    **{suffix: ["csv", "ohio"] for suffix in (".out", ".txt", ".dat")},
    **{suffix: [] for suffix in (".npy", ".bin", ".h5", ".hdf5", ".mat", ".xlsx", ".json", ".pkl", ".gz", ".zip")},
}
UNITS = ("MeV", "fm")
# ħ²/M in MeV fm², as the Ohio State codes have it for every pair.
OHIO_KINETIC = 41.47108
# From MeV fm³ with the measure k² dk, to fm with the measure (2/π) k² dk.
TO_FM = np.pi / 2 / OHIO_KINETIC


def format_for(path: Path) -> str:
    return next((name for name, suffix in SUFFIXES.items() if suffix == path.suffix.lower()), "csv")


def mesh_path(path: Path) -> Path:
    """Return where the mesh of an Ohio file goes: v_mesh.out for v.out."""
    return path.parent / f"{path.stem}_mesh{path.suffix}"


@dataclass(frozen=True)
class MatrixExport:
    """A matrix to be written, and the convention to write it in."""

    channel: Channel
    mesh: Mesh
    interaction: Interaction
    format: str
    unit: str = "MeV"

    def __post_init__(self) -> None:
        limits.choice("format", self.format, SUFFIXES)
        limits.choice("unit", self.unit, UNITS)

    @property
    def _in_fm(self) -> bool:
        return self.format == "ohio" or self.unit == "fm"

    def _statement(self) -> dict[str, str]:
        interaction, radius = self.interaction, self.interaction.coulomb_radius
        cut = f", terms 1-4 cut at {radius:g} fm" if interaction.pair == "pp" and radius else ""
        form = "exact (double Bessel integral in r)"
        if interaction.form is not None:
            with entering(interaction.form):
                form = str(interaction.form)
        sign = "no power of i" if self.format == "ohio" else "includes i^(l_in - l_out)"
        return {
            "potential": "Argonne v18",
            "channel": self.channel.name,
            "pair": interaction.pair,
            "electromagnetic": f"included{cut}" if interaction.em else "not included",
            "unit": f"fm (MeV fm^3 times (pi/2)/{OHIO_KINETIC}); k in fm^-1" if self._in_fm else "MeV fm^3; k in fm^-1",
            "measure": "(2/pi) k^2 dk" if self._in_fm else "k^2 dk",
            "sign_convention": f"{sign}; k_out (k) is the bra, and the lower l comes first",
            "form": " ".join(form.split()),
            "version": f"av18 {__version__}",
        }

    def _header(self, *more: str) -> bytes:
        lines = [*(f"{key.replace('_', ' ')}: {value}" for key, value in self._statement().items()), *more]
        return "".join(f"# {line}\n" for line in lines).encode()

    def _values(self, progress: Progress) -> FloatArray:
        values = self.interaction.matrix(self.channel, Layout(self.mesh.k, self.mesh.k), progress)
        if self.format == "ohio":
            values *= self.channel.power_of_i[..., None, None]
        if self._in_fm:
            values *= TO_FM
        return values

    def _write_matrix(self, progress: Progress, stream: BinaryIO) -> None:
        k, weights = self.mesh.k, self.mesh.weights
        computing = 1.0 if self.format == "npz" else 0.3 if self.interaction.form is None else 0.7
        values = self._values(lambda share: progress(computing * share))
        if self.format == "npz":
            arrays = {"matrix": values, "k": k, "l": self.channel.orbitals, **self._statement()}
            np.savez(stream, **arrays, **({} if weights is None else {"weights": weights}))  # type: ignore[arg-type]
            return
        blocks = ["V"] if len(values) == 1 else ["V11", "V12", "V21", "V22"]
        weighted = self.format == "csv" and weights is not None
        if self.format == "csv":
            names = ["k_out", "k_in", *blocks, *(["weight_out", "weight_in"] if weighted else [])]
            stream.write(self._header() + ",".join(names).encode() + b"\n")
        else:
            names = ["k", "kp", *blocks]
            stream.write(self._header(" ".join(names)))
        template = ("," if self.format == "csv" else " ").join(["%.16e"] * len(names)) + "\n"
        for i in steps(range(k.size)):
            columns = [k[i], k, *values[:, :, i].reshape(-1, k.size)]
            columns += [weights[i], weights] if weighted and weights is not None else []
            rows = np.column_stack(np.broadcast_arrays(*columns)).tolist()
            stream.write("".join([template % tuple(row) for row in rows]).encode())
            progress(computing + (1 - computing) * (i + 1) / k.size)

    def files(self, path: Path, progress: Progress) -> dict[Path, Writer]:
        """Return a writer for each file. The Ohio format keeps the mesh, if it has weights, in a second."""
        writers: dict[Path, Writer] = {path: partial(self._write_matrix, progress)}
        if self.format == "ohio" and self.mesh.weights is not None:
            rows = "".join(f"{k:.16e} {w:.16e}\n" for k, w in zip(self.mesh.k, self.mesh.weights, strict=True))
            text = self._header("k weight") + rows.encode()
            writers[mesh_path(path)] = lambda stream: stream.write(text)
        return writers


def save_matrix(
    path: str | os.PathLike[str],
    channel: str,
    mesh: Mesh | ArrayLike,
    *,
    format: str | None = None,
    unit: str = "MeV",
    pair: str = "np",
    form: Form | None = None,
    em: bool = False,
    coulomb_radius: float | None = None,
    progress: Progress | None = None,
) -> list[Path]:
    """Write a channel's matrix on a mesh, and return the files written. A failure leaves nothing changed.

    `format` is "csv", "npz" or "ohio"; without it, .npz and .out choose the last two and anything else CSV.
    `unit` is "MeV" (MeV fm³) or "fm"; the Ohio format is always in fm.
    """
    path = Path(path)
    check_writable(path)
    format = format or format_for(path)
    interaction = Interaction(pair, form, bool(em), coulomb_radius)
    export = MatrixExport(parse_channel(channel, pair), as_mesh(mesh), interaction, format, unit)
    files = export.files(path, progress or (lambda share: None))
    write_files(files)
    if format not in _PROMISED.get(path.suffix.lower(), [format]):
        warnings.warn(f"{path.name} is written in the {format} format, which is not what its name says", stacklevel=2)
    return list(files)
