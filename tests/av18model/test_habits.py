"""What a Python user expects to work."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import av18model as av18

K = np.array([0, 0.37, 2.1, 9])


@pytest.mark.parametrize(
    "options",
    [
        {"em": True},
        {"method": "laguerre"},
        {"method": "operator", "form": av18.Poles()},
        {"form": lambda q: av18.Poles()(q)},
    ],
    ids=["partial waves", "laguerre", "operator", "lambda"],
)
def test_a_deuteron_survives_a_pickle(options):
    state = av18.deuteron(**options)
    again = pickle.loads(pickle.dumps(state))
    assert repr(again) == repr(state) and len(repr(state)) < 100 and again.eta == state.eta
    assert_allclose(again.in_momentum(K), state.in_momentum(K), atol=1e-8)
    assert_array_equal(again.in_space([1, 30]), state.in_space([1, 30]))


@pytest.mark.parametrize("result", [av18.error_budget(av18.Rational(20)), av18.gauss_mesh((0, 3, 10), 60)], ids=type)
def test_other_results_survive_a_pickle_and_have_a_short_repr(result):
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result) and len(repr(result)) < 100


@pytest.mark.parametrize(
    "call",
    [
        lambda pair: av18.partial_wave("3S1", K, pair=pair, em=True),
        lambda pair: av18.partial_waves(K, j_max=1, pair=pair)["1P1"],
        lambda pair: av18.partial_wave_parts("1P1", K, pair=pair)["central"],
        lambda pair: av18.potential([0, 0, 1], [1, 0, 0], pair=pair, isospin=0, em=True),
        lambda pair: av18.operators([0, 0, 1], [1, 0, 0], pair=pair, isospin=0),
        lambda pair: av18.phase_shifts("1S0", 10, pair=pair),
        lambda pair: av18.low_energy("1S0", pair=pair),
    ],
)
def test_pn_is_np(call):
    assert_array_equal(call("pn"), call("np"))


def test_c_names_a_coupled_channel():
    assert_array_equal(av18.partial_wave("3C2", K), av18.partial_wave("3P2-3F2", K))
    for name in ("3C0", "1C1", "3C20"):
        with pytest.raises(ValueError, match=name):
            av18.partial_wave(name, K)


def test_a_mesh_and_a_list_stand_for_each_other(tmp_path):
    mesh = av18.gauss_mesh((0, 3, 10), 4)
    assert mesh.k.size == 8 and mesh.weights.sum() == pytest.approx(10)
    assert_array_equal(av18.partial_waves(mesh, j_max=0)["1S0"], av18.partial_wave("1S0", mesh, mesh.k))
    for name, given in (("list", mesh.k.tolist()), ("pair", (mesh.k, mesh.weights))):
        with np.load(*av18.save_matrix(tmp_path / f"{name}.npz", "1S0", given)) as saved:
            assert_array_equal(saved["k"], mesh.k)
            assert ("weights" in saved) == (name == "pair")


def test_an_energy_of_0_is_the_limit_at_threshold():
    assert av18.phase_shifts("3S1", [0, 1])[:, 0].tolist() == [180, 0, 0]
    assert av18.phase_shifts("1S0", 0, em=True).tolist() == [[0]]


def test_without_a_bound_state_the_triplet_phase_starts_from_0():
    assert not av18.phase_shifts("3S1", [0, 1, 300], form=lambda q: np.zeros((24, *q.shape))).any()
    weak = av18.phase_shifts("3S1", [0, 1], form=lambda q: 0.5 * av18.Poles()(q))[0]
    assert weak[0] == 0 < weak[1] < 90
