"""Targets as compact arrays: the form in which agents hold them and pass them on."""

import hashlib
import itertools
import struct
from collections.abc import Collection, Container, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ras_planner.errors import InputError
from ras_planner.model import Target, checks
from ras_planner.model.algorithms import Algorithm, refuse_count, refuse_targets

# The finder of a target that came from the shared topics, or with the request.
SHARED = -1


@dataclass(frozen=True, eq=False)
class PackedTargets:
    """`finders[i]` is the roster index of the vehicle that found target i, or SHARED.

    `radii` is empty unless some target is a footprint, so that points cost a link nothing more.
    """

    ids: tuple[str, ...]
    xy: NDArray[np.float64]
    finders: NDArray[np.int16]
    radii: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        if not self.radii.any():
            object.__setattr__(self, "radii", np.empty(0))

    @classmethod
    def of(
        cls, targets: Sequence[Target], finder: int = SHARED, roster: Collection[str] = ()
    ) -> "PackedTargets":
        """Pack targets, or refuse by name what a round cannot honour."""
        refuse_targets(Algorithm.DECENTRALIZED, targets, roster)
        ids = [target.id for target in targets]
        checks.distinct(ids, "target")
        xy = np.array([(target.x, target.y) for target in targets], dtype=float).reshape(-1, 2)
        radii = np.array([target.radius for target in targets], dtype=float)
        return cls(tuple(ids), xy, np.full(len(ids), finder, dtype=np.int16), radii)

    @classmethod
    def join(cls, parts: Iterable["PackedTargets"]) -> "PackedTargets":
        parts = [NO_TARGETS, *parts]
        return cls(
            tuple(itertools.chain.from_iterable(part.ids for part in parts)),
            np.concatenate([part.xy for part in parts]),
            np.concatenate([part.finders for part in parts]),
            np.concatenate([part.each_radius for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def each_radius(self) -> NDArray[np.float64]:
        return self.radii if len(self.radii) else np.zeros(len(self))

    def take(self, which: ArrayLike) -> "PackedTargets":
        """Select by a mask or by an array of indices."""
        rows = np.arange(len(self))[np.asarray(which)]
        ids = tuple(self.ids[row] for row in rows.tolist())
        return PackedTargets(ids, self.xy[rows], self.finders[rows], self.each_radius[rows])

    def unpack(self) -> list[Target]:
        rows = zip(self.ids, self.xy.tolist(), self.each_radius.tolist(), strict=True)
        return [Target(name, x, y, radius=radius) for name, (x, y), radius in rows]

    @cached_property
    def digest(self) -> str:
        return digest(repr(self.ids).encode() + self.xy.tobytes() + self.radii.tobytes())

    @cached_property
    def marks(self) -> list[int]:
        return [mark(name, x, y) for name, (x, y) in zip(self.ids, self.xy.tolist(), strict=True)]

    def among(self, marks: Container[int]) -> "PackedTargets":
        return self.take(np.array([each in marks for each in self.marks], dtype=bool))

    def without(self, marks: Collection[int]) -> "PackedTargets":
        if not marks:
            return self
        return self.take(np.array([each not in marks for each in self.marks], dtype=bool))

    def at_places_of(self, others: "PackedTargets") -> list[int]:
        """Return the marks of the targets that lie exactly where one of `others` does."""
        places = set(map(tuple, others.xy.tolist()))
        pairs = zip(self.marks, self.xy.tolist(), strict=True)
        return [each for each, place in pairs if tuple(place) in places]

    def check(self, roster_size: int) -> None:
        """Raise InputError unless these targets, which came over a link, are well formed."""
        refuse_count(Algorithm.DECENTRALIZED, len(self))
        shapes = {self.finders.shape, self.each_radius.shape}
        if self.xy.shape != (len(self), 2) or shapes != {(len(self),)}:
            raise InputError("its arrays differ in length")
        if not np.all(np.abs(self.xy) <= checks.MAX_COORDINATE):
            raise InputError("a coordinate is not finite, or out of range")
        if not np.all((self.radii >= 0) & (self.radii <= checks.MAX_COORDINATE)):
            raise InputError("a radius is negative, not finite, or out of range")
        if np.any((self.finders < SHARED) | (self.finders >= roster_size)):
            raise InputError("a target's finder is not on the roster")
        if self.ids:  # The least id is empty if any is. This is quicker than checking each.
            checks.text(min(self.ids), "a target id")
            checks.text("".join(self.ids), "each target id")
        checks.distinct(list(self.ids), "target")

    def once_each(self, overruled: Collection[int]) -> "PackedTargets":
        """Keep one target of each id. Those of `overruled` finders give way to any other."""
        if len(set(self.ids)) == len(self):
            return self
        gives_way = np.isin(self.finders, list(overruled))
        kept: dict[str, int] = {}
        # Prefer a vehicle's own target to the same shared one, so that the others keep a copy.
        for row in np.lexsort((self.finders == SHARED, gives_way)).tolist():
            first = kept.setdefault(self.ids[row], row)
            if first != row and not gives_way[row] and np.any(self.xy[first] != self.xy[row]):
                raise InputError(
                    f"target id {self.ids[row]!r} is repeated: the fleet knows it both at "
                    f"{self.xy[first].tolist()} and at {self.xy[row].tolist()}"
                )
        return self.take(sorted(kept.values()))


NO_TARGETS = PackedTargets((), np.empty((0, 2)), np.empty(0, dtype=np.int16))


def mark(name: str, x: float, y: float) -> int:
    """Return the 64 bits that stand for a target in a message. One that moves is a new one."""
    return int(digest(struct.pack("<dd", x + 0.0, y + 0.0) + name.encode()), 16)  # -0.0 is 0.0.


def digest(data: bytes) -> str:
    """Return a short name for data, by which agents tell whether they hold the same."""
    return hashlib.blake2b(data, digest_size=8).hexdigest()
