"""Find the radius at which another code stops its integral over r, if a cut there explains its matrix."""

from dataclasses import dataclass, replace

import numpy as np

from av18model.checking.match import TINY, Match, Sample, robust_factor
from av18model.numerics.arrays import FloatArray, IntArray
from av18model.numerics.bessel import bessel_ladder
from av18model.numerics.quadrature import unit_rule
from av18model.pacing import steps
from av18model.waves.channels import Channel
from av18model.waves.cut import Cut, Potential, Reach, cut_potentials
from av18model.waves.double_bessel import coupling
from av18model.waves.matrices import LARGEST_PHASE
from av18model.waves.momentum_pairs import MomentumPairs

# From one radius of the table to the next, the fastest oscillation turns by no more than this many radians, and the
# radius grows by no more than this many fm. Four Gauss points then integrate each step to about 1e-12.
_LARGEST_TURN = 0.8
_LONGEST_STEP = 0.25
_NODES = 4


class BesselTable:
    """The Bessel functions of a channel between two radii, which all potentials share."""

    def __init__(self, channel: Channel, k: FloatArray, smallest: float, largest: float) -> None:
        self.channel = channel
        self.k = k
        step = min(_LONGEST_STEP, _LARGEST_TURN / (2 * k.max()))
        self.radii = np.linspace(smallest, largest, int((largest - smallest) / step) + 2)
        nodes, weights = unit_rule(_NODES)
        widths = np.diff(self.radii)[:, None]
        self.r = self.radii[:-1, None] + widths * nodes
        self.weights = widths * weights
        self.values = self.at(self.r)

    def at(self, r: FloatArray) -> FloatArray:
        """Return j_l(kr) with shape (waves, steps, momenta, nodes), for r with shape (steps, nodes)."""
        orbitals = list(self.channel.orbitals)
        return bessel_ladder(orbitals[-1], self.k[:, None] * r[:, None, :])[orbitals]


class RadiusTable:
    """The matrix of one potential for every radius of `bessels`, with shape (c, c, radii, momenta, momenta)."""

    def __init__(self, bessels: BesselTable, potential: Potential) -> None:
        self.radii = bessels.radii
        self._bessels = bessels
        self.potential = potential
        first = potential.cut_at(bessels.radii[0]).matrix(bessels.channel, MomentumPairs(bessels.k, bessels.k))
        steps = self._integrals(bessels.r, bessels.weights, bessels.values)
        self.matrices = np.cumsum(np.concatenate([first[:, :, None], steps], axis=2), axis=2)

    def _integrals(self, r: FloatArray, weights: FloatArray, bessel: FloatArray) -> FloatArray:
        """Return (2/π) i^(l_in − l_out) ∫ r² j(k_out r) V(r) j(k_in r) dr over each step."""
        channel = self._bessels.channel
        operators, functions = self.potential.at(r.ravel())
        strengths = coupling(operators, channel, self.potential.pair) * channel.power_of_i[..., None]
        measure = (strengths @ functions[0]).reshape(*strengths.shape[:2], *r.shape) * (2 / np.pi * weights * r * r)
        return (bessel[:, None] * measure[:, :, :, None, :]) @ bessel.swapaxes(-1, -2)

    def matrix_and_slope(self, radius: float) -> tuple[FloatArray, FloatArray]:
        """Return the matrix for any radius within the table, and its derivative by that radius."""
        radii = self.radii
        nearest = int(np.abs(radii - radius).argmin())
        width = radius - radii[nearest]
        nodes, weights = unit_rule(_NODES)
        # The second row has all its nodes at the radius, and so gives the integrand there.
        r = np.array([radii[nearest] + width * nodes, np.full(_NODES, radius)])
        integrals = self._integrals(r, np.array([width * weights, weights]), self._bessels.at(r))
        return self.matrices[:, :, nearest] + integrals[:, :, 0], integrals[:, :, 1]


# The radii in fm that we promise to find. The search goes a little further on each side.
SMALLEST_SOUGHT, LARGEST_SOUGHT = 5, 200
_MARGIN = 1.1
# A cut shows at small momenta, and in a high wave at somewhat larger ones. These three are in fm⁻¹.
_SMALL_MOMENTUM = 2.5
_MORE_FOR_EACH_L = 0.3
_LARGEST_MOMENTUM = 15.0
_FEWEST_POINTS = 6
_SAMPLE_POINTS = 12
# A matrix shows a cut if that leaves no more than this share of its summed difference. Noise is never halved.
_LEFT_OVER = 0.5
# A short expansion loses the pion's tail much as a cut of the strong force does, and leaves 3 % or more.
_LEFT_OVER_OF_STRONG_CUT = 0.01
# It is also accepted if it leaves only rounding, where several elements were this many times further off.
_CLEARLY_BEYOND_ROUNDING = 4
# A gap counts as rounding up to this many times our estimate of that.
_WITHIN_ROUNDING = 1.5
# In a fit, the noise is the rounding and this many times the median difference.
_NOISE_PER_MEDIAN = 3
# So many bad elements of the sample do not hide a cut. They still count as errors afterwards.
_BAD_ELEMENTS = 2
# A cut of fewer terms is preferred unless it fits this many times worse.
_CLEAR_MARGIN = 1.5
# The misfit oscillates with the radius, so several of its minima are followed for a few steps, and the best for more.
_MOST_STARTS = 4
_TRIAL_ITERATIONS = 2
_MOST_ITERATIONS = 15
# A fit ends when a step changes the radius and the factor by less than this share.
_SETTLED = 1e-13
# A fitted factor within this share of a convention's is taken to be that one.
_SAME_FACTOR = 1e-4
# A minimum that leaves more than so many times the difference after those few steps is not followed further.
_PROMISING = 1.2


