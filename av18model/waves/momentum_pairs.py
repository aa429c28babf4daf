"""The momenta at which a matrix is to be computed."""

from dataclasses import dataclass

import numpy as np

from av18model.numerics.arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class MomentumPairs:
    """Every k_out paired with every k_in or, if `diagonal`, only with the k_in that has the same index."""

    k_out: FloatArray
    k_in: FloatArray
    diagonal: bool = False

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.k_out.size,) if self.diagonal else (self.k_out.size, self.k_in.size)

    @property
    def symmetric(self) -> bool:
        return self.k_out is self.k_in

    @property
    def largest(self) -> float:
        return float(max(self.k_out.max(), self.k_in.max()))

    @property
    def mirrored(self) -> bool:
        """Whether the lower triangle of the matrix follows from the upper one."""
        return self.symmetric and not self.diagonal

    @property
    def places(self) -> tuple[IntArray, ...]:
        """The indices of the elements that must be computed, as one flat array for each axis."""
        if self.mirrored:
            return np.triu_indices(self.k_out.size)
        return tuple(np.indices(self.shape).reshape(len(self.shape), -1))

    def within(self, reach: float) -> tuple["MomentumPairs", tuple[IntArray, ...]]:
        """Return the part in which no momentum is above `reach`, and the index of that part in the whole matrix."""
        rows, columns = np.flatnonzero(self.k_out <= reach), np.flatnonzero(self.k_in <= reach)
        if self.diagonal:
            rows = columns = np.intersect1d(rows, columns)
        k_out = self.k_out[rows]
        part = MomentumPairs(k_out, k_out if self.symmetric else self.k_in[columns], self.diagonal)
        return part, (rows,) if self.diagonal else np.ix_(rows, columns)
