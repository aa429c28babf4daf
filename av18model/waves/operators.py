"""The operators in Table 3 of Veerasamy and Polyzou, and the potential between plane waves, their Eq. (1.7)."""

import numpy as np
from numpy.typing import ArrayLike

from av18model import limits
from av18model.definition import functions as f
from av18model.definition.electromagnetic import TERMS
from av18model.expansions.protocol import check_form, evaluate
from av18model.numerics.arrays import ComplexArray, FloatArray, Form
from av18model.transforms.em_transform import transform_em
from av18model.transforms.force import AV18, force_of

_PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
IDENTITY = np.eye(4, dtype=complex)
SIGMA_1 = np.array([np.kron(sigma, np.eye(2)) for sigma in _PAULI])
SIGMA_2 = np.array([np.kron(np.eye(2), sigma) for sigma in _PAULI])
_SPIN = (SIGMA_1 + SIGMA_2) / 2
_SIGMA_SIGMA = (SIGMA_1 @ SIGMA_2).sum(axis=0)
# Projectors onto total spin 0 and 1. Every operator commutes with them.
PROJECTORS = ((IDENTITY - _SIGMA_SIGMA) / 4, (3 * IDENTITY + _SIGMA_SIGMA) / 4)

# The number of pairs of momenta that are evaluated at once, which bounds the memory.
_BLOCK = 4096


def along(vectors: FloatArray, matrices: ComplexArray) -> ComplexArray:
    """Return v·M for vectors (..., 3) and three 4 × 4 matrices."""
    return np.tensordot(vectors, matrices, axes=1)


def structure_matrices(k_out: FloatArray, k_in: FloatArray) -> ComplexArray:
    """Return the seven STRUCTURES of Table 3 for vectors of shape (..., 3). The result has shape (7, ..., 4, 4)."""

    def dot(a: FloatArray, b: FloatArray) -> FloatArray:
        return (a * b).sum(axis=-1)[..., None, None]

    q, normal, overlap = k_out - k_in, np.cross(k_in, k_out), dot(k_out, k_in)
    spin_orbit = 1j * along(normal, _SPIN)
    matrices = {
        f.CENTRAL: IDENTITY * np.ones_like(overlap),
        f.TENSOR: dot(q, q) * _SIGMA_SIGMA - 3 * along(q, SIGMA_1) @ along(q, SIGMA_2),
        f.SPIN_ORBIT: spin_orbit,
        f.ORBITAL_B: 2 * overlap * IDENTITY,
        # (k′ × S)·(k × S) with the outgoing factor on the left; the two do not commute.
        f.QUADRATIC_B: 2 * overlap * PROJECTORS[1] - along(k_in, _SPIN) @ along(k_out, _SPIN),
        f.ORBITAL_A: -dot(normal, normal) * IDENTITY,
        f.QUADRATIC_A: spin_orbit @ spin_orbit,
    }
    return np.array([matrices[structure] for structure in f.STRUCTURES])


def _vectors(k_out: ArrayLike, k_in: ArrayLike) -> tuple[FloatArray, FloatArray]:
    vectors = {"k_out": limits.real_array("k_out", k_out), "k_in": limits.real_array("k_in", k_in)}
    for name, k in vectors.items():
        if k.shape[-1:] != (3,):
            raise ValueError(f"{name} must hold vectors, with shape (..., 3), not {k.shape}")
        # The allowance keeps a rotated vector of length 100 from being refused for its rounding.
        limits.MOMENTUM.array(f"the length of {name}", np.hypot.reduce(k, axis=-1) * (1 - 1e-14))
    try:
        outgoing, incoming = np.broadcast_arrays(*vectors.values())
    except ValueError:
        shapes = " and ".join(str(k.shape) for k in vectors.values())
        raise ValueError(f"k_out and k_in must broadcast together, unlike shapes {shapes}") from None
    return outgoing, incoming


def _checked_pair(pair: str, isospin: int) -> str:
    pair = f.parse_pair(pair)
    limits.choice("isospin", isospin, (0, 1))
    if isospin == 0 and pair != "np":
        raise ValueError(f"isospin must be 1 for {pair}; only np can have isospin 0")
    return pair


