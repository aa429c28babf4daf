"""The standard test of our expansions at many sizes. It depends on no setting, and so is stored in a file."""

import json
import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from av18model import limits, stored
from av18model.choosing import chebyshev_ladder
from av18model.choosing.rational_sums import shifts_by_terms
from av18model.choosing.sentences import spurious_nearby
from av18model.choosing.shifts import ENERGY_RESOLUTION, PHASE_RESOLUTION
from av18model.choosing.standard_test import assess
from av18model.expansions.chebyshev import Chebyshev
from av18model.expansions.expansion import Expansion
from av18model.expansions.interpolation import Interpolation
from av18model.expansions.poles import Poles
from av18model.expansions.rational import Rational
from av18model.notation import rounded
from av18model.pacing import steps

FILE_NAME = "scans.dat"
KINDS: dict[str, type[Expansion]] = {
    kind.__name__.lower(): kind for kind in (Rational, Chebyshev, Poles, Interpolation)
}

# The values of Λ in fm⁻¹, and the numbers of terms, at which the rational expansion is tried.
SCALES = tuple(half / 2 for half in range(4, 25))
TERMS = (*range(1, 101), *range(104, 201, 4))
_CHEBYSHEV_SIZES = range(8, 81)
_POLE_COUNTS = range(int(limits.POLES.low), int(limits.POLES.high) + 1)
# Each is 5 % more than the last.
_KNOTS = sorted(set(np.geomspace(12, 1000, 92).round().astype(int).tolist()))

# The rational expansion is scanned on the coarse mesh alone. Near its best Λ, `assess` agrees to this share.
_COARSE_UNCERTAINTY = 0.05
# What rounding on another machine may change, as a share of a figure.
_ROUNDING = 1e-3
# `is_current` computes every so many of the other expansions again, and of the rational ones at the paper's Λ.
_SAMPLE_STRIDE = 23
_SAMPLE_TERM_STRIDE = 33

_COMMENTS = (
    "The standard test of av18's expansions at many sizes. Each line is a JSON list of: the kind, its parameters,",
    "its number of coefficients, the shift of the deuteron (MeV), the largest error of a phase (degrees), the number",
    "of spurious states, the number of those below 100/fm, and the uncertainties of the shift and of that error.",
)


class Trial(NamedTuple):
    """One expansion, and its standard test."""

    kind: str
    values: dict[str, Any]
    coefficient_count: int
    deuteron: float
    phases: float
    spurious: int
    # Those among them that a mesh up to 100 fm⁻¹ binds.
    spurious_nearby: int
    deuteron_uncertainty: float
    phases_uncertainty: float

    def expansion(self) -> Expansion:
        values = {name: tuple(value) if isinstance(value, list) else value for name, value in self.values.items()}
        return KINDS[self.kind](**values)


# Trials of one kind that differ in size alone, the smallest first.
Ladder = Sequence[Trial]


def _trial(kind: str, values: dict[str, Any]) -> Trial:
    form = KINDS[kind](**values)
    result = assess(form)
    return Trial(
        kind=kind,
        values=values,
        coefficient_count=form.coefficient_count,
        deuteron=result.deuteron,
        phases=result.phases,
        spurious=result.spurious,
        spurious_nearby=spurious_nearby(result),
        deuteron_uncertainty=result.deuteron_uncertainty,
        phases_uncertainty=result.phases_uncertainty,
    )


def _rational_trials(scale: float, term_counts: Sequence[int]) -> Iterator[Trial]:
    for terms, (shifts, far_out) in zip(term_counts, shifts_by_terms(scale, term_counts), strict=True):
        yield Trial(
            kind="rational",
            values={"terms": terms, "scale": scale},
            coefficient_count=24 * terms,
            deuteron=shifts.deuteron,
            phases=shifts.phases,
            spurious=shifts.spurious or far_out,
            spurious_nearby=shifts.spurious,
            deuteron_uncertainty=_COARSE_UNCERTAINTY * abs(shifts.deuteron),
            phases_uncertainty=_COARSE_UNCERTAINTY * shifts.phases,
        )


def _other_expansions() -> list[tuple[str, dict[str, Any]]]:
    chains = map(chebyshev_ladder.best_intervals, _CHEBYSHEV_SIZES)
    return [
        *(("chebyshev", {"edges": list(edges), "terms": list(terms)}) for edges, terms in chains),
        *(("poles", {"count": count}) for count in _POLE_COUNTS),
        *(("interpolation", {"knots": knots, "degree": 3, "spacing": "sinh"}) for knots in _KNOTS),
    ]


def _line(trial: Trial) -> str:
    cells = [rounded(cell, 4) if isinstance(cell, float) else cell for cell in trial]
    return json.dumps(cells, separators=(",", ":"))


def computed_text() -> str:
    """Return the whole text of the file. This takes a few minutes."""
    trials = [trial for scale in steps(SCALES) for trial in _rational_trials(scale, TERMS)]
    trials += [_trial(kind, values) for kind, values in steps(_other_expansions())]
    return stored.with_checksum(_COMMENTS, [_line(trial) for trial in trials])


def _read(folder: Path) -> list[Trial]:
    return [Trial(*cells) for cells in json.loads(f"[{','.join(stored.checked_lines(folder / FILE_NAME))}]")]


@cache
def ladders() -> dict[str, list[Ladder]]:
    """Return the stored trials of each kind. The rational expansion has a ladder for each of SCALES."""
    found: dict[str, list[Ladder]] = {kind: [] for kind in KINDS}
    for (kind, _), trials in groupby(_read(stored.FOLDER), lambda trial: (trial.kind, trial.values.get("scale"))):
        found[kind].append(tuple(trials))
    return found


def _agree(old: Trial, new: Trial) -> bool:
    def close(first: float, second: float, resolution: float) -> bool:
        are_unbound = math.isnan(first) and math.isnan(second)
        return are_unbound or math.isclose(first, second, rel_tol=_ROUNDING, abs_tol=resolution / 10)

    return (
        (old.coefficient_count, old.spurious) == (new.coefficient_count, new.spurious)
        and close(old.deuteron, new.deuteron, ENERGY_RESOLUTION)
        and close(old.phases, new.phases, PHASE_RESOLUTION)
    )


def is_current(folder: Path) -> bool:
    """Return whether the file lists the right expansions, and a sample of them is what the code computes."""
    trials = _read(folder)
    rational = [("rational", {"terms": terms, "scale": scale}) for scale in SCALES for terms in TERMS]
    others = _other_expansions()
    listed = [(trial.kind, trial.values) for trial in trials]
    if listed != rational + others:
        return False
    sample = [_trial(kind, values) for kind, values in others[::_SAMPLE_STRIDE]]
    sample += _rational_trials(Rational.scale, TERMS[::_SAMPLE_TERM_STRIDE])
    return all(_agree(trials[listed.index((new.kind, new.values))], new) for new in sample)
