"""Write a partial-wave matrix as CSV, as NumPy's npz, or in the Ohio State format."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike

from av18model import limits
from av18model.choosing.sentences import judged, remark_on, remarks_on_both
from av18model.definition.constants import KINETIC
from av18model.expansions.fitted import potential_of
from av18model.expansions.protocol import entering
from av18model.files.saving import Writer, check_writable, write_files
from av18model.notation import in_ascii
from av18model.numerics.arrays import FloatArray, Form
from av18model.pacing import Progress, portion, reporting, steps
from av18model.transforms.force import reference_of
from av18model.version import __version__
from av18model.waves.channels import Channel, parse_channel
from av18model.waves.matrices import Interaction
from av18model.waves.mesh import Mesh, as_mesh
from av18model.waves.momentum_pairs import MomentumPairs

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
    # What its reader should be warned of, in sentences.
    cautions: Sequence[str] = ()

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
        if interaction.form is not None and not interaction.force:
            with entering(interaction.form):
                form = str(interaction.form)
        sign = "no power of i" if self.format == "ohio" else "includes i^(l_in - l_out)"
        statement = {
            "potential": potential_of(interaction.form),
            "channel": self.channel.name,
            "pair": interaction.pair,
            "electromagnetic": f"included{cut}" if interaction.em else "not included",
            "unit": f"fm (MeV fm^3 times (pi/2)/{OHIO_KINETIC}); k in fm^-1" if self._in_fm else "MeV fm^3; k in fm^-1",
            "measure": "(2/pi) k^2 dk" if self._in_fm else "k^2 dk",
            "kinetic_energy": f"(hbar^2/m) k^2, with hbar^2/m = {KINETIC[interaction.pair]!r} MeV fm^2",
            "sign_convention": f"{sign}; k_out (k) is the bra, and the lower l comes first",
            "form": " ".join(form.split()),
            "version": f"av18 {__version__}",
        }
        for number, caution in enumerate(self.cautions, 1):
            statement[f"warning_{number}"] = " ".join(in_ascii(caution).split())
        return statement

    def _header(self, *more: str) -> bytes:
        lines = [*(f"{key.replace('_', ' ')}: {value}" for key, value in self._statement().items()), *more]
        return "".join(f"# {line}\n" for line in lines).encode()

    def _values(self) -> FloatArray:
        values = self.interaction.matrix(self.channel, MomentumPairs(self.mesh.k, self.mesh.k))
        if self.format == "ohio":
            values *= self.channel.power_of_i[..., None, None]
        if self._in_fm:
            values *= TO_FM
        return values

    def _computing_share(self) -> float:
        """Return roughly which share of the time goes into the matrix. The rest goes into writing it as text."""
        if self.format == "npz":
            return 1.0
        return 0.3 if self.interaction.force else 0.7

    def _write_matrix(self, stream: BinaryIO) -> None:
        k, weights = self.mesh.k, self.mesh.weights
        with portion(self._computing_share()):
            values = self._values()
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

    def files(self, path: Path) -> dict[Path, Writer]:
        """Return a writer for each file. The Ohio format keeps the mesh, if it has weights, in a second."""
        writers: dict[Path, Writer] = {path: self._write_matrix}
        if self.format == "ohio" and self.mesh.weights is not None:
            rows = "".join(f"{k:.16e} {w:.16e}\n" for k, w in zip(self.mesh.k, self.mesh.weights, strict=True))
            text = self._header("k weight") + rows.encode()
            writers[mesh_path(path)] = lambda stream: stream.write(text)
        return writers

    def save(self, path: Path, progress: Progress | None = None) -> list[Path]:
        """Write the files, and return their paths."""
        files = self.files(path)

        def write_matrix(stream: BinaryIO) -> None:
            # The last report comes before any file is replaced, so that an exception from `progress` loses nothing.
            with reporting(progress):
                files[path](stream)

        write_files(files | {path: write_matrix})
        if self.format not in _PROMISED.get(path.suffix.lower(), [self.format]):
            mismatch = f"{path.name} is written in the {self.format} format, which is not what its name says"
            warnings.warn(mismatch, stacklevel=3)
        return list(files)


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
    """Compute the matrix of one partial wave on a mesh, and write it to a file.

    The file states its force, channel, unit, sign convention and ħ²/m. It carries a warning if its mesh, alone or with
    the expansion, misses 1 keV or 0.1° in the test of `assess`. A failure leaves no partial file behind, and does not
    harm a file that is there already.

    Parameters
    ----------
    path : str or path
        The file to write, in a folder that exists.
    channel : str
        The partial wave, such as "1S0" or "3S1-3D1", with J up to 19.
    mesh : Mesh or array_like, shape (n,)
        Up to 2000 momenta in fm⁻¹, from 0 to 100,000. A `Mesh` from `gauss_mesh` or `read_mesh` brings its weights,
        which are written too.
    format : {"csv", "npz", "ohio"}, optional
        By default, a name that ends in .npz gives "npz", one that ends in .out gives "ohio", and any other "csv".
    unit : {"MeV", "fm"}, optional
        "MeV", the default, is MeV fm³ for the measure k² dk. "fm" is that value times (π/2)/41.47108, for the measure
        (2/π) k² dk. The Ohio State format is always in fm.
    pair : {"np", "pp", "nn"}, optional
        The two nucleons. The default is "np".
    form : Expansion, Force or callable, optional
        The expansion or the force from which to compute the matrix. The default is the exact potential.
    em : bool, optional
        Whether to include the electromagnetic terms. The default is False.
    coulomb_radius : float, optional
        The radius in fm at which the Coulomb terms are cut off. It is required for pp with `em`, and may be up to
        1000 fm, but no more than 2,000,000 divided by the largest momentum.
    progress : callable, optional
        A function that is called now and then with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    list of Path
        The files that were written. The Ohio State format puts a mesh with weights into a second file, which is
        v_mesh.out for v.out.

    Raises
    ------
    ValueError
        If an argument is past its limit, or if the pair does not have the channel.
    OSError
        If the file cannot be written.

    Warns
    -----
    UserWarning
        If the file's name suggests another format than the one that it has.

    Notes
    -----
    A "csv" or "ohio" file has one row for each pair of momenta: the outgoing momentum, the incoming one, and then V, or
    V11, V12, V21 and V22 for a coupled channel. An "npz" file has the arrays `matrix`, as `partial_wave` returns it,
    `k`, `l` and `weights`. The "ohio" format leaves out the factor i^(l_in − l_out), so its V12 and V21 have the
    opposite sign.

    Examples
    --------
    >>> import numpy as np
    >>> import av18model as av18
    >>> mesh = av18.gauss_mesh([0, 3, 10, 30], 20)
    >>> [file.name for file in av18.save_matrix("v.out", "3S1-3D1", mesh)]
    ['v.out', 'v_mesh.out']
    >>> np.loadtxt("v.out").shape
    (3600, 6)
    """
    path = Path(path)
    check_writable(path)
    format = format or format_for(path)
    interaction = Interaction(pair, form, bool(em), coulomb_radius)
    export = MatrixExport(parse_channel(channel, pair), as_mesh(mesh), interaction, format, unit)
    remarks = [remark_on(judged(export.mesh, reference_of(form)))]
    remarks += [] if form is None or interaction.force else remarks_on_both(export.mesh, form)
    return replace(export, cautions=[remark.sentence for remark in remarks if remark.is_warning]).save(path, progress)
