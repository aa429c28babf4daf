"""The force as a model: Argonne v18 with fewer operators, or with some of its parts made stronger or weaker."""

from dataclasses import asdict, dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import param
from numpy.typing import ArrayLike

from av18model import limits
from av18model.definition import strong
from av18model.notation import write_number
from av18model.numerics.arrays import Array, FloatArray, Form, read_only
from av18model.numerics.series import Series, fitted_series
from av18model.parameters import Bounded, Copyable, with_class_defaults
from av18model.transforms import integrals
from av18model.transforms.exact import EDGES, TERMS, exact

# By the number of operators.
FORCE_NAMES = {18: "v18", 8: "v8′", 6: "v6′", 4: "v4′"}


@dataclass(frozen=True)
class FixedForce:
    """The parameters of a `Force` at one moment. It is hashable, and is fast to call with many q."""

    operators: int = 18
    pion: float = 1.0
    two_pion: float = 1.0
    core: float = 1.0
    tensor: float = 1.0
    spin_orbit: float = 1.0

    @property
    def strengths(self) -> FloatArray:
        """The strength of each of the eight shapes in each of the 18 radial functions."""
        strengths = strong.published_strengths(self.operators).copy()
        strengths[:, strong.PION_SHAPES] *= self.pion
        strengths[:, strong.TWO_PION_SHAPES] *= self.two_pion
        strengths[:, strong.CORE_SHAPES] *= self.core
        strengths[strong.TENSOR_ROWS] *= self.tensor
        strengths[strong.SPIN_ORBIT_ROWS] *= self.spin_orbit
        return strengths

    def radial(self, r: Array) -> Array:
        """Return the 18 functions at real or complex r, without checking r."""
        return strong.continued_radial(r, self.strengths)

    def transform(self, q: FloatArray) -> FloatArray:
        """Return the 24 functions by quadrature, for a flat array of q."""
        return integrals.converged(q, self.radial)

    def __call__(self, q: FloatArray) -> FloatArray:
        """Return the 24 functions from a series that is as good as the quadrature, without checking q."""
        return exact(q) if self == AV18 else _series(self)(q)

    @property
    def peaks(self) -> FloatArray:
        """The largest magnitude of each of the 24 functions, or 1 for one that is 0 everywhere."""
        return _peaks(self)

    def _changed(self) -> dict[str, str]:
        return {name: write_number(value) for name, value in asdict(self).items() if value != getattr(AV18, name)}

    @property
    def title(self) -> str:
        factors = [f"{name} = {value}" for name, value in self._changed().items() if name != "operators"]
        return f"Argonne {FORCE_NAMES[self.operators]}" + (f" with {', '.join(factors)}" if factors else "")

    def __str__(self) -> str:
        return f"Force({', '.join(f'{name}={value}' for name, value in self._changed().items())})"


AV18 = FixedForce()


@lru_cache(maxsize=32)
def _series(force: FixedForce) -> Series:
    return fitted_series(force.transform, EDGES, [TERMS] * (len(EDGES) - 1))


@lru_cache(maxsize=32)
def _peaks(force: FixedForce) -> FloatArray:
    # Every function has its peak well below q = 10 fm⁻¹.
    sizes = np.abs(force(np.linspace(0, 10, 5001))).max(axis=1)
    return read_only(np.where(sizes > 0, sizes, 1.0))


def peaks() -> FloatArray:
    """Return the largest magnitude that each of the 24 functions of Argonne v18 reaches, with shape (24,)."""
    return AV18.peaks


