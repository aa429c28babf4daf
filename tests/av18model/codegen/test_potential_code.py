"""The generated files with the operator form and the partial waves, compiled and run."""

import re
import runpy
import subprocess
from functools import cache

import numpy as np
import pytest

import av18model as av18
from av18model.codegen.source_file import file_name
from av18model.definition.constants import HBAR_C
from av18model.waves.channels import list_channels
from tests.support import rows, tangent_mesh, tool

# Each reads rows of k_out(3), k_in(3), j, tz, and prints the waves for the two x components, and V for isospin j.
DRIVERS = {
    "c": r"""
#include <stdio.h>
void av18_potential(const double k_out[3], const double k_in[3], int tz, int isospin, double re[4][4], double im[4][4]);
void av18_partial_waves(double k_out, double k_in, int j, int tz, double v[6]);
int main(void) {
    double a[3], b[3], v[6], re[4][4], im[4][4];
    int j, tz;
    while (scanf("%lf %lf %lf %lf %lf %lf %d %d", a, a + 1, a + 2, b, b + 1, b + 2, &j, &tz) == 8) {
        av18_partial_waves(a[0], b[0], j, tz, v);
        av18_potential(a, b, tz, j, re, im);
        for (int m = 0; m < 6; m++) printf("%.17e ", v[m]);
        for (int m = 0; m < 16; m++) printf("%.17e %.17e ", re[m / 4][m % 4], im[m / 4][m % 4]);
        puts("");
    }
    return 0;
}
""",
    "fortran": """
program driver
  use av18
  implicit none
  double precision :: a(3), b(3), v(6), re(4, 4), im(4, 4)
  integer :: j, tz, status, m, n
  do
    read (*, *, iostat=status) a, b, j, tz
    if (status /= 0) exit
    call av18_partial_waves(a(1), b(1), j, tz, v)
    call av18_potential(a, b, tz, j, re, im)
    write (*, '(38es27.17e3)') v, ((re(m, n), im(m, n), n = 1, 4), m = 1, 4)
  end do
end program driver
""",
}
COMPILERS = {
    "c": "gcc -std=c99 -Wall -Wextra -Werror -pedantic -O2",
    "fortran": "gfortran -std=f2008 -Wall -Wextra -Werror -O2",
}
# A program in the manner of those that call CD-Bonn. It reads a mesh, and prints the deuteron's energy and ε₁.
BONN_PROGRAM = """
      program bonn
      implicit real*8 (a-h,o-z)
      parameter (n=90, red=938.918525d0)
      logical heform,sing,trip,coup,endep
      character*4 label
      common /cpot/ v(6),xmev,ymev
      common /cstate/ j,heform,sing,trip,coup,endep,label
      common /cnn/ inn
      dimension p(n+1),w(n+1),u(2*n+2,2*n+2),a(2*n+2,2*n+2)
      read (*,*) heform,(p(i),w(i),i=1,n)
      p(n+1)=100d0
      j=1
      inn=2
      sing=.false.
      trip=.false.
      coup=.true.
      do i=1,n+1
        do k=1,n+1
          xmev=p(i)
          ymev=p(k)
          call av18_cpot
          u(i,k)=v(4)
          u(i,n+1+k)=v(6)
          u(n+1+i,k)=v(5)
          u(n+1+i,n+1+k)=v(3)
        end do
      end do
c     The deuteron is where 1 - V G(E) has the determinant 0.
      elow=-3d0
      ehigh=-1d0
      do it=1,30
        e=(elow+ehigh)/2
        call solve(det)
        if (det.gt.0) elow=e
        if (det.le.0) ehigh=e
      end do
      write (*,*) e
c     Blatt and Biedenharn's mixing angle, from the K matrix.
      e=p(n+1)**2/red
      w(n+1)=-sum(w(1:n)/(e-p(1:n)**2/red))
      call solve(det)
      write (*,*) atan(2*u(n+1,2*n+2)/(u(n+1,n+1)-u(2*n+2,2*n+2)))/2
      contains
        subroutine solve(d)
        dimension g(n+1),b(2*n+2,2*n+2)
        g(1:n)=w(1:n)*p(1:n)**2/(e-p(1:n)**2/red)
        g(n+1)=0
        if (e.gt.0) g(n+1)=w(n+1)*p(n+1)**2
        do m=1,2*n+2
          a(:,m)=-u(:,m)*g(mod(m-1,n+1)+1)
          a(m,m)=a(m,m)+1
        end do
        b=u
        d=1
        do m=1,2*n+2
          d=d*sign(1d0,a(m,m))
          b(m,:)=b(m,:)/a(m,m)
          a(m,:)=a(m,:)/a(m,m)
          do l=1,2*n+2
            if (l.ne.m) b(l,:)=b(l,:)-a(l,m)*b(m,:)
            if (l.ne.m) a(l,:)=a(l,:)-a(l,m)*a(m,:)
          end do
        end do
        if (e.gt.0) u=b
        end subroutine
      end
"""
FORMS = {
    "fit": lambda: av18.Chebyshev.fit(1e-12, 200),
    "rational": lambda: av18.Rational(40, 5),
    "poles": lambda: av18.Poles(18),
    "jumping": lambda: av18.Chebyshev((0.1, 3, 12, 70), (9, 14, 6), paper_cut=True),
    "spline": lambda: av18.Interpolation(),
    "lines": lambda: av18.Interpolation(1001, 1, "even"),
    "table": lambda: av18.tabulated((np.linspace(0, 12, 61), av18.Transform()(np.linspace(0, 12, 61)))),
}
TZ = {"pp": 1, "np": 0, "nn": -1}
LANGUAGES = pytest.mark.parametrize("language", ["c", "fortran", "python"])


