"""`choose_expansion`, and the stored scans behind it."""

import shutil

import pytest

import av18model as av18
from av18model import stored
from av18model.choosing import choices, scans
from av18model.choosing.choices import Budget, candidates
from av18model.observables.scattering.phases import TABULATED_ENERGIES


def larger(form, step):
    match form:
        case av18.Poles():
            return av18.Poles(form.count + step)
        case av18.Rational():
            return av18.Rational(form.terms + step, form.scale)
        case av18.Chebyshev():
            return av18.Chebyshev(form.edges, tuple(terms + step for terms in form.terms))
    return av18.Interpolation(form.knots + step)


@pytest.mark.slow
def test_one_electron_volt_and_a_thousandth_of_a_degree():
    forms = av18.choose_expansion(deuteron=1e-6, phases=1e-3)
    sizes = {type(form).__name__: form.coefficient_count / 24 for form in forms}
    assert list(sizes.values()) == sorted(sizes.values())
    most = {"Poles": 18, "Rational": 48, "Chebyshev": 48, "Interpolation": 330}
    assert all(sizes[kind] <= most[kind] for kind in most)
    exact_phases = av18.phase_shifts("1S0", TABULATED_ENERGIES)
    for form in forms:
        # By the library's other solvers, which have other meshes.
        assert abs(av18.deuteron(form=form).energy - av18.deuteron().energy) < 1e-6, form
        assert abs(av18.phase_shifts("1S0", TABULATED_ENERGIES, form=form) - exact_phases).max() < 1e-3, form
        next_one = av18.assess(larger(form, 1))
        assert abs(next_one.deuteron) < 1e-6 and next_one.phases < 1e-3, form


def test_an_accidental_zero_does_not_count():
    budget = Budget(deuteron=1e-6, phases=None)
    assert abs(av18.assess(av18.Poles(14)).deuteron) < 1e-6 < abs(av18.assess(av18.Poles(15)).deuteron)
    assert candidates("poles", budget)[0].values == {"count": 16}


def test_no_budget_admits_a_spurious_state():
    [first, *_] = candidates("poles", Budget(deuteron=None, phases=90))
    assert av18.assess(first.expansion()).spurious == 0 < av18.assess(av18.Poles(first.values["count"] - 1)).spurious


def test_a_stored_result_that_is_too_good_is_caught(monkeypatch):
    [ladder] = scans.ladders()["poles"]
    flattered = [trial._replace(deuteron=0.0, phases=0.0) for trial in ladder]
    monkeypatch.setattr(scans, "ladders", lambda: {"poles": [flattered]})
    monkeypatch.setattr(scans, "KINDS", {"poles": av18.Poles})
    budget = Budget(deuteron=1e-7, phases=None)
    [(form, result)] = choices.confirmed_choices(budget)
    assert candidates("poles", budget)[0].values["count"] < form.count and abs(result.deuteron) < 1e-7


@pytest.mark.slow
@pytest.mark.parametrize("limits", [(1e-3, 0.1), (1e-5, None), (None, 0.01), (1e-7, 1e-4), (None, 2e-5)], ids=str)
def test_the_rational_scan_holds_for_the_choice_and_its_next_sizes(limits):
    budget = Budget(*limits)
    form = candidates("rational", budget)[0].expansion()
    assert all(budget.share_used(av18.assess(larger(form, step))) <= 1 for step in range(4))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"deuteron": 1e-9}, "the tightest that can be is 2e-08 MeV"),
        ({"phases": 1e-8}, "the tightest that can be is 1e-06 degrees"),
        ({"deuteron": None, "phases": None}, "needs a limit"),
        ({"deuteron": -1}, "deuteron must be"),
        ({"phases": float("nan")}, "phases must be"),
        ({"deuteron": "1 eV"}, "deuteron must be"),
    ],
)
def test_a_budget_that_cannot_be_used_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        av18.choose_expansion(**options)


def test_the_tightest_budget_needs_more_than_200_rational_terms_and_is_met_by_the_others():
    assert [kind for kind in scans.KINDS if not candidates(kind, Budget(2e-8, 1e-6))] == ["rational"]


@pytest.mark.slow
def test_the_scans_are_rebuilt_and_an_outdated_file_is_noticed(short_scans, tmp_path):
    file = tmp_path / scans.FILE_NAME
    file.write_text(scans.computed_text())
    assert scans.is_current(tmp_path)
    first, *others = stored.checked_lines(file)
    assert first.startswith('["rational",{"terms":20,"scale":7.0},480,0.00191,0.907')
    file.write_text(stored.with_checksum([], [first.replace("0.907", "0.91"), *others]))
    assert not scans.is_current(tmp_path)
    shutil.copy(stored.FOLDER / scans.FILE_NAME, file)
    assert not scans.is_current(tmp_path)
