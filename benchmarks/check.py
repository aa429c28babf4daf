"""Time av18.check_matrices on a coupled channel, beside NumPy's reading of the same file: python -m benchmarks.check"""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import av18model as av18
from av18model.waves.channels import parse_channel
from av18model.waves.cut import Cut, Potential, Reach
from av18model.waves.momentum_pairs import MomentumPairs

# Each has a channel, a potential, and whether its off-diagonal blocks are exchanged. A wrong matrix takes the longest
# search, since several readings are tried for a radius.
CASES = {
    "right": ("3S1-3D1", Potential("np", em=True), False),
    "cut at 32 fm": ("3S1-3D1", Potential("np", True, Cut(Reach.ELECTROMAGNETIC, 32.0)), False),
    "pp, cut at 150 fm": ("3P2-3F2", Potential("pp", True, Cut(Reach.EVERYTHING, 150.0)), False),
    "wrong": ("3S1-3D1", Potential("np", em=True), True),
}


def measure(path: Path) -> str:
    """Run in a fresh process, so that the time is a first call's and the memory is its own."""
    start = time.perf_counter()
    checks = av18.check_matrices(path)
    ours = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    error = max(check.error for check in checks)
    line = f"{path.name}, {path.stat().st_size / 1e6:.0f} MB: error {error:.0e}, {ours:.2f} s, peak {peak:.0f} MB"
    if path.suffix == ".csv":
        start = time.perf_counter()
        np.loadtxt(path, delimiter=",", skiprows=1)
        line += f"; {ours / (time.perf_counter() - start):.1f} times numpy.loadtxt"
    return line


def write(path: Path, points: int, case: str) -> None:
    """Write the matrix with the columns and the digits of our own export."""
    name, potential, is_exchanged = CASES[case]
    mesh = av18.gauss_mesh([0, 3, 10], points // 2)
    matrix = potential.matrix(parse_channel(name), MomentumPairs(mesh.k, mesh.k))
    matrix = matrix.transpose(1, 0, 2, 3) if is_exchanged else matrix
    if path.suffix == ".npz":
        np.savez(path, matrix=matrix, k=mesh.k, weights=np.asarray(mesh.weights))
        return
    momenta, weights = (np.meshgrid(values, values, indexing="ij") for values in (mesh.k, np.asarray(mesh.weights)))
    rows = np.reshape([*momenta, *matrix.reshape(4, points, points), *weights], (8, -1)).T
    np.savetxt(path, rows, "%.16e", ",", header="k_out,k_in,V11,V12,V21,V22,weight_out,weight_in", comments="")


def main() -> None:
    with TemporaryDirectory() as folder, ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for points in (120, 1000):
            for case in CASES:
                for suffix in ("npz", "csv"):
                    path = Path(folder) / f"{points}_points.{suffix}"
                    pool.submit(write, path, points, case).result()
                    print(f"{case}: {pool.submit(measure, path).result()}", flush=True)
        path = Path(folder) / "nuhamil.bin"
        pool.submit(av18.save_nuhamil, path).result()
        print(f"54 channels on 200 points: {pool.submit(measure, path).result()}")


if __name__ == "__main__":
    main()
