import re
import runpy
import shlex
import subprocess

import numpy as np
import pytest

import av18model as av18
from av18model.codegen.source_file import file_name
from dashboard.cli.main import main
from tests.support import grid, tool

C_DRIVER = r"""
#include <stdio.h>
void av18_coefficients(double q, double v[24]);
int main(void) {
    double q, v[24];
    while (scanf("%lf", &q) == 1) {
        av18_coefficients(q, v);
        for (int m = 0; m < 24; m++) printf("%.17e ", v[m]);
        puts("");
    }
    return 0;
}
"""
FORTRAN_DRIVER = """
program driver
  use av18
  implicit none
  double precision :: q, v(24)
  integer :: status
  do
    read (*, *, iostat=status) q
    if (status /= 0) exit
    call av18_coefficients(q, v)
    write (*, '(24es27.17e3)') v
  end do
end program driver
"""
COMPILERS = {
    "c": ("gcc -std=c99 -Wall -Wextra -Werror -pedantic -O2", "driver.c", C_DRIVER),
    "fortran": ("gfortran -std=f2008 -Wall -Werror -O2", "driver.f90", FORTRAN_DRIVER),
}
LANGUAGES = pytest.mark.parametrize("language", ["c", "fortran", "python"])


def run(form, language, q, folder):
    source = folder / file_name(language)
    source.write_text(av18.source_code(form, language), encoding="ascii")
    if language == "python":
        return runpy.run_path(source)["av18_coefficients"](q)
    command, name, driver = COMPILERS[language]
    (folder / name).write_text(driver)
    compiler, *flags = command.split()
    subprocess.run([tool(compiler), *flags, source.name, name, "-o", "driver"], cwd=folder, check=True)
    output = subprocess.check_output([folder / "driver"], input="\n".join(map(repr, q.tolist())) + "\n", text=True)
    return np.loadtxt(output.splitlines()).T


@pytest.mark.slow
@LANGUAGES
def test_a_fitted_file_meets_the_reference_and_its_own_stated_error(language, tmp_path):
    (q, expected), form = grid("transforms"), av18.Chebyshev.fit(1e-9)
    values = run(form, language, np.r_[q, 100.0001, 1e300, -1, np.nan], tmp_path)
    stated = float(re.search(r"at most (\S+) of", av18.source_code(form, language))[1])
    assert abs(av18.peak_error(values[:, :-4], expected)).max() <= 1.005 * stated <= 1e-9
    assert not values[:, -4:-2].any()
    assert np.isnan(values[:, -2:]).all()


@pytest.mark.slow
@LANGUAGES
@pytest.mark.parametrize(
    "form",
    [
        av18.Chebyshev.paper(),
        av18.Chebyshev((1e-5, 2, 7), (1, 512)),
        av18.Chebyshev(np.linspace(0, 1, 65) ** 0.3, 2),
        av18.Rational(200, 9.5),
        av18.Rational(1),
        av18.Poles(4),
        av18.Poles(33),
    ],
    ids=["paper", "odd", "many", "long", "short", "4 poles", "33 poles"],
)
def test_a_file_is_the_form_at_the_edges_and_beyond(form, language, tmp_path):
    edges = np.array(getattr(form, "breaks", [0.0]))
    q = np.r_[edges, np.nextafter(edges, 0), np.nextafter(edges, 999), np.geomspace(1e-3, 300, 50), 1e300]
    assert abs(av18.peak_error(run(form, language, q, tmp_path), form(q))).max() < 1e-10


@LANGUAGES
@pytest.mark.parametrize(
    "options",
    [
        "",
        "--tolerance 1e-5 --q-max 12.5",
        "--form chebyshev --paper",
        "--terms 9 --scale 2,5 --paper",
        "--poles-count 9",
        "--form poles --tolerance 1e-5",
        "--interpolation-knots 12 --interpolation-degree 1 --interpolation-spacing even",
        "--potential --tolerance 1e-4",
    ],
)
def test_the_command_in_the_header_makes_the_same_file(language, options, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["code", "--language", language, *options.split(), "--out", "first"]) == 0
    text = (tmp_path / "first").read_text()
    command = re.sub(r"\\\n[ *!]+", "", text[text.index("av18 code") :]).splitlines()[0]
    assert main(shlex.split(command)[1:]) == 0
    assert (tmp_path / file_name(language, "potential" in options)).read_text() == text
    assert re.search(r"24  14a +MeV fm\^7 .*\(t1\.t2\)", text)


@pytest.mark.slow
@pytest.mark.parametrize(("language", "keywords"), [("c", {}), ("fortran", {"potential": True, "module": "nn"})])
def test_the_call_in_the_header_makes_the_same_file(language, keywords):
    text = av18.source_code(av18.Chebyshev((0, 1, 2, 4, 8, 16, 32), (9, 8, 9, 8, 9, 8)), language, **keywords)
    call = re.sub(r"\\\n[ *!]+", "", text[text.index("source_code(") :]).splitlines()[0]
    assert eval(call, vars(av18).copy()) == text


def own_table(degree):
    q = np.array([0, 0.3, 1, 1.1, 2.5, 7, 12.25])
    return av18.tabulated((q, av18.Transform()(q)), degree)


@pytest.mark.slow
@LANGUAGES
@pytest.mark.parametrize(
    "form",
    [av18.Interpolation(), av18.Interpolation(4, 1, "even"), av18.Interpolation(4000), own_table(1), own_table(3)],
    ids=["default", "fewest knots", "most knots", "linear table", "cubic table"],
)
def test_an_interpolations_file_is_the_form_at_its_knots_between_them_and_beyond(form, language, tmp_path):
    knots = form.coefficient_table()["q"]
    between = knots[:-1] + 0.3 * np.diff(knots)
    q = np.r_[knots, np.nextafter(knots, 0), np.nextafter(knots, 999), between, 1e300]
    values = run(form, language, np.r_[q, np.inf, -1, np.nan], tmp_path)
    assert abs(av18.peak_error(values[:, :-3], form(q))).max() < 1e-14
    assert not values[:, -4:-2].any()
    assert np.isnan(values[:, -2:]).all()