@cache
def source(name, language):
    return av18.source_code(FORMS[name](), language, potential=True)


@pytest.fixture
def built(language, tmp_path):
    """Compile a form's file, and return a function from rows to their waves and their spin matrices."""

    def build(name):
        path = tmp_path / file_name(language, True)
        path.write_text(source(name, language), encoding="ascii")
        if language == "python":
            names = runpy.run_path(path)
            return lambda t: (
                names["av18_partial_waves"](t[:, 0], t[:, 3], t[:, 6], t[:, 7]),
                names["av18_potential"](t[:, :3], t[:, 3:6], t[:, 7], t[:, 6]),
            )
        (driver := path.with_stem("driver")).write_text(DRIVERS[language])
        compiler, *flags = COMPILERS[language].split()
        subprocess.run([tool(compiler), *flags, path.name, driver.name, "-o", "driver"], cwd=tmp_path, check=True)

        def run(table):
            lines = "".join(
                " ".join([*map(repr, row[:6]), *(str(int(n)) for n in row[6:])]) + "\n" for row in table.tolist()
            )
            values = np.loadtxt(
                subprocess.check_output([tmp_path / "driver"], input=lines, text=True).splitlines(), ndmin=2
            )
            return values[:, :6], values[:, 6:].copy().view(complex).reshape(-1, 4, 4)

        return run

    return build


def wave_errors(run, k, js, pair, form=None):
    """Return the largest departure from the library at each pair of momenta, and the largest element."""
    expected, matrices = (
        np.zeros((max(js) + 1, 6, k.size, k.size)),
        av18.partial_waves(k, j_max=max(js), pair=pair, form=form),
    )
    for c in list_channels(max(js), pair):
        place = 0 if not c.spin else 5 if not c.j else 1 if len(c.orbitals) == 1 else slice(2, 6)
        expected[c.j, place] = matrices[c.name].reshape(expected[c.j, place].shape)
    table = np.array([[a, 0, 0, b, 0, 0, j, TZ[pair]] for j in js for a in k for b in k])
    waves = run(table)[0].reshape(len(js), k.size, k.size, 6).transpose(0, 3, 1, 2)
    assert not waves[~expected[js].any(axis=(2, 3))].any()
    return abs(waves - expected[js]).max(axis=(0, 1)), abs(expected).max()


