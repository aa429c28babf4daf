"""Partial-wave channels, and their names as people type them."""

import re
import reprlib
import unicodedata
from dataclasses import dataclass

import numpy as np

from av18model import limits
from av18model.definition.functions import SUBSCRIPTS, parse_pair
from av18model.numerics.arrays import FloatArray

# The spectroscopic letters for l = 0 to 20.
LETTERS = "SPDFGHIKLMNOQRTUVWXYZ"
_SUPERSCRIPTS = str.maketrans("13", "¹³")
# The name of one wave: 2S + 1, the letter for l (or two letters, as in 3SD1), and J.
_WAVE = r"([0-9])([A-Z]{1,2})([0-9]{1,3})"


@dataclass(frozen=True)
class Channel:
    """Total spin, total angular momentum, and the one or two orbital momenta that the potential couples."""

    spin: int
    j: int
    orbitals: tuple[int, ...]

    @property
    def isospin(self) -> int:
        """The total isospin T, which the Pauli principle fixes by making l + S + T odd."""
        return (self.orbitals[0] + self.spin + 1) % 2

    def exists_for(self, pair: str) -> bool:
        """Say whether the Pauli principle allows it. Like nucleons have no channel of isospin 0."""
        return self.isospin == 1 or pair == "np"

    @property
    def power_of_i(self) -> FloatArray:
        """The matrix of i^(l_in − l_out), which is 1 or −1. Multiplying by it adds that factor or removes it."""
        return 2 * np.eye(len(self.orbitals)) - 1

    @property
    def name(self) -> str:
        return "-".join(f"{2 * self.spin + 1}{LETTERS[l]}{self.j}" for l in self.orbitals)

    @property
    def waves(self) -> tuple[str, ...]:
        """The typeset name of each wave, such as ³S₁."""
        multiplicity, j = str(2 * self.spin + 1).translate(_SUPERSCRIPTS), str(self.j).translate(SUBSCRIPTS)
        return tuple(multiplicity + LETTERS[l] + j for l in self.orbitals)

    @property
    def title(self) -> str:
        return "–".join(self.waves)


DEUTERON = Channel(1, 1, (0, 2))


def _channel_containing(spin: int, l: int, j: int) -> Channel:
    """Return the channel that holds the wave with these quantum numbers."""
    return Channel(spin, j, (l,) if l == j or j == 0 else (j - 1, j + 1))


def _channel_of_wave(multiplicity: str, letter: str, total: str) -> Channel:
    """Return the channel of one wave, from the three parts of its name."""
    name, j = multiplicity + letter + total, int(total)
    if multiplicity not in "13":
        raise ValueError(f"channel {name}: two nucleons have 2S + 1 = 1 or 3, not {multiplicity}")
    if letter == "C":  # for "coupled"
        if multiplicity != "3" or not j:
            raise ValueError(f"channel {name}: C stands for a coupled channel, which is a triplet with J from 1 up")
        letter = LETTERS[limits.J.count(f"channel {name}: J", j) - 1]
    if letter not in LETTERS:
        raise ValueError(f"channel {name}: {letter} is not a letter for ℓ, which runs {LETTERS}")
    spin, l = int(multiplicity) // 2, LETTERS.index(letter)
    if not abs(l - spin) <= j <= l + spin:
        allowed = ", ".join(map(str, range(abs(l - spin), l + spin + 1)))
        raise ValueError(f"channel {name} breaks the triangle rule: ℓ = {l} and S = {spin} allow J = {allowed}")
    limits.J.check(f"channel {name}: J", j)
    return _channel_containing(spin, l, j)


def parse_channel(name: str, pair: str = "np") -> Channel:
    """Read a name such as `3S1-3D1`, `3s1`, `³S₁–³D₁`, `3SD1` or `3C1`. Either wave names a coupled channel."""
    pair = parse_pair(pair)
    # NFKC turns superscripts and subscripts into digits. Then LaTeX markup is dropped, and separators become "-".
    text = unicodedata.normalize("NFKC", name).upper() if isinstance(name, str) and len(name) < 60 else ""
    text = re.sub(r"[\^{}$]|(?<=[A-Z])_", "", text)
    text = re.sub(r"[\s\-‐-―−_/,+]+", "-", text).strip("-")
    match = re.fullmatch(f"{_WAVE}(?:-?{_WAVE})?", text) or re.fullmatch(_WAVE, text.replace("-", ""))
    if not match:
        raise limits.ArgumentError("channel", f"must be a name like 1S0, 3P1 or 3S1-3D1, not {reprlib.repr(name)}")
    groups = match.groups()
    parts = [groups[at : at + 3] for at in range(0, len(groups), 3) if groups[at]]
    waves = [(multiplicity, letter, j) for multiplicity, letters, j in parts for letter in letters]
    channel, *others = (_channel_of_wave(*wave) for wave in waves)
    if any(other != channel for other in others) or len(set(waves)) < len(waves):
        raise ValueError(f"channel {text}: only the triplet waves ℓ = J − 1 and ℓ = J + 1 of one J are coupled")
    if not channel.exists_for(pair):
        raise ValueError(
            f"channel {channel.name} is forbidden for {pair} by the Pauli principle: identical nucleons need l + S even"
        )
    return channel


def list_channels(j_max: int, pair: str = "np") -> list[Channel]:
    """Return the pair's channels up to j_max. The order for each J is singlet, uncoupled triplet, coupled."""
    pair = parse_pair(pair)
    channels = [Channel(0, 0, (0,)), Channel(1, 0, (1,))]
    for j in range(1, limits.J.count("j_max", j_max) + 1):
        channels += [_channel_containing(0, j, j), _channel_containing(1, j, j), _channel_containing(1, j + 1, j)]
    return [channel for channel in channels if channel.exists_for(pair)]
