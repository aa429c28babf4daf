"""Hashable keys for values of any kind, by which fitted expansions are told apart."""

import pickle
from collections.abc import Hashable, Mapping
from numbers import Number
from types import FunctionType
from typing import Any

import param

from av18model.params.copying import attributes
from av18model.params.parameters import parameter_values


def as_key(value: Any, _inside: tuple[int, ...] = ()) -> Hashable:
    """Return a key that is equal only for equal values. It is good for as long as the value is kept."""
    if value is None or isinstance(value, Number | str | FunctionType):
        return value
    if id(value) in _inside:  # it refers back to something that holds it
        return "outer", _inside.index(id(value))
    inside = (*_inside, id(value))
    if isinstance(value, list | tuple):
        return tuple(as_key(item, inside) for item in value)
    if isinstance(value, Mapping):
        return frozenset((name, as_key(item, inside)) for name, item in value.items())
    if isinstance(value, param.Parameterized):
        return type(value), as_key([parameter_values(value), attributes(value)], inside)
    try:
        return pickle.dumps(value)
    except Exception:  # it cannot be compared, so it equals itself alone
        return object, id(value)
