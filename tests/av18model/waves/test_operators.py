import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import expm
from scipy.spatial.transform import Rotation

import av18model as av18

PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
K_OUT, K_IN = np.random.default_rng(3).normal(0, 1.5, (2, 40, 3))
STATES = pytest.mark.parametrize(
    "state",
    [
        {"pair": pair, "isospin": t, "em": em}
        for pair, t in (("np", 0), ("np", 1), ("pp", 1), ("nn", 1))
        for em in (False, True)
    ],
    ids=str,
)


@STATES
def test_hermiticity(state):
    assert_allclose(
        av18.potential(K_OUT, K_IN, **state), av18.potential(K_IN, K_OUT, **state).conj().swapaxes(1, 2), atol=1e-13
    )


@STATES
def test_rotation(state):
    axis = np.array([0.3, -1.1, 0.7])
    turn, spinor = Rotation.from_rotvec(axis).apply, expm(-0.5j * np.tensordot(axis, PAULI, 1))
    both = np.kron(spinor, spinor)
    expected = both @ av18.potential(K_OUT, K_IN, **state) @ both.conj().T
    assert_allclose(av18.potential(turn(K_OUT), turn(K_IN), **state), expected, atol=1e-12)


@STATES
def test_parity(state):
    assert_allclose(av18.potential(-K_OUT, -K_IN, **state), av18.potential(K_OUT, K_IN, **state), atol=1e-13)


@STATES
def test_time_reversal(state):
    flip = np.kron(PAULI[1], PAULI[1])
    assert_allclose(
        flip @ av18.potential(-K_OUT, -K_IN, **state).conj() @ flip, av18.potential(K_OUT, K_IN, **state), atol=1e-13
    )


def test_operators_are_table_3_written_out():
    outgoing, incoming = K_OUT[0], K_IN[0]
    one, two = np.array([np.kron(s, np.eye(2)) for s in PAULI]), np.array([np.kron(np.eye(2), s) for s in PAULI])
    spin, q, normal = (one + two) / 2, outgoing - incoming, np.cross(incoming, outgoing)
    sigmas, dot = (one @ two).sum(axis=0), lambda v, m: np.tensordot(v, m, 1)
    crossed = [np.cross(k, spin, axisb=0, axisc=0) for k in (outgoing, incoming)]
    expected = {
        "4": -3 * sigmas,
        "5": -(3 * dot(q, one) @ dot(q, two) - q @ q * sigmas),
        "7": 1j * dot(normal, spin),
        "11a": -(normal @ normal) * sigmas,
        "10b": -6 * (outgoing @ incoming) * np.eye(4),
        "13a": -dot(normal, spin) @ dot(normal, spin),
        "13b": (crossed[0] @ crossed[1]).sum(axis=0),
    }
    ours = dict(zip(av18.LABELS, av18.operators(outgoing, incoming, isospin=0), strict=True))
    for label, matrix in expected.items():
        assert_allclose(ours[label], matrix, atol=1e-12, err_msg=label)


@pytest.mark.parametrize("pair", ["np", "pp", "nn"])
def test_potential_is_the_sum_of_functions_times_operators(pair):
    functions = av18.Transform()(np.linalg.norm(K_OUT - K_IN, axis=1))
    expected = np.einsum("mn,mnab->nab", functions, av18.operators(K_OUT, K_IN, pair=pair))
    assert_allclose(av18.potential(K_OUT, K_IN, pair=pair), expected, atol=1e-12)


def test_singlet_averaged_over_angles_is_the_s_wave():
    cosine, weights = np.polynomial.legendre.leggauss(40)
    outgoing = 0.5 * np.column_stack([np.sqrt(1 - cosine**2), 0 * cosine, cosine])
    singlet = np.array([0, 1, -1, 0]) / np.sqrt(2)
    average = 2 * np.pi * weights @ (av18.potential(outgoing, [0, 0, 2.0], em=True) @ singlet @ singlet)
    assert average == pytest.approx(21.3247587983 - 0.04171649, abs=1e-7)


def test_vectors_broadcast():
    assert av18.potential(np.ones((5, 1, 3)), np.zeros((2, 3))).shape == (5, 2, 4, 4)
    assert av18.potential([0, 0, 0], [0, 0, 0]).shape == (4, 4)