@dataclass(frozen=True, eq=False)
class Fit:
    """A potential with its factor, and how far each element of the sample is from that, in the file's convention."""

    potential: Potential
    factor: float
    gaps: FloatArray
    # How far off the factor and the radius may be.
    factor_uncertainty: float = 0.0
    radius_uncertainty: float = 0.0

    @property
    def summed(self) -> float:
        """The sum of the gaps, without the few bad elements."""
        return float(np.sort(self.gaps)[:-_BAD_ELEMENTS].sum())


def _small_momenta(k: FloatArray, l: int) -> IntArray:
    """Return the places of some small momenta, spread evenly on a logarithmic scale from the smallest."""
    order = np.argsort(k)
    order = order[k[order] <= _LARGEST_MOMENTUM]
    small_count = int((k <= _SMALL_MOMENTUM + _MORE_FOR_EACH_L * l).sum())
    order = order[: max(small_count, _FEWEST_POINTS)]
    if order.size <= _SAMPLE_POINTS:
        return order
    # All momenta below the inverse of the largest radius show the same.
    logarithms = np.log(k[order] + 1 / LARGEST_SOUGHT)
    wanted = np.linspace(logarithms[0], logarithms[-1], _SAMPLE_POINTS)
    return order[np.unique(np.abs(logarithms - wanted[:, None]).argmin(axis=1))]


def _fit_as_it_is(sample: Sample, potential: Potential) -> Fit:
    model = sample.model(potential)
    factor = float(robust_factor(sample.values, model))
    return Fit(potential, factor, np.abs(sample.values - factor * model))


def _starts(sample: Sample, table: RadiusTable) -> list[tuple[float, float]]:
    """Return the radii of the table that fit better than their neighbours, the best first, each with its factor."""
    models = sample.elements_of(table.matrices)
    # An element moves with the radius as 1/(k k′). Without this, the one at the smallest momenta would decide alone.
    side = np.sqrt(sample.k + 1 / LARGEST_SOUGHT)
    importance = np.broadcast_to(np.outer(side, side), sample.is_known.shape)[sample.is_known]
    misfits = np.abs(sample.values - sample.match.fitted * models) @ importance
    factor = float(robust_factor(sample.values, models[misfits.argmin()]))
    # Most files have a convention's factor exactly, and a far cut changes less than the error of a fitted one.
    named = sample.match.with_factor(factor).constant.value
    factor = named if abs(factor / named - 1) < _SAME_FACTOR else factor
    misfits = np.abs(sample.values - factor * models) @ importance
    padded = np.pad(misfits, 1, constant_values=np.inf)
    minima = np.flatnonzero((misfits <= padded[:-2]) & (misfits <= padded[2:]))
    best = minima[np.argsort(misfits[minima])[:_MOST_STARTS]]
    return list(zip(table.radii[best].tolist(), robust_factor(sample.values, models[best]).tolist(), strict=True))


def _refined(
    sample: Sample, table: RadiusTable, radius: float, factor: float, iterations: int, *, keep_factor: bool = False
) -> Fit:
    """Improve the radius and the factor by Gauss–Newton steps. Cauchy's weights keep a bad element from moving them."""
    step = table.radii[1] - table.radii[0]
    for iteration in range(iterations + 1):
        model, slope = map(sample.elements_of, table.matrix_and_slope(radius))
        differences = sample.values - factor * model
        noise = sample.rounding + _NOISE_PER_MEDIAN * np.median(np.abs(differences))
        weights = 1 / np.hypot(differences, noise)
        derivatives = np.column_stack([factor * slope, 0 * model if keep_factor else model]) * weights[:, None]
        scales = np.linalg.norm(derivatives, axis=0)
        # What moves nothing, such as the radius of a far cut of the strong force, is left as it is.
        scales[scales < _SETTLED] = np.inf
        solver = np.linalg.pinv(derivatives / scales) / scales[:, None]
        to_radius, to_factor = solver @ (differences * weights)
        new_radius = float(np.clip(radius + np.clip(to_radius, -step, step), table.radii[0], table.radii[-1]))
        is_settled = abs(new_radius - radius) < _SETTLED * radius and abs(to_factor) <= _SETTLED * abs(factor)
        if is_settled or iteration == iterations:
            break
        radius = new_radius
        factor += to_factor
    # Each weighted difference is of the order of 1, so the solver's rows say how far noise moves the result.
    radius_uncertainty, factor_uncertainty = np.linalg.norm(solver, axis=1).tolist()
    return Fit(table.potential.cut_at(radius), factor, np.abs(differences), factor_uncertainty, radius_uncertainty)