@pytest.mark.slow
@LANGUAGES
def test_the_default_file_is_the_exact_potential(built):
    run, k = built("fit"), np.array([0, 1e-6, 0.7, 1.25, 9.3, 41, 100, 104, 290, 99_990, 1e5])
    for pair, js in (("np", [0, 1, 2, 7, 19]), ("pp", [0, 3, 18]), ("nn", [0])):
        errors = wave_errors(run, k, js, pair)[0]
        assert errors.max() < 1e-6
    high = [row for row in rows("partial_waves_high_k") if row["channel"] == "1S0"]
    table = np.array([[row["k_out"], 0, 0, row["k_in"], 0, 0, 0, TZ[row["pair"]]] for row in high], float)
    assert abs(run(table)[0][:, 0] - [float(row["value"]) for row in high]).max() < 3e-6

    vectors = np.random.default_rng(3).uniform(-11.5, 11.5, (150, 6))
    vectors[:3] = [[0] * 6, [1, 2, 3] * 2, [0, 0, 20, 0, 20, 0]]
    for pair, isospin in (("np", 0), ("np", 1), ("pp", 1), ("nn", 1)):
        matrices = run(np.column_stack([vectors, [[isospin, TZ[pair]]] * 150]))[1]
        assert abs(matrices - av18.potential(vectors[:, :3], vectors[:, 3:], pair=pair, isospin=isospin)).max() < 1e-8

    beyond = [
        [-1, 0, 0, 1, 0, 0, 2, 0],
        [1, 0, 0, 100_001, 0, 0, 1, 0],
        [np.nan, 0, 0, 1, 0, 0, 1, 0],
        [1, 0, 0, np.inf, 0, 0, 1, 0],
    ]
    beyond += [[1, 0, 0, 1, 0, 0, j, tz] for j, tz in ((20, 0), (-1, 0), (1, 2))]
    assert all(np.isnan(result).all() for result in run(np.array(beyond)))
    assert np.isnan(run(np.array([[1, 0, 0, 1, 0, 0, 0, 1], [80, 80, 0, 1, 0, 0, 1, 0]], float))[1]).all()


@pytest.mark.slow
@LANGUAGES
@pytest.mark.parametrize("name", ["rational", "poles", "jumping"])
def test_another_expansions_file_is_the_library_through_it_and_states_its_error(name, language, built):
    run, k = built(name), np.array([0, 0.06, 1.5, 3, 6.1, 10, 37, 100, 700])
    assert wave_errors(run, k, [0, 1, 4, 19], "np", FORMS[name]())[0].max() < 1e-6
    stated = float(re.search(r"is (\S+) up to k = 10,", re.sub(r"\s*\n[ *!]*", " ", source(name, language)))[1])
    assert 0.2 * stated < wave_errors(run, k[:6], [0, 1, 2], "np")[0].max() < 2 * stated


@pytest.mark.slow
@LANGUAGES
@pytest.mark.parametrize("name", ["spline", "lines", "table"])
def test_an_interpolations_file_is_the_library_through_it_to_a_part_of_its_error(name, language, built):
    run = built(name)
    form = FORMS[name]()
    k = np.array([0, 0.06, 1.5, 3, 6.1, 10])
    # The two Gauss rules straddle the knots differently, so they agree only to a part of the interpolation's error.
    own_error = wave_errors(run, k, [0, 1, 2], "np")[0].max()
    assert wave_errors(run, k, [0, 1, 2], "np", form)[0].max() < 0.05 * own_error
    stated = float(re.search(r"is (\S+) up to k = 10,", re.sub(r"\s*\n[ *!]*", " ", source(name, language)))[1])
    assert 0.2 * stated < own_error < 2 * stated
    vectors = np.random.default_rng(3).uniform(-4, 4, (20, 6))
    matrices = run(np.column_stack([vectors, [[1, 0]] * 20]))[1]
    assert abs(matrices - av18.potential(vectors[:, :3], vectors[:, 3:], isospin=1, form=form)).max() < 1e-12


@pytest.mark.slow
@pytest.mark.parametrize("name", FORMS)
def test_the_c_compiles_as_cpp(name):
    flags = ["-x", "c++", "-std=c++11", "-Wall", "-Wextra", "-Werror", "-pedantic", "-fsyntax-only", "-"]
    assert subprocess.run([tool("g++"), *flags], input=source(name, "c"), text=True).returncode == 0


@pytest.mark.slow
def test_a_program_for_cd_bonn_finds_the_deuteron(tmp_path):
    (tmp_path / "av18.f90").write_text(source("fit", "fortran"))
    (tmp_path / "bonn.f").write_text(BONN_PROGRAM)
    subprocess.run([tool("gfortran"), "-O1", "av18.f90", "bonn.f", "-o", "bonn"], cwd=tmp_path, check=True)
    mesh = " ".join(map(repr, (2 * HBAR_C * np.transpose(tangent_mesh(90))).ravel().tolist()))
    energy, mixing = map(float, subprocess.check_output([tmp_path / "bonn"], input=f"F {mesh}\n", text=True).split())
    assert energy == pytest.approx(-2.24221, abs=1e-5) and 0.01 < mixing < 0.06
