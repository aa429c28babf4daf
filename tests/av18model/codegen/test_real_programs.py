"""The generated files inside other people's programs and build tools."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import av18model as av18
from av18model.definition.constants import HBAR_C
from dashboard.cli.main import main
from tests.support import ROOT, tool

CASES = ROOT / "tests" / "cases"
FORM = av18.Poles(18)
# It asks for both bases. With INN defined, it has the block /cnn/ and reads inn.
BONN_CALLER = """
      program caller
      implicit real*8 (a-h,o-z)
      logical heform,sing,trip,coup,endep
      common /cpot/ v(6),xmev,ymev
      common /cstate/ j,heform,sing,trip,coup,endep,label
#ifdef INN
      common /cnn/ inn
      read (*,*) inn
#endif
      sing=.true.
      trip=.true.
      coup=.true.
      xmev=200
      ymev=350
      do j=0,3
        do i=0,1
          heform=i.eq.1
          call av18_cpot
          print '(6es25.16)',v
        end do
      end do
      end
"""
THROUGH_F2PY = """
import json, wrapped
found = [wrapped.av18.av18_coefficients(1.0).tolist()]
if hasattr(wrapped, "av18_cpot"):
    matrix = wrapped.av18.av18_potential([0, 0, 1], [1, 0.5, 0], 0, 1)
    wrapped.cpot.xmev, wrapped.cpot.ymev, wrapped.cstate.sing = 200, 350, True
    wrapped.av18_cpot()
    found += [wrapped.av18.av18_partial_waves(0.5, 2, 0, 0)[0], matrix.real.tolist(), matrix.imag.tolist()]
    found.append(wrapped.cpot.v[0])
