"""A matrix that is AV18 times a factor which no convention has. The factor is given against a simple convention."""

from dataclasses import replace
from functools import cache
from math import log, pi

from av18model.checking.conventions import Constant, constants
from av18model.checking.search import Match

# A factor is plain if it is this close to a small fraction times a power of π, or to a number of two figures.
_PLAIN_WITHIN = 2e-5
# Any other factor is taken for an error in the nearest convention, if it is this close to a common or a rare one.
_NEAR_COMMON = 0.12
_NEAR_RARE = 0.035
# Closer than this, it is another value of a physical constant, such as a nucleon's mass.
_SAME_CONVENTION = 2e-3
# A factor fitted to a poor shape is uncertain, by this many times the misfit.
_DOUBT_PER_MISFIT = 3
# How much nearer a unit other than ours must bring a factor to 1, as a logarithm, for each step of its rarity.
_COST_OF_A_UNIT = 1.1
# This decides among units that are nearly equal, such as the values of ħ²/m.
_COST_OF_RARITY = 0.01
_POWERS_OF_PI = {1: "π", 2: "π²", 3: "π³"}


@cache
def _multiples_of_pi() -> dict[str, float]:
    multiples = {}
    for power, symbol in _POWERS_OF_PI.items():
        multiples[symbol] = pi**power
        multiples[f"1/{symbol}"] = pi**-power
        for count in (2, 3, 4, 8, 16):
            multiples[f"{count}{symbol}"] = count * pi**power
            multiples[f"{symbol}/{count}"] = pi**power / count
            multiples[f"{count}/{symbol}"] = count / pi**power
            multiples[f"1/({count}{symbol})"] = 1 / (count * pi**power)
    return multiples | {"√2": 2**0.5, "1/√2": 0.5**0.5, "1/3": 1 / 3, "2/3": 2 / 3}


def name_of_factor(factor: float) -> str:
    """Return a name such as 2/π or −π, or nothing if the factor has none."""
    for name, value in _multiples_of_pi().items():
        if abs(abs(factor) / value - 1) < _PLAIN_WITHIN:
            return name if factor > 0 else f"−{name}"
    return ""


def _is_plain(factor: float) -> bool:
    to_two_figures = float(f"{factor:.1e}")
    return bool(name_of_factor(factor)) or abs(to_two_figures - factor) < _PLAIN_WITHIN * abs(factor)


def _is_common(constant: Constant, match: Match) -> bool:
    has_foreign_unit = "10⁶" in constant.unit and match.unit != "GeV"
    return constant.normalisation in ("", " × π/2") and not has_foreign_unit


def with_simple_convention(match: Match) -> Match:
    """Return the match with a convention against which its factor means something. The nearest may be far-fetched."""
    gap = abs(abs(match.fitted) / match.constant.value - 1)
    if not match.fitted or gap < max(_SAME_CONVENTION, _DOUBT_PER_MISFIT * match.misfit):
        return match

    def cost(constant: Constant) -> float:
        steps = 1 if constant.unit else 0
        if not _is_common(constant, match):
            steps += 2
        return (
            abs(log(abs(match.fitted) / constant.value)) + _COST_OF_A_UNIT * steps + _COST_OF_RARITY * constant.rarity
        )

    choices = constants(match.potential.pair, match.unit, match.weighting.power)
    units = sorted((constant for constant in choices if not constant.normalisation), key=cost)
    plain = [unit for unit in units if _is_plain(match.fitted / unit.value)]
    near = _NEAR_COMMON if _is_common(match.constant, match) else _NEAR_RARE
    if not plain and gap < near:
        return match
    return replace(match, constant=(plain or units)[0])
