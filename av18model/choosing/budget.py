"""A budget for the errors of the standard test, and which sizes of an expansion meet it."""

import math
from dataclasses import dataclass
from typing import Protocol

from av18model import limits
from av18model.choosing.resolution import ENERGY_RESOLUTION, PHASE_RESOLUTION

# A shift changes sign as a size grows, and so can be small by accident. So many larger sizes must confirm it.
LARGER_SIZES = 3


class Figures(Protocol):
    """The result of a standard test, be it fresh or stored."""

    @property
    def deuteron(self) -> float: ...
    @property
    def phases(self) -> float: ...
    @property
    def spurious(self) -> int: ...
    @property
    def deuteron_uncertainty(self) -> float: ...
    @property
    def phases_uncertainty(self) -> float: ...


def _check(name: str, value: float | None, unit: str, tightest: float, in_words: str) -> None:
    if value is None:
        return
    limit = limits.Limit(0, unit=unit, above=True).check(name, value)
    if limit < tightest and not math.isclose(limit, tightest):  # a change of unit may have rounded it down
        raise ValueError(f"the budget for the {name} is too tight to resolve; the tightest that can be is {in_words}")


@dataclass(frozen=True)
class Budget:
    """The largest shift of the deuteron in MeV, and the largest error of a phase in degrees. None allows any."""

    deuteron: float | None
    phases: float | None

    def __post_init__(self) -> None:
        if self.deuteron is None and self.phases is None:
            raise ValueError("a budget needs a limit on the deuteron, on the phases, or on both")
        _check("deuteron", self.deuteron, "MeV", ENERGY_RESOLUTION, f"{ENERGY_RESOLUTION:g} MeV, which is 0.02 eV")
        _check("phases", self.phases, "degrees", PHASE_RESOLUTION, f"{PHASE_RESOLUTION:g} degrees")

    def share_used(self, result: Figures, with_uncertainty: bool = True) -> float:
        """Return how much of the budget a result may use, given its uncertainty. Up to 1, it meets the budget."""
        deuteron = abs(result.deuteron)
        phases = result.phases
        if with_uncertainty:
            deuteron += result.deuteron_uncertainty
            phases += result.phases_uncertainty
        if result.spurious or math.isnan(deuteron):
            return math.inf
        shares = []
        if self.deuteron is not None:
            shares.append(deuteron / self.deuteron)
        if self.phases is not None:
            shares.append(phases / self.phases)
        return max(shares)


def worst_onwards(errors: list[float]) -> list[float]:
    """Return for each size of a ladder the largest error of that size and of the next few."""
    return [max(errors[place : place + LARGER_SIZES + 1]) for place in range(len(errors))]
