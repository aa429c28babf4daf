"""What a file says that its matrix is, in its comments and in the names of its columns or arrays."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from unicodedata import normalize

from av18model import limits
from av18model.waves.channels import Channel, parse_channel

# The outgoing and the incoming wave of a block, where 0 is the wave with the lower l.
BlockIndex = tuple[int, int]
_WAVE = re.compile(r"(?<![0-9])[13][SPDF-Z][0-9]{1,2}(?![0-9A-Z])")
_BLOCK = re.compile(r"[VU]?_?\{?([012]{2}|[SD]{2}|[-+]{2}|(?<=[VU_])[MP]{2})\}?(?:$|[\s\[(/])")
# The pairs of symbols for the two waves.
_ALPHABETS = ("12", "01", "SD", "-+", "MP")


@dataclass(frozen=True)
class Wave:
    """A channel, and the block of it that a name such as 3S1 or 3S1-3D1 stands for."""

    channel: Channel
    block: BlockIndex


def waves_in(name: str) -> Wave | None:
    text = normalize("NFKC", name.replace("₁³", "₁ ³")).upper()
    names = _WAVE.findall(text)
    with suppress(ValueError):
        channels = {parse_channel(wave) for wave in names}
        if len(channels) == 1 and len(names) <= 2:
            channel = channels.pop()
            waves = channel.name.split("-")
            return Wave(channel, (waves.index(names[0]), waves.index(names[-1])))
    return None


def block_of(name: str) -> str:
    """Return the two symbols of a name such as V12, V_sd or V+-, or nothing."""
    found = _BLOCK.match(name.upper())
    return found[1] if found else ""


def places_of(names: list[str]) -> list[BlockIndex] | None:
    """Return the block that each name stands for, if they name three or four different blocks of one channel."""
    symbols = [block_of(name) for name in names]
    for alphabet in _ALPHABETS:
        if all(pair and set(pair) <= set(alphabet) for pair in symbols):
            places = [(alphabet.index(pair[0]), alphabet.index(pair[1])) for pair in symbols]
            return places if are_whole_channel(places) else None
    return None


def are_whole_channel(places: list[BlockIndex]) -> bool:
    """Say whether these are both diagonal blocks and at least one other, each once."""
    are_distinct = len(set(places)) == len(places)
    return are_distinct and len(places) >= 3 and {(0, 0), (1, 1)} <= set(places)


_CHANNEL = re.compile(r"\bchannel\s*[:=]\s*[\"']?([^\s;\"']+)", re.IGNORECASE)
# The punctuation after a channel's name. A comma before a second wave is part of the name.
_AFTER_CHANNEL = re.compile(r",(?![13¹³]).*|[.)]$")
_PAIR = re.compile(
    r"\bpair\s*[:=]\s*[\"']?(?:([np])([np])|([np])(?:eutr|rot)on[- ]([np])(?:eutr|rot)on)\b", re.IGNORECASE
)
# A length in fm, and not a momentum in fm^-1.
_RADIUS = re.compile(r"cut at ([0-9.e+-]+) fm(?![-−^*⁻])")
# The other labels of our own exports: what each speaks of, what it says of that, and its pattern.
_LABELS = (
    ("the electromagnetic terms are", "included", r"electromagnetic: *included"),
    ("the electromagnetic terms are", "missing", r"electromagnetic: *not included"),
    ("its unit is", "MeV fm³", r"unit: *MeV[ *]*fm(\^?3|³)"),
    ("its unit is", "fm", r"unit: *fm *($|[;,(])"),
    ("it is ours times", "(π/2)/41.47108", r"unit: .*\(pi/2\)/41\.47108"),
    ("its momenta are in", "fm⁻¹", r"unit: .*k in fm\^-1"),
    ("its measure is", "k² dk", r"measure: *k(\^?2|²) *dk"),
    ("its measure is", "(2/π) k² dk", r"measure: *\(?2/(pi|π)\)? *k(\^?2|²) *dk"),
    ("the power of i is", "included", r"sign.convention: *includes i"),
    ("the power of i is", "left out", r"sign.convention: *no power of i"),
    ("its first wave has", "the lower l", r"sign.convention: .*the lower l comes first"),
)


@dataclass(frozen=True)
class Claims:
    channels: tuple[Channel, ...] = ()
    pairs: tuple[str, ...] = ()
    # Where the Coulomb force is cut, in fm.
    radius: float | None = None
    # The subject and the statement of each of the other labels.
    labels: tuple[tuple[str, str], ...] = ()

    def after(self, earlier: "Claims") -> "Claims":
        """Return these claims with those on an earlier matrix. The pair and the labels hold until replaced."""
        kept = tuple(label for label in earlier.labels if label[0] not in dict(self.labels))
        return replace(self, pairs=self.pairs or earlier.pairs, labels=self.labels + kept)

    @classmethod
    def in_comments(cls, comments: Iterable[str]) -> "Claims":
        """Find statements such as "channel: 1S0", "pair: pp" and "cut at 12.5 fm"."""
        text = "\n".join(comments)
        channels = []
        for name in _CHANNEL.findall(text):
            with suppress(ValueError):
                channels.append(parse_channel(_AFTER_CHANNEL.sub("", name)))
        pairs = ["".join(letters).lower().replace("pn", "np") for letters in _PAIR.findall(text)]
        radius = None
        stated = _RADIUS.search(text)
        if stated:
            with suppress(ValueError):
                radius = limits.COULOMB_RADIUS.check("radius", float(stated[1]))
        labels = [(subject, says) for subject, says, pattern in _LABELS if re.search(rf"(?im)\b{pattern}", text)]
        return cls(tuple(dict.fromkeys(channels)), tuple(dict.fromkeys(pairs)), radius, tuple(labels))
