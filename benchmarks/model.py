"""Time the library against SciPy in the same run, and measure its memory: python -m benchmarks.model [PART ...]"""

import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import spherical_jn

import av18model as av18
from av18model.expansions import chebyshev
from av18model.expansions import chebyshev_fit as fitting
from av18model.expansions import poles_sum as pole_sum

RANDOM = np.random.default_rng(0)
C_LOOP = """
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
void av18_coefficients(double q, double v[24]);
static double q[1000000];
int main(void) {
    double v[24], sum = 0, best = 1e9;
    for (int i = 0; i < 1000000; i++) q[i] = 30.0 * rand() / RAND_MAX;
    for (int run = 0; run < 7; run++) {
        clock_t start = clock();
        for (int i = 0; i < 1000000; i++) av18_coefficients(q[i], v), sum += v[i % 24];
        double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
        if (seconds < best) best = seconds;
    }
    printf("%g %g", best, sum);
}
"""
C_WAVES = """
#include <stdio.h>
#include <time.h>
void av18_partial_waves(double k_out, double k_in, int j, int tz, double v[6]);
int main(void) {
    double v[6], sum = 0, total = 0, worst = 0;
    for (int pair = 0; pair < 100; pair++) {
        double best = 1e9;
        for (int run = 0; run < 5; run++) {
            clock_t start = clock();
            for (int i = 0; i < 200; i++) av18_partial_waves(1 + pair / 10, 1 + pair % 10, 4, 0, v), sum += v[i % 6];
            double seconds = (double)(clock() - start) / CLOCKS_PER_SEC / 200;
            if (seconds < best) best = seconds;
        }
        total += best / 100;
        if (best > worst) worst = best;
    }
    printf("%g %g %g", 1e6 * total, 1e6 * worst, sum);
}
"""


def seconds(*jobs: Callable[[], object], repeats: int = 7) -> list[float]:
    """Return each job's median time. They take turns, so that a slow spell of the machine hits all alike."""

    def once(job: Callable[[], object]) -> float:
        start = time.perf_counter()
        job()
        return time.perf_counter() - start

    return [median(times) for times in zip(*([once(job) for job in jobs] for _ in range(repeats)), strict=True)]


def peak_megabytes(job: Callable[[], object]) -> float:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def fresh_fit() -> av18.Chebyshev:
    fitting.plan.cache_clear()
    chebyshev._interval.cache_clear()
    return av18.Chebyshev.fit(1e-9)


def forms() -> None:
    plan, knots, q = fresh_fit(), np.linspace(0, 100, 8001), RANDOM.uniform(0, 30, 10**6)
    transform, fit = seconds(partial(av18.Transform(), RANDOM.uniform(0, 100, 1000)), fresh_fit)
    print(f"Transform(), 1000 q: {1000 * transform:.0f} ms")
    print(f"Chebyshev.fit(1e-9): {1000 * fit:.0f} ms, {plan.coefficient_count // 24} coefficients per function")
    spline, ours = seconds(partial(CubicSpline(knots, av18.Chebyshev()(knots), axis=1), q), partial(plan, q))
    print(
        f"the fit at a million q: {1000 * ours:.0f} ms, CubicSpline {1000 * spline:.0f} ms, ratio {ours / spline:.2f}"
    )
    for name, form in (("the fit", plan), ("Rational()", av18.Rational())):
        for count in (10**5, 10**6, 10**7):
            job = partial(form, RANDOM.uniform(0, 30, count))
            each, memory = seconds(job, repeats=3)[0] / count, peak_megabytes(job) / (24 * 8e-6 * count)
            print(f"{name}, {count:.0e} q: {1e6 * each:.2f} µs per q, peak memory {memory:.2f} of the result")


