"""Time av18.check_matrices on a coupled channel, beside NumPy's reading of the same file: python -m benchmarks.check"""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import av18model as av18


def measure(path: Path) -> str:
    """Run in a fresh process, so that the time is a first call's and the memory is its own."""
    start = time.perf_counter()
    [check] = av18.check_matrices(path)
    ours, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    line = f"{check.channel} from {path.name}, {path.stat().st_size / 1e6:.0f} MB: {ours:.2f} s, peak {peak:.0f} MB"
    if path.suffix == ".csv":
        start = time.perf_counter()
        np.loadtxt(path, delimiter=",", skiprows=10)
        line += f"; {ours / (time.perf_counter() - start):.1f} times numpy.loadtxt"
    return line


def write(path: Path, points: int) -> None:
    av18.save_matrix(path, "3S1-3D1", av18.gauss_mesh([0, 3, 10], points // 2), em=True)


def main() -> None:
    with TemporaryDirectory() as folder, ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for points in (120, 1000):
            for suffix in ("csv", "npz"):
                path = Path(folder) / f"{points}_points.{suffix}"
                pool.submit(write, path, points).result()
                print(pool.submit(measure, path).result())


if __name__ == "__main__":
    main()
