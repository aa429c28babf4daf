"""Which momenta a matrix is wanted at."""

from dataclasses import dataclass

from av18model.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class Layout:
    """Every k_out with every k_in; or, if `diagonal`, each with its own partner alone."""

    k_out: FloatArray
    k_in: FloatArray
    diagonal: bool = False

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.k_out.size,) if self.diagonal else (self.k_out.size, self.k_in.size)

    @property
    def symmetric(self) -> bool:
        return self.k_out is self.k_in