def operators(k_out: ArrayLike, k_in: ArrayLike, *, pair: str = "np", isospin: int = 1) -> ComplexArray:
    """Compute the 24 operators that multiply the 24 functions, as matrices in the spin space of two nucleons.

    They are those of Table 3 of Veerasamy and Polyzou (arXiv:1106.1934), where `k_out` is k′ and `k_in` is k. Each
    isospin factor is replaced by its value for the given pair and isospin.

    Parameters
    ----------
    k_out, k_in : array_like, shape (..., 3)
        The outgoing and the incoming relative momentum, as Cartesian vectors in fm⁻¹ of length up to 100. Their shapes
        must broadcast together.
    pair : {"np", "pp", "nn"}, optional
        The two nucleons. The default is "np".
    isospin : {1, 0}, optional
        The total isospin T of the pair. The default is 1, and only np can have 0.

    Returns
    -------
    ndarray of complex, shape (24, ..., 4, 4)
        The operators in the order of `LABELS`, in the spin basis ↑↑, ↑↓, ↓↑, ↓↓. The rows belong to the outgoing state.
        Operators 1–4, 15, 16 and 18 have no unit, operators 9a–14a are in fm⁻⁴, and the others are in fm⁻².

    Raises
    ------
    ValueError
        If the momenta are not vectors within the limit, if their shapes do not broadcast together, or if the pair
        cannot have that isospin.

    Examples
    --------
    The potential is the sum of the operators, each times its function of q = |k_out − k_in|.

    >>> import numpy as np
    >>> import av18model as av18
    >>> k_out, k_in = np.array([0.0, 0.0, 1.0]), np.array([1.0, 0.0, 0.0])
    >>> functions = av18.Transform()(np.linalg.norm(k_out - k_in))
    >>> total = np.tensordot(functions, av18.operators(k_out, k_in), axes=1)
    >>> np.allclose(total, av18.potential(k_out, k_in))
    True
    """
    pair = _checked_pair(pair, isospin)
    structures = structure_matrices(*_vectors(k_out, k_in))
    return np.sum(
        [
            np.tensordot(f.structure_weights(f.FUNCTIONS, spin, isospin, pair).T, structures @ projector, axes=1)
            for spin, projector in enumerate(PROJECTORS)
        ],
        axis=0,
    )


def potential(
    k_out: ArrayLike, k_in: ArrayLike, *, pair: str = "np", isospin: int = 1, form: Form | None = None, em: bool = False
) -> ComplexArray:
    """Compute the potential between plane waves, ⟨k_out|V|k_in⟩, as a matrix in the spin space of two nucleons.

    This is the sum of 24 operators times functions of q in Eq. (1.7) of Veerasamy and Polyzou (arXiv:1106.1934).

    Parameters
    ----------
    k_out, k_in : array_like, shape (..., 3)
        The outgoing and the incoming relative momentum, as Cartesian vectors in fm⁻¹ of length up to 100. Their shapes
        must broadcast together.
    pair : {"np", "pp", "nn"}, optional
        The two nucleons. The default is "np".
    isospin : {1, 0}, optional
        The total isospin T of the pair. The default is 1, and only np can have 0.
    form : Expansion, Force or callable, optional
        The 24 functions to use, such as `Chebyshev()` or `Force(operators=8)`. Any function of q that returns an
        array of shape (24, *q.shape) will do too. The default is the exact potential.
    em : bool, optional
        Whether to add the electromagnetic terms. The default is False. Some of them diverge at q = 0, so `k_out` must
        then differ from `k_in`.

    Returns
    -------
    ndarray of complex, shape (..., 4, 4)
        The matrix in MeV fm³, in the spin basis ↑↑, ↑↓, ↓↑, ↓↓. The rows belong to the outgoing state. The plane waves
        are normalised to δ³(k_out − k_in), and are not antisymmetrised.

    Raises
    ------
    ValueError
        If the momenta are not vectors within the limit, if their shapes do not broadcast together, or if the pair
        cannot have that isospin. Also if `em` is True at q = 0, or if `form` returns the wrong shape or values that
        are not real and finite.

    See Also
    --------
    operators : The 24 operators alone.
    partial_wave : The same potential in partial waves.

    Examples
    --------
    >>> import av18model as av18
    >>> matrix = av18.potential([0, 0, 1], [1, 0, 0], isospin=0)
    >>> matrix.shape
    (4, 4)
    >>> print(f"{matrix[0, 0].real:.4f} MeV fm³")  # from ↑↑ to ↑↑
    1.9861 MeV fm³
    """
    pair = _checked_pair(pair, isospin)
    outgoing, incoming = _vectors(k_out, k_in)
    shape, outgoing, incoming = outgoing.shape[:-1], outgoing.reshape(-1, 3), incoming.reshape(-1, 3)
    q = np.minimum(np.linalg.norm(outgoing - incoming, axis=-1), limits.TRANSFORM_Q.high)
    if em and (q == 0).any():
        raise ValueError("k_out must differ from k_in with em=True: electromagnetic terms diverge at q = 0")
    form = AV18 if form is None else force_of(form) or check_form(form)
    table = f.FUNCTIONS + TERMS if em else f.FUNCTIONS
    weights = np.array([f.structure_weights(table, spin, isospin, pair) for spin in (0, 1)])
    result = np.empty((q.size, 4, 4), complex)
    for start in range(0, q.size, _BLOCK):
        block = slice(start, start + _BLOCK)
        values = evaluate(form, q[block])
        sums = weights @ (np.vstack([values, transform_em(q[block])]) if em else values)
        by_spin = np.einsum("sjn,jnab->snab", sums, structure_matrices(outgoing[block], incoming[block]))
        result[block] = by_spin[0] @ PROJECTORS[0] + by_spin[1] @ PROJECTORS[1]
    return result.reshape(*shape, 4, 4)
