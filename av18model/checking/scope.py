"""What the user asks for, and the channels and potentials that are searched because of it."""

from dataclasses import dataclass

from av18model import limits
from av18model.definition.functions import PAIRS, parse_pair
from av18model.reading.claims import Claims
from av18model.waves.channels import Channel, list_channels, parse_channel
from av18model.waves.cut import Cut, Potential, Reach, cut_potentials

J_MAX = 8
DEFAULT_TOLERANCE = 1e-4
# The radii in fm at which pp's Coulomb force is tried first. Any other is found afterwards.
_USUAL_RADII = (10.0, 8.0, 12.0, 15.0, 20.0)


@dataclass(frozen=True)
class Request:
    """The user's options. None leaves a thing to be found."""

    channel: Channel | None = None
    pair: str | None = None
    radius: float | None = None
    tolerance: float = DEFAULT_TOLERANCE

    @classmethod
    def of(cls, channel: str | None, pair: str | None, radius: float | None, tolerance: float) -> "Request":
        """Check the options as a user gives them."""
        pair = None if pair is None else parse_pair(pair)
        return cls(
            channel=None if channel is None else parse_channel(channel, pair or "np"),
            pair=pair,
            radius=None if radius is None else limits.COULOMB_RADIUS.check("radius", radius),
            tolerance=limits.Limit(0).check("tolerance", tolerance),
        )


@dataclass(frozen=True)
class Scope:
    """What is searched."""

    channels: tuple[Channel, ...]
    potentials: tuple[Potential, ...]

    def potentials_with(self, channel: Channel) -> list[Potential]:
        """Return the potentials of those pairs that have this channel."""
        return [potential for potential in self.potentials if channel.exists_for(potential.pair)]


def channels_of_j(j: int, pair: str = "np") -> list[Channel]:
    return [channel for channel in list_channels(j, pair) if channel.j == j]


def every_channel(named: list[Channel]) -> tuple[Channel, ...]:
    """Return the channels up to J_MAX, and all those that share their J with a channel that has been named."""
    higher = [other for channel in named for other in channels_of_j(channel.j)]
    return tuple(dict.fromkeys([*list_channels(J_MAX), *higher]))


def first_potentials(request: Request, claims: Claims) -> tuple[Potential, ...]:
    """Return the potentials that are tried before any radius is searched for."""
    potentials = []
    for pair in [request.pair] if request.pair else PAIRS:
        potentials.append(Potential(pair))
        if pair != "pp":
            potentials.append(Potential(pair, em=True))
        if request.radius:
            potentials += cut_potentials(pair, request.radius)
        elif pair == "pp":
            radii = (claims.radius,) if claims.radius else _USUAL_RADII
            potentials += [Potential(pair, em=True, cut=Cut(Reach.COULOMB, radius)) for radius in radii]
    return tuple(potentials)
