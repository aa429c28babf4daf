"""The largest departures from the reference values in tests/reference: python -m benchmarks.accuracy"""

import numpy as np

import av18model as av18
from av18model.codegen.source_potential import measured_errors
from av18model.observables.deuteron.bound_state import METHODS
from tests.support import element, grid, rows


def main() -> None:
    q, expected = grid("transforms")
    print(f"Transform(): {abs(av18.Transform()(q) / expected - 1).max():.0e} relative")
    print(f"Chebyshev(): {abs(av18.peak_error(av18.Chebyshev()(q), expected)).max():.0e} of the peak")
    fine = np.linspace(0, 1, 20_001) ** 2 * 200
    for form in (av18.Poles(), av18.Poles.fit(1e-9), av18.Poles(34)):
        print(f"{form}: {abs(av18.peak_error(form(fine), av18.Transform()(fine))).max():.1e} of the peak on [0, 200]")
    shift, pions = av18.deuteron(form=av18.Poles()).energy - av18.deuteron().energy, av18.Poles().masses[:2].real
    print(f"Poles(): the deuteron moves by {1e6 * shift:.0e} eV; the lightest masses are {pions.round(4)} MeV")
    print(measured_errors(av18.Chebyshev.fit(1e-12, 200)))
    q, expected = grid("transforms_em")
    print(f"transform_em: {abs(av18.relative_error(av18.transform_em(q), expected)).max():.0e} relative")
    for name, form in (("exact", None), ("through Chebyshev()", av18.Chebyshev())):
        worst = max(abs(element(row, form=form) - float(row["value"])) for row in rows("partial_waves"))
        high = max(abs(element(row, form=form) - float(row["value"])) for row in rows("partial_waves_high_k"))
        print(f"partial waves, {name}: {worst:.0e} MeV fm³, and {high:.1e} above k = 100")
    worst = max(abs(element(row, em=True) - element(row) - float(row["value"])) for row in rows("partial_waves_em"))
    print(f"their electromagnetic part: {worst:.0e} MeV fm³")
    for method in METHODS:
        for em, row in enumerate(rows("deuteron")):
            state = av18.deuteron(method=method, em=bool(em))
            energy = 1e6 * abs(state.energy - float(row["energy"]))
            others = max(abs(getattr(state, key) / float(value) - 1) for key, value in row.items() if key != "em")
            print(f"deuteron, {method}, em={row['em']}: {energy:.3f} eV, properties {others:.0e} relative")
    for name, em in (("phase_shifts", False), ("phase_shifts_pp", True)):
        gaps = [
            av18.phase_shifts(row["channel"], float(row["t_lab"]), pair=row.get("pair", "pp"), em=em)[:, 0]
            - [float(row[key]) for key in ("delta_1", "delta_2", "epsilon") if row[key]]
            for row in rows(name)
        ]
        print(f"{name}: {abs(np.concatenate(gaps)).max():.0e} degrees")
    energies, phases = [], []
    for row in rows("forces"):
        force = av18.Force(int(row["operators"]), *(float(row[key]) for key in list(row)[1:6]))
        energies += [av18.deuteron(form=force).energy - float(row["energy"])] if row["energy"] else []
        for key in list(row)[8:]:
            channel, t_lab = key.split("_")
            error = av18.phase_shifts(channel, float(t_lab), form=force)[0, 0] - float(row[key])
            phases.append((error + 90) % 180 - 90)
    *_, second, first = np.sort(1e6 * np.abs(energies))
    print(f"changed forces: {np.abs(phases).max():.0e} degrees; {first:.1f} eV, and {second:.1f} eV without the worst")
    of_strong_force = [row for row in rows("observables") if row["em"] == "off"]
    for table, em in ((of_strong_force, False), (rows("observables_whole"), True)):
        gaps = []
        for row in table:
            result = av18.scatter(float(row["t_lab"]), float(row["angle"]), pair=row["pair"], em=em)
            gaps += [result.cross_section / float(row["cross_section"]) - 1]
            gaps += [getattr(result, key) - float(row[key]) for key in list(row)[-6:]]
        print(f"observables, em={em}: {np.abs(gaps).max():.0e}")


if __name__ == "__main__":
    main()
