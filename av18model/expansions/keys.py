"""What an expansion and its parameters are called in links and on the command line."""

from av18model.expansions.chebyshev import Chebyshev
from av18model.expansions.rational import Rational

# These keys were released before keys began with the name of their class, and must keep working.
_UNPREFIXED_KEYS: dict[type, dict[str, str]] = {
    Rational: {name: name for name in ("scale", "terms", "paper_points")},
    Chebyshev: {name: name for name in ("edges", "paper_cut", "extra_intervals")},
}


def key_of(kind: type) -> str:
    return kind.__name__.lower()


def parameter_key(kind: type, parameter: str) -> str:
    return _UNPREFIXED_KEYS.get(kind, {}).get(parameter, f"{key_of(kind)}_{parameter.lower()}")


def option_of(key: str) -> str:
    return f"--{key.replace('_', '-')}"