def _fit_with_radius(sample: Sample, table: RadiusTable, before: float) -> Fit | None:
    """Fit this kind of cut, unless that is hopeless. `before` is the summed gap that is left without it."""
    trials = [_refined(sample, table, *start, _TRIAL_ITERATIONS) for start in _starts(sample, table)]
    best = min(trials, key=lambda trial: trial.gaps.sum())
    if best.summed > _PROMISING * before:
        return None
    best = _refined(sample, table, best.potential.radius, best.factor, _MOST_ITERATIONS)
    # Noise can trade the factor against the radius. If it allows a convention's factor, the radius goes with that.
    doubt = best.factor_uncertainty / (abs(best.factor) + TINY)
    named = replace(sample.match, potential=best.potential).with_factor(best.factor, doubt).constant.value
    if abs(named - best.factor) <= best.factor_uncertainty:
        return _refined(sample, table, best.potential.radius, named, _MOST_ITERATIONS, keep_factor=True)
    return best


def _worst(gaps: FloatArray) -> FloatArray:
    """Return the largest gap, and the largest without the few bad elements."""
    return np.sort(gaps)[[-1, -1 - _BAD_ELEMENTS]]


def _is_rounding(sample: Sample, fit: Fit) -> bool:
    return bool((fit.gaps <= _WITHIN_ROUNDING * sample.rounding).all())


def _explains(sample: Sample, fit: Fit, others: list[Fit]) -> bool:
    """Say whether this cut removes most of the difference that the best of the other potentials leaves."""
    left_of_worst = float(fit.gaps.max() / min(other.gaps.max() for other in others))
    in_roundings = min(_worst(other.gaps / sample.rounding)[1] for other in others)
    if in_roundings <= _CLEARLY_BEYOND_ROUNDING:
        # Only a few elements are off, which is no evidence of a cut unless it accounts for them in full.
        return _is_rounding(sample, fit) and left_of_worst <= _LEFT_OVER**2
    share = _LEFT_OVER_OF_STRONG_CUT if fit.potential.cuts_strong_force else _LEFT_OVER
    left = fit.summed / min(other.summed for other in others)
    # A far cut shows mainly in the element at the smallest momenta. Unlike a bad element there, it helps the rest too.
    return _is_rounding(sample, fit) or left <= share or (left < 1 and left_of_worst <= share**2)


def _mildest(sample: Sample, fits: list[Fit]) -> Fit:
    """Return the fit that cuts the fewest terms, among those that are about as good as the best."""
    unit = sample.rounding + min(float(np.median(fit.gaps)) for fit in fits)
    levels = {fit: np.maximum(_worst(fit.gaps / unit), 1) for fit in fits}
    best = min(levels.values(), key=np.prod)
    good = [fit for fit in fits if (levels[fit] <= _CLEAR_MARGIN * best).all()]
    return min(good, key=lambda fit: (fit.potential.cut.reach if fit.potential.cut else 0, levels[fit].prod()))


def find_cut(match: Match, potentials: list[Potential], *, is_stated: bool) -> Fit | None:
    """Return a cut that explains what none of these potentials does, or None if there is no such cut.

    If the radius is stated, the potentials have it already, and the best of them is returned.
    """
    sample = Sample(match, _small_momenta(match.k, match.channel.orbitals[0]))
    if sample.values.size <= 2 * _BAD_ELEMENTS + 1 or not sample.values.any():
        return None
    usual = []
    # The match's own potential is the likeliest to fit, which ends the search.
    for potential in sorted(potentials, key=lambda potential: potential != match.potential):
        if match.channel.exists_for(potential.pair):
            usual.append(_fit_as_it_is(sample, potential))
            if not is_stated and _is_rounding(sample, usual[-1]):
                return None
    if is_stated:
        return _mildest(sample, usual)
    largest = min(LARGEST_SOUGHT * _MARGIN, LARGEST_PHASE / match.k.max() / _MARGIN)
    bessels = BesselTable(match.channel, sample.k, SMALLEST_SOUGHT / _MARGIN, largest)
    pairs = dict.fromkeys(fit.potential.pair for fit in usual)
    candidates = [potential for pair in pairs for potential in cut_potentials(pair, SMALLEST_SOUGHT)]
    before = min(fit.summed for fit in usual)
    fits: list[Fit] = []
    for reach in Reach:
        for potential in steps([potential for potential in candidates if potential.cut == Cut(reach, SMALLEST_SOUGHT)]):
            fit = _fit_with_radius(sample, RadiusTable(bessels, potential), before)
            fits += [fit] if fit and _explains(sample, fit, usual) else []
        if any(_is_rounding(sample, fit) for fit in fits):  # a cut of more terms could not do better
            break
    return _mildest(sample, fits) if fits else None
