"""Gates along the outline of free space, and the clear Dubins paths between them."""

import math

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import KDTree

from ras_planner.airspace.links import Flags, FreeSpace, Graph, can_join, cheapest_paths, link_pairs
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


def _links(space: FreeSpace, gates: Floats) -> csr_matrix:
    count = len(gates)
    if not count:
        return csr_matrix((0, 0))
    apart, other = KDTree(gates[:, :2]).query(gates[:, :2], k=min(FAR_LINKS, count))
    dx, dy = gates[other, 0] - gates[:, :1], gates[other, 1] - gates[:, 1:2]
    cos, sin = np.cos(gates[:, 2]), np.sin(gates[:, 2])
    ahead = np.minimum(dx * cos[:, None] + dy * sin[:, None], dx * cos[other] + dy * sin[other])
    wanted = ahead > LINED_UP * apart
    wanted[:, :NEAR_LINKS] = True
    a = np.nonzero(wanted)[0]
    b = other[wanted]
    # A link flown backwards joins the opposite gates, so only one of the two is tested.
    a, b = np.divmod(np.unique(np.minimum(a * count + b, (b ^ 1) * count + (a ^ 1))), count)
    seconds, _ = link_pairs(space, gates[a], gates[b], True)
    clear = np.isfinite(seconds) & (seconds > 0)
    a = a[clear]
    b = b[clear]
    seconds = seconds[clear]
    links = csr_matrix((seconds, (a, b)), shape=(count, count))
    return links.maximum(csr_matrix((seconds, (b ^ 1, a ^ 1)), shape=(count, count)))


class Roadmap:
    """The paths through an airspace at one turn radius."""

    def __init__(self, airspace: Airspace, space: FreeSpace) -> None:
        self.space = space
        self.gates = _gates(outline(airspace, STANDOFF * space.radius), space.radius)
        self.links = _links(space, self.gates)
        first = self.links.indptr.astype(np.int64)
        heads = self.links.indices.astype(np.int64)
        self.graph = Graph(self.gates, first, heads, self.links.data)

    def reachable_from(self, poses: Floats) -> Flags:
        """Return which gates can be flown to from any of the poses."""
        reached = np.zeros(len(self.gates), dtype=bool)
        for pose in poses:
            rest = np.flatnonzero(~reached)
            starts = np.tile(pose, (len(rest), 1))
            fresh = rest[link_pairs(self.space, starts, self.gates[rest], True)[1] >= 0]
            while len(fresh):
                reached[fresh] = True
                onward = np.unique(self.links[fresh].indices)
                fresh = onward[~reached[onward]]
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
        words = link_pairs(self.space, chain[:-1], chain[1:], False)[1].tolist()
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