print(json.dumps(found))
"""


@cache
def source(language, potential, module=None):
    return av18.source_code(FORM, language, potential=potential, module=module)


@pytest.fixture
def run(tmp_path):
    def run(line, **options):
        program, *arguments = shlex.split(line)
        program = program if "/" in program else tool(program)
        done = subprocess.run([program, *arguments], cwd=tmp_path, capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
        return done.stdout

    return run


@pytest.mark.slow
@pytest.mark.parametrize("potential", [False, True])
def test_f2py_wraps_the_file_and_gives_the_librarys_values(potential, run, tmp_path):
    tool("gfortran")
    (tmp_path / "av18.f90").write_text(source("fortran", potential))
    # f2py looks for meson and ninja on the PATH.
    beside_python = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    run(f"{sys.executable} -m numpy.f2py -c av18.f90 -m wrapped", env=beside_python)
    functions, *more = json.loads(run(f"{sys.executable} -c {shlex.quote(THROUGH_F2PY)}"))
    assert_allclose(functions, FORM(1.0), rtol=1e-9)
    if potential:
        wave, real, imaginary, bonn = more
        assert wave == pytest.approx(av18.partial_wave("1S0", 0.5, 2, form=FORM).item(), rel=1e-8)
        assert_allclose(real + 1j * np.array(imaginary), av18.potential([0, 0, 1], [1, 0.5, 0], form=FORM), atol=1e-9)
        assert bonn * HBAR_C**3 == pytest.approx(av18.partial_wave("1S0", 200 / HBAR_C, 350 / HBAR_C, form=FORM).item())


@pytest.mark.slow
def test_a_bonn_program_gets_np_without_cnn_and_the_helicity_amplitudes(run, tmp_path):
    (tmp_path / "av18.f90").write_text(source("fortran", True))
    (tmp_path / "caller.F").write_text(BONN_CALLER)
    run("gfortran -fno-automatic -c av18.f90")
    run("gfortran -fno-automatic av18.o caller.F -o without")
    run("gfortran -DINN av18.o caller.F -o with")
    printed = run("./without")
    assert printed == run("./with", input="2") != run("./with", input="1")
    for j, (lsj, helicity) in enumerate(np.loadtxt(printed.splitlines()).reshape(4, 2, 6) * HBAR_C**3):
        singlet = av18.partial_wave(f"1{'SPDF'[j]}{j}", 200 / HBAR_C, 350 / HBAR_C, form=FORM).item()
        assert lsj[0] == helicity[0] == pytest.approx(singlet, rel=1e-7) and lsj[1] == helicity[1]
        s = np.sqrt(j * (j + 1))
        to_lsj = np.array([[j + 1, j, -s, -s], [j, j + 1, s, s], [s, -s, j + 1, -j], [s, -s, -j, j + 1]]) / (2 * j + 1)
        assert_allclose(to_lsj @ helicity[2:], lsj[2:], atol=1e-12)
        assert helicity[2] != 0
    for inn in ("4", "-1"):
        refused = subprocess.run([tmp_path / "with"], input=inn, capture_output=True, text=True)
        assert refused.returncode and "inn must be" in refused.stderr


@pytest.mark.slow
@pytest.mark.parametrize("form", [av18.Chebyshev(terms=5, extra_intervals=True), av18.Rational(5), FORM], ids=type)
def test_the_fortran_compiles_under_the_flags_of_old_codes(form, run, tmp_path):
    (tmp_path / "av18.f90").write_text(av18.source_code(form, "fortran"))
    run("gfortran -fno-automatic -fdefault-real-8 -std=f2008 -Wall -Werror -c av18.f90")


@pytest.mark.slow
@pytest.mark.parametrize("potential", [[], ["--potential"]])
def test_the_module_can_be_renamed_for_a_program_that_has_its_own(potential, run, tmp_path):
    options = ["--language", "fortran", "--poles-count", "18", "--module", "nn_force", *potential]
    assert main(["code", *options, "--out", str(tmp_path / "nn.f90")]) == 0
    assert re.search("use nn_force, then.*--module nn_force", (tmp_path / "nn.f90").read_text(), re.DOTALL)
    run(f"gfortran nn.f90 {CASES / 'own_module.f90'} -o own")
    assert float(run("./own")) == pytest.approx(FORM(200 / HBAR_C)[0])


@pytest.mark.parametrize(
    "name", ["", "2nn", "nn force", "nn-force", "_nn", "κ", "a" * 54, "nn\n", "AV18_cpot", "cnn", 5]
)
def test_a_name_that_fortran_would_not_take_is_refused(name):
    with pytest.raises(ValueError, match="module must"):
        av18.source_code(av18.Poles(4), "fortran", module=name, potential=name in ("AV18_cpot", "cnn"))


def test_only_fortran_has_a_module():
    with pytest.raises(ValueError, match="Fortran module"):
        av18.source_code(FORM, "c", module="nn_force")


@pytest.mark.slow
@pytest.mark.parametrize("potential", [False, True])
@pytest.mark.parametrize("compiler", ["gcc -x c", "g++ -x c++"])
def test_the_c_links_with_a_cpp_caller_that_copies_its_prototypes(compiler, potential, run, tmp_path):
    (tmp_path / "av18.c").write_text(text := source("c", potential))
    call = "av18_partial_waves(1, 1, 0, 0, v);" if potential else ""
    program = (
        f'#include <cstdio>\nint main() {{ double v[24]; {call} av18_coefficients(1, v); printf("%.12f", v[0]); }}'
    )
    (tmp_path / "caller.cpp").write_text(text.split("\n\n")[1] + "\n" + program)
    run(f"{compiler} -c av18.c")
    run("g++ caller.cpp av18.o -o caller")
    assert float(run("./caller")) == pytest.approx(FORM(1.0)[0])


@pytest.mark.slow
def test_compiled_as_cpp_it_still_links_with_a_plain_cpp_prototype(run, tmp_path):
    (tmp_path / "av18.c").write_text(source("c", True))
    (tmp_path / "caller.cpp").write_text(
        "#include <cstdio>\nvoid av18_coefficients(double, double[24]);\n"
        'int main() { double v[24]; av18_coefficients(1, v); printf("%.12f", v[0]); }'
    )
    run("g++ -Wall -Wextra -pedantic -Werror -x c++ av18.c caller.cpp -o caller")
    assert float(run("./caller")) == pytest.approx(FORM(1.0)[0])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["caller.f90", "caller.c"])
def test_an_example_runs_with_the_commands_in_its_comment(name, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "docs" / "examples" / name, tmp_path)
    generate, build = re.findall(r"(?m)^ ?[!*]   (\w.*)", Path(name).read_text())
    assert main(generate.split()[1:]) == 0
    run(build)
    expected = av18.Transform()(1.0)[0], av18.partial_wave("1S0", 0.5, 2).item()
    assert_allclose(np.array(run("./caller").split(), float), expected, atol=1e-7)
