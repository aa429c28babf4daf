"""Pickles that earlier releases wrote open, and give the numbers that they gave before they were pickled."""

import json
import pickle
import pickletools
import subprocess
import sys
import zipfile
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest

import av18model as av18

HERE = Path(__file__).parent
Q = np.array([0.0, 0.7, 3.0, 21.0])

READINGS = {
    "form": lambda form: form(Q)[[0, 4, 23]],
    "deuteron": lambda state: [[state.energy, state.eta] * 2, *state.in_momentum(Q), *state.in_space(Q)],
    "budget": lambda budget: [budget.shift, budget.size],
    "mesh": lambda mesh: [mesh.k, mesh.weights],
    "scattering": lambda result: [result.cross_section, result.a_y],
    "low_energy": tuple,
    "comparison": lambda comparison: [*comparison.q_range, *comparison.worst, *comparison.errors[5, ::50]],
    "check": lambda check: [check.recognised, check.error, *check.k, *check.matrix[0, -1, 2], *check.exact[0, -1, 2]],
    "assessment": attrgetter("deuteron", "phases", "spurious", "deuteron_uncertainty", "phases_uncertainty"),
}


def stored(release, member):
    return zipfile.Path(HERE / release / "pickles.zip", member).read_bytes()


RECORDED = {
    (release, name): numbers
    for release in ("1.0", "1.1", "1.2", "1.3")
    for name, numbers in json.loads(stored(release, "readings.json")).items()
}


@pytest.mark.parametrize(("release", "name"), RECORDED)
def test_a_pickle_gives_its_numbers_and_can_be_pickled_again(release, name):
    opened = pickle.loads(stored(release, f"{name}.pickle"))
    for thing in (opened, pickle.loads(pickle.dumps(opened))):
        numbers = np.ravel(READINGS[name.split("-")[0]](thing))
        assert numbers == pytest.approx(RECORDED[release, name], rel=1e-8, abs=1e-13, nan_ok=True)


@pytest.mark.parametrize(("release", "name"), RECORDED)
def test_a_new_pickle_names_no_module_that_could_move(release, name):
    written = pickle.dumps(pickle.loads(stored(release, f"{name}.pickle")))
    texts = {text for _, text, _ in pickletools.genops(written) if isinstance(text, str)}
    assert {text for text in texts if text.startswith("av18model.")} <= {"av18model.pickles"}


@pytest.mark.parametrize("release", ["1.0", "1.1"])
def test_an_unpickled_expansion_follows_its_parameters(release):
    form = pickle.loads(stored(release, "form-rational.pickle"))
    form.terms = 9
    assert (form(Q) == av18.Rational(9, 5)(Q)).all()
    with pytest.raises(ValueError, match="from 1 to 200"):
        form.terms = 0


def test_an_unpickled_snapshot_equals_a_new_one():
    assert {pickle.loads(stored("1.1", "form-snapshot.pickle"))} == {av18.Rational(9).snapshot()}


def test_a_program_need_not_import_the_library_before_it_opens_a_pickle():
    program = "import pickle, sys; print(pickle.load(sys.stdin.buffer))"
    run = subprocess.run([sys.executable, "-c", program], input=stored("1.1", "form-poles.pickle"), capture_output=True)
    assert run.stdout.decode().strip() == "Poles(count=9)", run.stderr


def test_an_unpickled_comparison_follows_its_expansion():
    comparison = pickle.loads(stored("1.2", "comparison-rational.pickle"))
    comparison.expansion.terms = 30
    assert comparison.measure == "peak"
    assert (comparison.worst == av18.Comparison(av18.Rational(30, 5), q_range=(1, 12)).worst).all()


@pytest.mark.parametrize("release", ["1.2", "1.3"])
def test_an_unpickled_check_keeps_its_findings_and_its_report(release):
    for name, released in json.loads(stored(release, "checks.json")).items():
        check = pickle.loads(stored(release, f"{name}.pickle"))
        assert [check.channel, check.pair, check.em, str(check)] == released
        assert repr(check).startswith(f"MatrixCheck(recognised={check.recognised}")


@pytest.mark.parametrize(("name", "released"), json.loads(stored("1.3", "assessments.json")).items())
def test_an_unpickled_assessment_keeps_its_sentences(name, released):
    assert str(pickle.loads(stored("1.3", f"{name}.pickle"))) == released
