"""The 24 functions, interpolated in a user's own table. `av18model.files.table_file` reads and checks it."""

from typing import Any, Self

from av18model.expansions.knots import Interpolant, Interpolated, degree_parameter
from av18model.numerics.arrays import FloatArray, read_only


class FunctionTable:
    """Values with shape (24, rows) at q that rise from 0. It never changes."""

    def __init__(self, q: FloatArray, values: FloatArray, file_name: str) -> None:
        self.q = read_only(q.copy())
        self.values = read_only(values.copy())
        # It has no folder, which a dashboard's visitors have no use for. It is empty if there was no file.
        self.file_name = file_name
        self._interpolants: dict[int, Interpolant] = {}

    def interpolant(self, degree: int) -> Interpolant:
        if degree not in self._interpolants:
            self._interpolants[degree] = Interpolant(self.q, self.values, degree)
        return self._interpolants[degree]

    def __reduce__(self) -> tuple[Any, ...]:
        # This keeps SciPy's changing internals out of pickles.
        return type(self), (self.q, self.values, self.file_name)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self


class Tabulated(Interpolated):
    """Your own table of the 24 functions, interpolated between its rows, and 0 beyond its last q.

    `av18model.tabulated` makes it. Its one parameter is `degree`, which is 1 for straight lines, and 3 for a cubic
    spline.
    """

    degree = degree_parameter()

    # The dashboard has only classes, so it makes a subclass for each file, with the table as a class attribute.
    _table: FunctionTable

    @classmethod
    def _of(cls, table: FunctionTable, degree: int) -> Self:
        expansion = cls(degree=degree)
        expansion._table = table
        return expansion

    @property
    def _interpolant(self) -> Interpolant:
        return self._table.interpolant(int(self.degree))

    @property
    def coefficient_count(self) -> int:
        """The number of values in the table, which is 24 for each q."""
        return self._table.values.size

    @property
    def breaks(self) -> tuple[float]:
        """The last q of the table in fm⁻¹, where the functions drop to 0."""
        return (float(self._table.q[-1]),)

    @property
    def q_range(self) -> tuple[float, float]:
        """The first and the last q of the table, in fm⁻¹."""
        return 0.0, float(self._table.q[-1])

    def describe(self) -> str:
        """Return one line about the table, such as "a cubic spline through 201 knots, up to q = 20 fm⁻¹"."""
        q = self._table.q
        return f"{self._shape} through {q.size} knots, up to q = {q[-1]:g} fm⁻¹"

    def convergence_settings(self) -> list[dict[str, Any]]:
        """Return an empty list, since a table has only one size."""
        return []

    @property
    def _av18_table_file(self) -> str:
        return self._table.file_name

    def __str__(self) -> str:
        """Return the call that makes this expansion, in the folder of its file."""
        source = repr(self._table.file_name) if self._table.file_name else "(q, values)"
        return f"tabulated({source}, degree={int(self.degree)})"