class Force(Copyable):
    """Argonne v18 as a model, in which you can drop operators and change the strength of each part.

    Pass an instance as `form` to any function that takes one. `Force()` is Argonne v18 itself. A force is no
    approximation, and its results are as accurate as those of the exact potential.

    Call an instance with momentum transfers q in fm⁻¹, of any shape, to get its 24 functions as `Transform` gives them.

    Parameters
    ----------
    operators : {18, 8, 6, 4}, optional
        The number of operators. The default is 18, and the others give the published forces AV8′, AV6′ and AV4′.
    pion : float, optional
        The factor on one-pion exchange. Like the other four, it may be from 0 to 2, and its default is 1.
    two_pion : float, optional
        The factor on the attraction of intermediate range, which has the shape of two-pion exchange.
    core : float, optional
        The factor on the short-range part, whose central term is the repulsive core.
    tensor : float, optional
        The factor on the tensor force, which is functions 5, 6 and 17. It has no effect with 4 operators.
    spin_orbit : float, optional
        The factor on the spin–orbit force, which is functions 7 and 8. It has no effect with 6 or 4 operators.

    Raises
    ------
    ValueError
        If a parameter is outside its limits. A call raises it if a q is not a real number from 0 to 200 fm⁻¹.

    Notes
    -----
    The first three factors divide the force by its range, and each acts on every operator. The last two divide it by
    operator. A term that has two factors, such as the pion's tensor force, gets their product.

    AV8′ is from Pudliner and others, Phys. Rev. C 56, 1720 (1997). AV6′ and AV4′ are from Wiringa and Pieper, Phys.
    Rev. Lett. 89, 182501 (2002). They move some of the strength of the operators that they drop to those that they
    keep, and the factors are applied after that. `em=True` adds the same terms to every force, whereas Wiringa's
    program gives these three only the Coulomb term.

    A changed force may bind nothing, or several states. `deuteron` gives the lowest level of ³S₁–³D₁, and each bound
    state raises the start of its wave's phase shift by 180°.

    Examples
    --------
    >>> import av18model as av18
    >>> force = av18.Force(tensor=0.85)
    >>> state = av18.deuteron(form=force)
    >>> print(f"{state.energy:.3f} MeV, {100 * state.d_state:.2f} %")
    -0.448 MeV, 2.57 %
    >>> force.param.update(tensor=1, operators=6)  # doctest: +ELLIPSIS
    <...>
    >>> av18.phase_shifts("3P0", 100, form=force).round(1).item()
    23.3
    """

    operators: Any = param.Selector(objects=list(FORCE_NAMES), label="Operators", doc="The number of operators.")
    pion = Bounded(1.0, limits.FORCE_FACTOR, label="One pion", doc="The factor on one-pion exchange.")
    two_pion = Bounded(1.0, limits.FORCE_FACTOR, label="Two pions", doc="The factor on the middle range.")
    core = Bounded(1.0, limits.FORCE_FACTOR, label="Core", doc="The factor on the short-range part.")
    tensor = Bounded(1.0, limits.FORCE_FACTOR, label="Tensor", doc="The factor on the tensor force.")
    spin_orbit = Bounded(1.0, limits.FORCE_FACTOR, label="Spin–orbit", doc="The factor on the L·S force.")

    @with_class_defaults
    def __init__(
        self,
        operators: int = 18,
        pion: float = 1.0,
        two_pion: float = 1.0,
        core: float = 1.0,
        tensor: float = 1.0,
        spin_orbit: float = 1.0,
        **params: Any,
    ) -> None:
        """Set the parameters, which the docstring of the class describes. `params` also takes param's `name`."""
        factors = {"pion": pion, "two_pion": two_pion, "core": core, "tensor": tensor, "spin_orbit": spin_orbit}
        super().__init__(operators=operators, **factors, **params)

    def _fixed(self) -> FixedForce:
        factors = (self.pion, self.two_pion, self.core, self.tensor, self.spin_orbit)
        return FixedForce(int(self.operators), *map(float, factors))

    def __call__(self, q: ArrayLike) -> FloatArray:
        """Compute the force's 24 functions at the momentum transfers q.

        Parameters
        ----------
        q : array_like
            Momentum transfers from 0 to 200 fm⁻¹, of any shape.

        Returns
        -------
        ndarray, shape (24, *q.shape)
            The rows and their units are those of `Transform`. The functions of dropped operators are 0.

        Raises
        ------
        ValueError
            If a q is not a real number from 0 to 200 fm⁻¹.
        """
        q = limits.TRANSFORM_Q.array("q", q)
        return self._fixed().transform(q.ravel()).reshape(24, *q.shape)

    def radial(self, r: ArrayLike) -> FloatArray:
        """Compute the force's 18 radial functions in coordinate space.

        Parameters
        ----------
        r : array_like
            Distances between the nucleons in fm, of any shape. They must be finite and at least 0.

        Returns
        -------
        ndarray, shape (18, *r.shape)
            The functions in MeV, in the order of `av18model.radial`. Those of dropped operators are 0.

        Raises
        ------
        ValueError
            If an r is negative, infinite, NaN or not a real number.
        """
        return strong.checked_radial(r, self._fixed().strengths)

    def __str__(self) -> str:
        """Return the Python expression that makes this force."""
        return str(self._fixed())


def force_of(form: Form | None) -> FixedForce | None:
    """Return the force that an argument `form` stands for, or None if it is an expansion or another function of q."""
    if form is None or isinstance(form, FixedForce):
        return form or AV18
    # A subclass that computes other values is known by those alone.
    is_a_force = isinstance(form, Force) and (type(form).__call__, type(form).radial) == (Force.__call__, Force.radial)
    return form._fixed() if is_a_force else None  # type: ignore[attr-defined]


def reference_of(form: Form | None) -> FixedForce:
    """Return the force against which a form's errors are measured. A force is its own."""
    return force_of(form) or getattr(form, "_av18_force", AV18)
