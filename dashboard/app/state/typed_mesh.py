"""A mesh in its short form, such as `0,3,10:60,60` or `graded:46`, and the same mesh with one number changed."""

import reprlib
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

import av18model as av18
from av18model import limits
from av18model.notation import rounded, write_number
from dashboard.app.state import typed

MESH_KINDS = {"gauss": "Gauss", "tangent": "Tangent", "hyperbolic": "Hyperbolic", "graded": "Graded"}
# Each kind as the Mesh page first shows it. The Gauss mesh is the default, and meets 1 eV and 0.001°.
USUAL_MESHES = {
    "gauss": "0,3,10,30:40,40,40",
    "tangent": "tangent:48:5",
    "hyperbolic": "hyperbolic:30,10:1,6,20",
    "graded": "graded:46",
}
_FORMS = {
    "gauss": "edges, a colon and counts",
    "tangent": "tangent:POINTS:SCALE",
    "hyperbolic": "hyperbolic:N1,N2:P1,P2,P3",
    "graded": "graded:POINTS",
}
# When the upper end is moved down, the edge before it stays below this share of it.
_ROOM_BELOW_THE_END = 0.8


def _shared_out(points: int, proportions: tuple[int, ...]) -> tuple[int, ...]:
    """Share points out among panels. Each gets at least one, so there must be as many points as panels."""
    panels = len(proportions)
    ends = np.floor(points * np.cumsum(proportions) / sum(proportions) + 0.5)
    spare_ends = np.clip(np.maximum.accumulate(ends - np.arange(1, panels + 1)), 0, points - panels)
    return tuple(int(spare) + 1 for spare in np.diff(spare_ends, prepend=0))


def _simplest_proportions(counts: tuple[int, ...]) -> tuple[int, ...]:
    """Return the smallest numbers that share these points out as they are, so that no drag wears the ratio away."""
    points = sum(counts)
    trials = (_shared_out(fewer, counts) for fewer in range(len(counts), points + 1))
    return next(trial for trial in trials if _shared_out(points, trial) == counts)


def _joined(numbers: tuple[float, ...], separator: str = ",") -> str:
    return separator.join(map(write_number, numbers))


@dataclass(frozen=True)
class TypedMesh:
    kind: str
    # The number of points in each part.
    counts: tuple[int, ...]
    # In fm⁻¹: a Gauss mesh's edges, a tangent mesh's scale, or a hyperbolic mesh's three momenta.
    momenta: tuple[float, ...]

    @classmethod
    def read(cls, text: str) -> Self:
        """Read a short form. Whether its numbers make a mesh shows in `mesh`."""
        first, *rest = text.split(":")
        word = first.strip().lower()
        if word.isalpha():
            kind = typed.choice("the kind of mesh", word, list(MESH_KINDS))
            lists = rest
        else:
            kind = "gauss"
            lists = [first, *rest]
        refusal = limits.ArgumentError(
            "mesh", f"must be {_FORMS[kind]}, like {USUAL_MESHES[kind]}, not {reprlib.repr(text)}"
        )
        if len(lists) != (1 if kind == "graded" else 2):
            raise refusal

        if kind == "gauss":
            momenta = typed.numbers("mesh edges", lists[0])
            counts = typed.numbers("mesh counts", lists[1])
        else:
            momenta = typed.numbers("mesh momenta", lists[1]) if lists[1:] else ()
            counts = typed.numbers("mesh counts", lists[0])
        if kind in ("tangent", "graded") and (len(counts) > 1 or len(momenta) > 1):
            raise refusal
        if kind == "gauss" and len(counts) == 1 and len(momenta) > 1:
            counts *= len(momenta) - 1
        return cls(kind, tuple(limits.MESH_POINTS.count("mesh counts", count) for count in counts), momenta)

    def __str__(self) -> str:
        if self.kind == "gauss":
            return f"{_joined(self.momenta)}:{_joined(self.counts)}"
        return ":".join(filter(None, [self.kind, _joined(self.counts), _joined(self.momenta)]))

    def mesh(self) -> av18.Mesh:
        match self.kind:
            case "gauss":
                return av18.gauss_mesh(self.momenta, self.counts)
            case "tangent":
                return av18.tangent_mesh(self.points, self.momenta[0])
            case "hyperbolic":
                return av18.hyperbolic_mesh(self.counts, self.momenta)
        return av18.graded_mesh(self.points)

    def python(self) -> str:
        """Return the call that makes the mesh."""
        counts = _joined(self.counts, ", ")
        momenta = _joined(self.momenta, ", ")
        arguments = {
            "gauss": f"[{momenta}], [{counts}]",
            "tangent": f"{counts}, scale={momenta}",
            "hyperbolic": f"({counts}), ({momenta})",
            "graded": counts,
        }
        return f"av18.{self.kind}_mesh({arguments[self.kind]})"

    @property
    def points(self) -> int:
        return sum(self.counts)

    @property
    def has_end(self) -> bool:
        return self.kind in ("gauss", "hyperbolic")

    def simplest(self) -> Self:
        """Return the mesh with the fewest points that has the same proportions."""
        return replace(self, counts=_simplest_proportions(self.counts))

    def with_points(self, points: int) -> Self:
        return self.simplest().scaled_to(points)

    def scaled_to(self, points: int) -> Self:
        """Return the mesh with so many points, shared out exactly in the proportions of its present counts."""
        panels = len(self.counts)
        if points < panels:
            raise limits.ArgumentError("points", f"must be at least {panels}, since this mesh has {panels} parts")
        return replace(self, counts=_shared_out(points, self.counts))

    def with_end(self, end: float) -> Self:
        if not self.has_end:
            raise limits.ArgumentError("end", f"cannot be set for a {self.kind} mesh, which reaches to infinity")
        inner = self.momenta[:-1]
        highest_inner = _ROOM_BELOW_THE_END * end
        if end < self.momenta[-1] and inner[-1] > highest_inner:
            inner = tuple(rounded(edge * highest_inner / inner[-1], 6) for edge in inner)
        return replace(self, momenta=(*inner, end))

    def with_scale(self, scale: float) -> Self:
        if self.kind != "tangent":
            raise limits.ArgumentError("stretch", "can be set only for a tangent mesh")
        return replace(self, momenta=(scale,))


def mesh_of(text: str) -> av18.Mesh:
    return TypedMesh.read(text).mesh()
