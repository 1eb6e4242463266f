"""Gates along the outline of free space, and the clear Dubins paths between them."""

import math
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import KDTree

from ras_planner.airspace.graph import Graph, cheapest_paths, flood, next_in_reach
from ras_planner.airspace.links import Flags, FreeSpace, Ints, can_join, clear_words
from ras_planner.airspace.outline import Outline, outline
from ras_planner.airspace.zones import Airspace, Floats
from ras_planner.dubins.paths import word_segments
from ras_planner.dubins.words import word_parts
from ras_planner.model import Segment

STANDOFF = 0.02  # Radii between the outline and the limit: room to line up with a gate.
SHARP = math.radians(30)  # A sharper corner also gets a gate along each of its edges.
# Places along the edges: this many, or one for every other corner; but never closer than a radius.
WALL_GATES = 150
NEAR_LINKS = 24  # Every gate is linked to this many, whichever way they face.
FAR_LINKS = 600  # Among this many, to those that it lines up with.
LEAST_FAR_LINKS = 100
MOST_LOOKED_AT = 4_000_000  # With many gates, each looks among fewer, to keep to this in all.
PAIRS_AT_ONCE = 500
LINED_UP = math.cos(math.radians(35))
FIRST_TRIES = 32
# A heading that costs this many radii more than another at the same point is never worth it:
# turning round costs less. Among many gates, looking so far takes too long for what it gains.
HOPELESS = 8.0
HOPELESS_AMONG_MANY = 2.5
MANY_GATES = 8_000


def _bearing(vectors: Floats) -> Floats:
    return np.arctan2(vectors[:, 1], vectors[:, 0])


