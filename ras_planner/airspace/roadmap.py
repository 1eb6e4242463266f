"""Gates along the outline of free space, and the clear Dubins paths between them."""

import math

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import KDTree

from ras_planner.airspace.graph import Graph, cheapest_paths, flood
from ras_planner.airspace.links import Flags, FreeSpace, can_join, clear_words
from ras_planner.airspace.outline import Outline, outline
from ras_planner.airspace.zones import Airspace, Floats
from ras_planner.dubins.paths import word_segments
from ras_planner.dubins.words import word_parts
from ras_planner.model import Segment

STANDOFF = 0.02  # Radii between the outline and the limit: room to line up with a gate.
SHARP = math.radians(30)  # A sharper corner also gets a gate along each of its edges.
WALL_GATES = 150  # At most this many places along the edges, and never closer than a radius.
NEAR_LINKS = 24  # Every gate is linked to this many, whichever way they face.
FAR_LINKS = 600  # Among this many, to those that it lines up with.
LEAST_FAR_LINKS = 150
MOST_LOOKED_AT = 5_000_000  # With many gates, each looks among fewer, to keep to this in all.
LINED_UP = math.cos(math.radians(35))
FIRST_TRIES = 32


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
    spacing = max(radius, lengths.sum() / WALL_GATES)
    along = np.arange(spacing / 2, lengths.sum(), spacing)
    side = np.searchsorted(ends, along)
    share = 1 - (ends[side] - along) / lengths[side]
    poses.append(
        np.column_stack([edge.corners[side] + share[:, None] * edge.after[side], out[side]])
    )
    gates = np.repeat(np.vstack(poses), 2, axis=0)
    gates[1::2, 2] += math.pi
    return gates


def _graph(gates: Floats) -> Graph:
    """Choose the links that are worth testing."""
    count = len(gates)
    pairs = gates[::2]
    tails = heads = np.empty(0, dtype=np.int64)
    if count:
        looked_at = np.clip(MOST_LOOKED_AT // count, LEAST_FAR_LINKS, FAR_LINKS)
        ranks = list(range(1, min(looked_at, count) // 2 + 1))
        apart, other = KDTree(pairs[:, :2]).query(pairs[:, :2], k=ranks)
        dx, dy = pairs[other, 0] - pairs[:, :1], pairs[other, 1] - pairs[:, 1:2]
        cos, sin = np.cos(pairs[:, 2]), np.sin(pairs[:, 2])
        leaving = dx * cos[:, None] + dy * sin[:, None]
        arriving = dx * cos[other] + dy * sin[other]
        lined_up = np.minimum(abs(leaving), abs(arriving)) > LINED_UP * apart
        far_tails = 2 * np.nonzero(lined_up)[0] + (leaving[lined_up] < 0)
        far_heads = 2 * other[lined_up] + (arriving[lined_up] < 0)
        near = np.repeat(2 * other[:, : NEAR_LINKS // 2], 2, axis=0)
        near = np.hstack([near, near + 1])
        tails = np.concatenate([far_tails, np.repeat(np.arange(count), near.shape[1])])
        heads = np.concatenate([far_heads, near.ravel()])
    # A link flown backwards joins the opposite gates.
    both_ways = np.concatenate([tails, heads ^ 1]), np.concatenate([heads, tails ^ 1])
    links = csr_matrix((np.ones(2 * len(tails), dtype=bool), both_ways), shape=(count, count))
    first = links.indptr.astype(np.int64)
    return Graph(gates, first, links.indices.astype(np.int64), np.full(links.nnz, np.nan))


class Roadmap:
    """The paths through an airspace at one turn radius."""

    def __init__(self, airspace: Airspace, space: FreeSpace) -> None:
        self.space = space
        self.gates = _gates(outline(airspace, STANDOFF * space.radius), space.radius)
        self.graph = _graph(self.gates)

    def reachable_from(self, poses: Floats) -> Flags:
        """Return which gates can be flown to from any of the poses."""
        reached = np.zeros(len(self.gates), dtype=bool)
        stack = np.empty(len(reached), dtype=np.int64)
        flood(self.space, self.graph, np.array(poses, dtype=float), reached, stack)
        return reached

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
