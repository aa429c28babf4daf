"""What a file says that its matrix is. That never decides the answer, but it must agree with the numbers."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from av18model import limits
from av18model.waves.channels import Channel, parse_channel

_CHANNEL = re.compile(r"\bchannel\s*[:=]\s*[\"']?([^\s;\"']+)", re.IGNORECASE)
# The punctuation after a channel's name. A comma before a second wave is part of the name.
_AFTER_CHANNEL = re.compile(r",(?![13¹³]).*|[.)]$")
_PAIR = re.compile(
    r"\bpair\s*[:=]\s*[\"']?(?:([np])([np])|([np])(?:eutr|rot)on[- ]([np])(?:eutr|rot)on)\b", re.IGNORECASE
)
# A length in fm, and not a momentum in fm^-1.
_RADIUS = re.compile(r"cut at ([0-9.e+-]+) fm(?![-−^*⁻])")


@dataclass(frozen=True)
class Claims:
    channels: tuple[Channel, ...] = ()
    pairs: tuple[str, ...] = ()
    # Where the Coulomb force is cut, in fm.
    radius: float | None = None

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
        return cls(tuple(dict.fromkeys(channels)), tuple(dict.fromkeys(pairs)), radius)
