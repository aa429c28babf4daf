"""The names and the numbers that several parts of a report share."""

from av18model.checking.comparison import Measurement
from av18model.checking.conventions import MOMENTUM_UNITS
from av18model.checking.match import Match
from av18model.checking.readers.labels import BlockIndex
from av18model.notation import share, short
from av18model.numerals import listed

WITH_EM = {True: "with the electromagnetic terms", False: "without the electromagnetic terms"}
# Above this multiple of the largest element, a percentage would be hard to read.
_LARGEST_AS_PERCENTAGE = 10


def of_largest(value: float) -> str:
    """Return words such as "3.0 % of the largest element"."""
    if value > _LARGEST_AS_PERCENTAGE:
        return f"{short(value)} times the largest element"
    return f"{share(value)} of the largest element"


def block_names(match: Match, blocks: list[BlockIndex] | tuple[BlockIndex, ...]) -> str:
    waves = match.channel.waves
    return listed([f"⟨{waves[outgoing]}|V|{waves[incoming]}⟩" for outgoing, incoming in blocks])


def pair_names(found: Measurement) -> str:
    return listed(sorted(found.pairs), "or")


def convention(match: Match) -> str:
    return f"V(k, k′){match.formula} with momenta in {MOMENTUM_UNITS[match.unit]}"


def unless_ours(match: Match) -> str:
    """Return words such as ", in the convention V(k, k′) × 2", or nothing for our own convention."""
    parts = [f"with momenta in {MOMENTUM_UNITS[match.unit]}"] if match.unit != "fm" else []
    parts += ["without the power of i"] if match.arrangement.drops_power_of_i else []
    return f", in the convention V(k, k′){match.formula} {listed(parts)}".rstrip() if parts or match.formula else ""