def _gates(edge: Outline, radius: float) -> Floats:
    bend = edge.bend
    into = _bearing(edge.before)
    out = _bearing(edge.after)
    poses = [
        np.column_stack([edge.corners, yaw])[chosen]
        for yaw, chosen in (
            (into + bend / 2, bend < 0),
            (into, bend < -SHARP),
            (out, bend < -SHARP),
        )
    ]
    lengths = np.hypot(*edge.after.T)
    ends = np.cumsum(lengths)
    spacing = max(radius, lengths.sum() / max(WALL_GATES, len(lengths) // 2))
    along = np.arange(spacing / 2, lengths.sum(), spacing)
    side = np.searchsorted(ends, along)
    share = 1 - (ends[side] - along) / lengths[side]
    poses.append(
        np.column_stack([edge.corners[side] + share[:, None] * edge.after[side], out[side]])
    )
    gates = np.repeat(np.vstack(poses), 2, axis=0)
    gates[1::2, 2] += math.pi
    return gates


def _wanted_links(pairs: Floats, tree: KDTree, rows: Ints, looked_at: int) -> tuple[Ints, Ints]:
    """Return the tails and heads of the links from some pairs of gates, each given by its first."""
    apart, other = tree.query(pairs[rows, :2], k=list(range(1, looked_at + 1)))
    places = pairs[:, 0] + 1j * pairs[:, 1]
    backwards = np.exp(-1j * pairs[:, 2])
    steps = places[other] - places[rows, None]
    leaving = (steps * backwards[rows, None]).real
    arriving = (steps * backwards[other]).real
    lined_up = np.minimum(abs(leaving), abs(arriving)) > LINED_UP * apart
    far_tails = 2 * rows[np.nonzero(lined_up)[0]] + (leaving[lined_up] < 0)
    far_heads = 2 * other[lined_up] + (arriving[lined_up] < 0)
    near = 2 * other[:, : NEAR_LINKS // 2]
    near_tails, near_heads = np.broadcast_arrays(
        (2 * rows[:, None] + [0, 1])[:, :, None], np.hstack([near, near + 1])[:, None]
    )
    return np.append(far_tails, near_tails), np.append(far_heads, near_heads)


def _graph(gates: Floats) -> Graph:
    """Choose the links that are worth testing."""
    count = len(gates)
    pairs = gates[::2]
    tree = KDTree(pairs[:, :2])
    looked_at = min(np.clip(MOST_LOOKED_AT // (count + 1), LEAST_FAR_LINKS, FAR_LINKS), count) // 2
    found = [np.empty((2, 0), dtype=np.int32)]
    for first in range(0, len(pairs), PAIRS_AT_ONCE):
        rows = np.arange(first, min(first + PAIRS_AT_ONCE, len(pairs)))
        links = np.array(_wanted_links(pairs, tree, rows, looked_at), dtype=np.int32)
        found += [links, links[::-1] ^ 1]  # A link flown backwards joins the opposite gates.
    tails, heads = np.hstack(found)
    table = csr_matrix((np.ones(len(tails), dtype=bool), (tails, heads)), shape=(count, count))
    firsts = table.indptr.astype(np.int64)
    hopeless = HOPELESS if count <= MANY_GATES else HOPELESS_AMONG_MANY
    return Graph(
        gates, firsts, table.indices.astype(np.int64), np.full(table.nnz, np.nan), hopeless
    )


def opposite_gates(gates: Flags) -> Flags:
    return gates.reshape(-1, 2)[:, ::-1].ravel()


class Roadmap:
    """The paths through an airspace at one turn radius."""

    def __init__(self, airspace: Airspace, space: FreeSpace) -> None:
        self.space = space
        self.gates = _gates(outline(airspace, STANDOFF * space.radius), space.radius)
        self.graph = _graph(self.gates)

    def reachable_from(self, poses: Floats) -> Flags:
        """Return which gates can be flown to from any of the poses, which lie at one place."""
        poses = np.array(poses, dtype=float)
        reached = np.zeros(len(self.gates), dtype=bool)
        if len(self.gates) > MANY_GATES:  # Then most of the answer is the same for all who ask.
            to_hub, from_hub = self._hub
            nearest = np.argsort(np.hypot(*(self.gates[to_hub, :2] - poses[0, :2]).T))
            tries = np.flatnonzero(to_hub)[nearest[None, :FIRST_TRIES]]
            if can_join(self.space, poses[None], self.gates, tries).any():
                reached = from_hub.copy()
        gate = 0
        while (gate := next_in_reach(self.space, self.gates, poses, reached, gate)) >= 0:
            self._flood(reached, gate)
        return reached

    def _flood(self, reached: Flags, gate: int) -> Flags:
        flood(self.space, self.graph, reached, gate, np.empty(len(reached), dtype=np.int64))
        return reached

    @cached_property
    def _hub(self) -> tuple[Flags, Flags]:
        """The gates that lead to one well-linked gate, and those that it leads to."""
        hub = int(np.diff(self.graph.first).argmax())
        onward, back = (self._flood(np.zeros(len(self.gates), bool), g) for g in (hub, hub ^ 1))
        return opposite_gates(back), onward

    def joins(self, poses: Floats, wanted: Flags) -> Flags:
        """Return, by [job, way], whether a path leads from that pose to a wanted gate."""
        gates = self.gates[wanted]
        joins = np.zeros(poses.shape[:2], dtype=bool)
        if len(gates):
            tree = KDTree(gates[:, :2])
            for count in (min(FIRST_TRIES, len(gates)), min(FAR_LINKS, len(gates))):
                # The long list is only for jobs that the short one leaves mostly shut in.
                rest = np.flatnonzero(joins.mean(axis=1) < 0.5)
                tries = tree.query(poses[rest, 0, :2], k=list(range(1, count + 1)))[1]
                joins[rest] |= can_join(self.space, poses[rest], gates, tries.astype(np.int64))
        return joins

    def path(self, start: Floats, goal: Floats) -> list[Segment] | None:
        """Return the shortest known clear path between two poses."""
        best, _, last, previous = cheapest_paths(
            self.space, self.graph, start[None], np.zeros(1), goal[None]
        )
        if best[0] == math.inf:
            return None
        poses = [goal]
        gate = last[0]
        while gate >= 0:
            poses.append(self.gates[gate])
            gate = previous[gate]
        chain = np.array([start, *reversed(poses)])
        words = clear_words(self.space, chain).tolist()
        if min(words) < 0:
            return None
        radius = self.space.radius
        rows = chain.tolist()
        segments = []
        for a, b, word in zip(rows, rows[1:], words, strict=False):
            x, y = (b[0] - a[0]) / radius, (b[1] - a[1]) / radius
            segments += word_segments(
                word, word_parts(word, x, y, a[2], b[2], self.space.slack), radius
            )
        return segments