def poles() -> None:
    def fresh(make: Callable[[], av18.Poles]) -> None:
        pole_sum._squared_masses.cache_clear()
        pole_sum.best_sum.cache_clear()
        make()(0.0)

    one, fit = seconds(partial(fresh, av18.Poles), partial(fresh, av18.Poles.fit), repeats=3)
    print(f"Poles(): {one:.2f} s; Poles.fit(1e-9): {fit:.2f} s, {av18.Poles.fit().coefficient_count} numbers")
    q = RANDOM.uniform(0, 30, 10**6)
    rational, ours = seconds(partial(av18.Rational(), q), partial(av18.Poles(), q))
    memory = peak_megabytes(partial(av18.Poles(), q)) / (24 * 8)
    print(f"Poles() at a million q: {1000 * ours:.0f} ms, {ours / rational:.2f} of Rational(), memory {memory:.2f}")


def matrices() -> None:
    def fresh(form: av18.Chebyshev | None) -> None:
        av18.partial_waves(np.sort(RANDOM.uniform(0, 8, 96)), j_max=6, form=form)

    x = np.outer(np.linspace(0, 8, 96), np.linspace(0, 28, 500))
    floor, exact, projected = seconds(
        lambda: [spherical_jn(l, x) for l in range(8)],
        partial(fresh, None),
        partial(fresh, av18.Chebyshev()),
        repeats=15,
    )
    for name, taken in (("exact", exact), ("through Chebyshev()", projected)):
        print(
            f"20 channels, {name}: {1000 * taken:.0f} ms, spherical_jn {1000 * floor:.0f} ms, ratio {taken / floor:.2f}"
        )
    memory = peak_megabytes(
        partial(av18.partial_waves, np.linspace(0, 8, 1000), j_max=6, form=av18.Chebyshev(), em=True)
    )
    print(f"20 channels on 1000 points, through a form and with em: {memory:.0f} MB at the peak")


def forces() -> None:
    def fresh(force: Callable[[], av18.Force | None]) -> None:
        av18.partial_waves(np.sort(RANDOM.uniform(0, 8, 96)), j_max=6, form=force())

    exact, changed = seconds(
        partial(fresh, lambda: None), partial(fresh, lambda: av18.Force(core=RANDOM.uniform(0.9, 1.1))), repeats=15
    )
    print(f"20 channels of a new Force: {1000 * changed:.0f} ms, {changed / exact:.2f} of the exact potential")


def electromagnetic() -> None:
    for points, repeats in ((96, 15), (1000, 3)):
        waves = partial(av18.partial_waves, np.linspace(0.01, 8, points), j_max=6)
        for pair in ("np", "pp"):
            jobs = partial(waves, pair=pair), partial(waves, pair=pair, em=True, coulomb_radius=10)
            strong, full = seconds(*jobs, repeats=repeats)
            print(f"{pair} on {points} points with em: {1000 * full:.0f} ms, {full / strong:.2f} of that without")
    exact, projected = seconds(waves, partial(waves, form=av18.Chebyshev()), repeats=1)
    print(f"np on 1000 points through Chebyshev(): {projected:.1f} s, {projected / exact:.0f} times the exact route")


def meshes() -> None:
    x = np.polynomial.legendre.leggauss(100)[0]
    for name, job in (
        ("³S₁–³D₁", partial(av18.partial_wave, "3S1")),
        ("20 channels", partial(av18.partial_waves, j_max=6)),
    ):
        ordinary, tangent = seconds(partial(job, 5 * (x + 1)), partial(job, np.tan(np.pi / 4 * (x + 1))))
        print(
            f"{name} on a 100-point tangent mesh: {1000 * tangent:.0f} ms, {tangent / ordinary:.1f} of one on [0, 10]"
        )


def observables() -> None:
    forms = {
        "exact": None,
        "Chebyshev()": av18.Chebyshev(),
        "Chebyshev.paper()": av18.Chebyshev.paper(),
        "Rational()": av18.Rational(),
    }
    for name, form in forms.items():
        for em in (False, True):
            scan = partial(av18.phase_shifts, "3S1", np.linspace(1, 350, 50), form=form, em=em)
            bound, phases = seconds(partial(av18.deuteron, form=form, em=em), scan, repeats=3)
            print(f"{name}, em={em}: deuteron {bound:.2f} s, 50 coupled phases {phases:.2f} s")


