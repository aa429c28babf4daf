"""The largest departures from the reference values in tests/reference: python -m benchmarks.accuracy"""

import numpy as np

import av18model as av18
from av18model.observables.deuteron.bound_state import METHODS
from tests.support import element, grid, rows


def main() -> None:
    q, expected = grid("transforms")
    print(f"Transform(): {abs(av18.Transform()(q) / expected - 1).max():.0e} relative")
    print(f"Chebyshev(): {abs(av18.peak_error(av18.Chebyshev()(q), expected)).max():.0e} of the peak")
    q, expected = grid("transforms_em")
    print(f"transform_em: {abs(av18.relative_error(av18.transform_em(q), expected)).max():.0e} relative")
    for name, form in (("exact", None), ("through Chebyshev()", av18.Chebyshev())):
        worst = max(abs(element(row, form=form) - float(row["value"])) for row in rows("partial_waves"))
        print(f"partial waves, {name}: {worst:.0e} MeV fm³")
    worst = max(abs(element(row, em=True) - element(row) - float(row["value"])) for row in rows("partial_waves_em"))
    print(f"their electromagnetic part: {worst:.0e} MeV fm³")
    for method in METHODS:
        for em, row in enumerate(rows("deuteron")):
            state = av18.deuteron(method=method, em=bool(em))
            energy = 1e6 * abs(state.energy - float(row["energy"]))
            others = max(abs(getattr(state, key) / float(value) - 1) for key, value in row.items() if key != "em")
            print(f"deuteron, {method}, em={row['em']}: {energy:.3f} eV, properties {others:.0e} relative")
    gaps = [
        av18.phase_shifts(row["channel"], float(row["t_lab"]), pair=row["pair"])[:, 0]
        - [float(row[key]) for key in ("delta_1", "delta_2", "epsilon") if row[key]]
        for row in rows("phase_shifts")
    ]
    print(f"phase shifts: {abs(np.concatenate(gaps)).max():.0e} degrees")


if __name__ == "__main__":
    main()
