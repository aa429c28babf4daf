"""The last step in reading a mesh: from a table to a checked mesh. What could be read two ways is refused."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from av18model import limits
from av18model.definition.constants import HBAR_C
from av18model.numerics.arrays import FloatArray, rises
from av18model.reading.mesh_table import MeshTable
from av18model.waves.mesh import Mesh

# How many of each unit make 1 fm⁻¹.
UNITS = {"fm": 1.0, "MeV": HBAR_C, "GeV": HBAR_C / 1000}


@dataclass(frozen=True)
class Options:
    """What the caller has settled, and what it calls the two options that settle things."""

    unit: str | None = None
    columns: Sequence[int] | None = None
    unit_option: str = "unit="
    columns_option: str = "columns="


def weights_fit(k: FloatArray, weights: FloatArray) -> bool:
    """Say whether the weights follow the gaps between the points, as those for dk of any rule do."""
    order = np.argsort(k[weights > 0])
    k, weights = k[weights > 0][order], weights[weights > 0][order]
    if k.size < 2 or np.diff(k).min() < 1e-100 or weights.max() > 1e150:
        return False
    ratios = (weights[1:] + weights[:-1]) / 2 / np.diff(k)
    return bool(0.74 < np.median(ratios) < 1.35 and np.mean((ratios < 0.55) | (ratios > 2)) <= 0.1)


def _doubt_of_weights(k: FloatArray, weights: FloatArray) -> str:
    if k.size < 3 or weights_fit(k, weights):
        return ""
    factors = {"k²": k * k, "(2/π) k²": 2 / np.pi * k * k, "4π k²": 4 * np.pi * k * k, "k": k}
    factors |= {"2/π": np.full_like(k, 2 / np.pi), "ħc": np.full_like(k, HBAR_C), "1/ħc": np.full_like(k, 1 / HBAR_C)}
    held = next((name for name, factor in factors.items() if weights_fit(k, weights / np.maximum(factor, 1e-100))), "")
    cause = f"they seem to hold a factor {held} already" if held else "that column may be something else"
    return f"the weights do not fit the spacing of k, as weights for dk would: {cause}"


def _found_columns(table: MeshTable, option: str) -> list[int]:
    """Return the column of k, and that of the weights if there is one."""
    first, width = table.rows[0], len(table.names)

    def named(*kinds: str) -> list[int]:
        return [at for at, name in enumerate(table.names) if name.kind in kinds]

    def refusal(cause: str) -> ValueError:
        return first.fault(f"{cause}; name the {table.along}s of k and of its weights with {option}")

    momenta, weights, free = named("k") or named("node"), named("weight"), named("", "other")
    if len(momenta) > 1 or len(weights) > 1:
        raise refusal(
            f"{' and '.join(table.names[at].text for at in (momenta if momenta[1:] else weights))} could each be meant"
        )
    if width == 3 and 0 in free and table.numbered:
        free.remove(0)
    if not momenta:
        if not free or len(free) + len(weights) > 2:
            for at in range(width):
                first.number(at)
            raise refusal(f"there are {width} numbers here, and a row is k, or k and its weight")
        momenta = [free.pop(0)]
    if weights or not free:
        return momenta + weights
    if table.names[free[0]].text:
        # An unknown word may be another language's for the weights, which their values then show.
        with suppress(ValueError):
            k, values = (np.array(table.column(at)) for at in (*momenta, free[0]))
            if len(free) == 1 and not table.names[free[0]].is_symbol and (k.size < 3 or weights_fit(k, values)):
                return momenta + free
        return momenta
    if len(table.rows) < 2:
        return momenta + free
    left, right = (np.array(table.column(at)) for at in (*momenta, *free[:1]))
    if width == 2 and table.numbered and rises(right):
        raise refusal("the first column could be k or a row number")
    is_unnamed = not table.names[momenta[0]].text
    if is_unnamed and left.size > 3 and (rises(right) or rises(right[::-1])) and weights_fit(right, left):
        if weights_fit(left, right):
            raise refusal("either column could be k, with the other as its weights")
        return free + momenta
    return momenta + free


def _given_columns(table: MeshTable, options: Options) -> list[int]:
    columns = np.atleast_1d(np.array(options.columns, object)).tolist()
    name = options.columns_option.rstrip("=")
    chosen = [limits.Limit(1, len(table.names), whole=True).count(name, column) - 1 for column in columns]
    if not 1 <= len(chosen) == len(set(chosen)) <= 2:
        raise ValueError(f"{name} must be the column of k, or that and another for the weights, not {columns}")
    return chosen


def _unit(table: MeshTable, column: int, options: Options) -> tuple[str, str]:
    """Return the unit of k, and a doubt if the file says another."""
    stated = {table.names[column].unit} - {""} or set(table.units)
    if options.unit:
        others = sorted(stated - {options.unit, "?"})
        return (
            options.unit,
            f"the file speaks of {others[0]}, but is read in {options.unit}, as asked" if others else "",
        )
    if len(stated - {"?"}) > 1 or stated == {"?"}:
        raise ValueError(f"the headings leave the unit of k in doubt; give it with {options.unit_option}")
    k = np.array(table.column(column))
    if not stated and np.median(k) > 30 and k.max() > 100:
        raise ValueError(
            f"the momenta look like MeV/c, with most above 30 and up to {k.max():g}; "
            f"say MeV or fm with {options.unit_option}"
        )
    return min(stated - {"?"}, default="fm"), ""


def _origin(table: MeshTable, chosen: list[int], unit: str) -> str:
    names = [table.names[at].text[:30] if table.along == "array" else str(at + 1) for at in chosen]
    origin = f"from {table.along}{'s' if names[1:] else ''} {' and '.join(names)}"
    return origin if unit == "fm" else f"{origin}, converted from {unit}/c"


def checked_mesh(table: MeshTable, options: Options) -> tuple[Mesh, list[str]]:
    """Return the mesh in the file's order, and what is doubtful about it."""
    chosen = (
        _found_columns(table, options.columns_option) if options.columns is None else _given_columns(table, options)
    )
    unit, doubt = _unit(table, chosen[0], options)
    k, *weights = (
        np.array(table.column(at)) / UNITS[unit if options.unit else table.names[at].unit or unit] for at in chosen
    )
    seen: dict[float, str] = {}
    for at, row in enumerate(table.rows):
        limits.MESH_MOMENTUM.check(f"{row.place}: k", k[at])
        if weights:
            limits.Limit(0).check(f"{row.place}: the weight", weights[0][at])
        if k[at] in seen:
            raise row.fault(f"k = {row.number(chosen[0]):g} is already on {seen[k[at]]}")
        seen[k[at]] = row.place
    order = ""
    if (
        options.columns is None
        and chosen[1:]
        and chosen[0] > chosen[1]
        and not any(table.names[at].text for at in chosen)
    ):
        order = (
            f"k is read from {table.along} {chosen[0] + 1} and the weights from {table.along} {chosen[1] + 1}, "
            "since only that order makes the weights fit the spacing of k"
        )
    doubts = [*table.doubts, doubt, order, _doubt_of_weights(k, *weights) if weights else ""]
    return Mesh(k, *weights, origin=_origin(table, chosen, unit)), list(filter(None, doubts))