def choosing() -> None:
    forms = (av18.Poles(16), av18.Chebyshev(), av18.Chebyshev.fit(1e-3), av18.Rational(), av18.Interpolation())
    av18.assess()
    for form in forms:
        bound, test = seconds(partial(av18.deuteron, form=form), partial(av18.assess, form), repeats=25)
        print(f"assess({form}): {test:.2f} s, {test / bound:.2f} times as long as deuteron")
    for budget in ("1e-6, 1e-3", "2e-8, 1e-6"):
        command = [sys.executable, "-c", f"import av18model; av18model.choose_expansion({budget})"]
        [taken] = seconds(partial(subprocess.run, command, check=True), repeats=3)
        print(f"choose_expansion({budget}) in a new process: {taken:.1f} s")
    for form in av18.choose_expansion(1e-6, 1e-3):
        print(f"for 1 eV and 0.001°, {form} has {form.coefficient_count / 24:.1f} coefficients per function")


def choosing_a_mesh() -> None:
    av18.assess(mesh=av18.graded_mesh(20))  # the converged reference is solved once in a process
    ends = iter(np.linspace(9, 11, 100))  # and so is each upper end
    makers = {
        "Gauss": lambda: av18.gauss_mesh((0, 3, next(ends)), 60),
        "tangent": partial(av18.tangent_mesh, 120, 5),
        "graded": partial(av18.graded_mesh, 120),
    }

    def test_of(make: Callable[[], av18.Mesh]) -> None:
        av18.assess(mesh=make())

    for kind, make in makers.items():
        bound, test = seconds(av18.deuteron, partial(test_of, make))
        print(f"assess on 120 {kind} points: {test:.2f} s, {test / bound:.2f} times as long as the exact deuteron")
    for budget in ("1e-6, 1e-4", "2e-8, 1e-6"):
        program = f"import av18model, timeit; print(timeit.timeit(lambda: av18model.choose_mesh({budget}), number=1))"
        taken = median(float(subprocess.check_output([sys.executable, "-c", program])) for _ in range(3))
        print(f"choose_mesh({budget}), as the first call in a process: {taken:.2f} s")


def scattering() -> None:
    angles, energies = np.linspace(0.5, 179.5, 181), np.linspace(1, 350, 50)
    for name in ("1S0", "3P2"):
        phases = partial(av18.phase_shifts, name, energies)
        neutral, charged = seconds(phases, partial(phases, pair="pp"), repeats=5)
        print(f"50 pp phases of {name} with Coulomb: {charged:.2f} s, {charged / neutral:.1f} of np")
    for form in (None, av18.Chebyshev(), av18.Rational(), av18.Poles()):
        for pair in ("np", "pp"):
            job = partial(av18.scatter, 350, angles, pair=pair, form=form)
            strong, whole = seconds(partial(job, em=False), job, repeats=3)
            print(f"scatter of {pair}, {form or 'exact'}: {strong:.2f} s, or {whole / strong:.1f} times that with em")


def compiled(source: str, driver: str) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "av18.c").write_text(source)
        (Path(folder) / "loop.c").write_text(driver)
        subprocess.run(["gcc", "-std=c99", "-O2", "av18.c", "loop.c", "-o", "loop"], cwd=folder, check=True)
        return [float(word) for word in subprocess.check_output([Path(folder) / "loop"]).split()]


def generated_c() -> None:
    each = compiled(av18.source_code(av18.Chebyshev.fit(1e-9), "c"), C_LOOP)[0]
    poles = compiled(av18.source_code(av18.Poles.fit(1e-9), "c"), C_LOOP)[0]
    print(f"generated C, gcc -O2: {each:.3f} µs per q as Chebyshev series, {poles:.3f} as poles")
    mean, worst, _ = compiled(av18.source_code(av18.Chebyshev.fit(1e-12, 200), "c", potential=True), C_WAVES)
    print(f"av18_partial_waves at J = 4, k ≤ 10: mean {mean:.1f} µs, worst {worst:.1f} µs")
    print(f"the worst costs as much as {worst / each:.0f} calls of av18_coefficients")


if __name__ == "__main__":
    for part in (
        forms,
        poles,
        matrices,
        forces,
        electromagnetic,
        meshes,
        observables,
        choosing,
        choosing_a_mesh,
        scattering,
        generated_c,
    ):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
