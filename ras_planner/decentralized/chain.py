"""One agent's link in the chain of a frozen round: section II.C of the paper.

Targets first sweep both ways to their slabs. The tree then grows from left to right, and the
finished tree passes back.
"""

import numpy as np

from ras_planner.decentralized import tree as trees
from ras_planner.decentralized.claims import VISITED, Claims, Declines, combined
from ras_planner.decentralized.knowledge import Knowledge
from ras_planner.decentralized.messages import Handover, Parcel, Round
from ras_planner.decentralized.rules import Rules
from ras_planner.decentralized.slabs import chain_order, slab_of
from ras_planner.decentralized.targets import NO_TARGETS, PackedTargets
from ras_planner.decentralized.tree import Tree
from ras_planner.errors import InputError


class Chain:
    def __init__(self, name: str, rules: Rules, round: Round, known: Knowledge) -> None:
        self.vehicles = chain_order(member.vehicle for member in round.members)
        self.names = [vehicle.id for vehicle in self.vehicles]
        self.place = self.names.index(name)
        self.received: dict[Handover, Tree] = {}
        self.sent: dict[Handover, Tree] = {}
        self.finished: Tree | None = None
        self.claims: Claims = dict.fromkeys(known.keeps, self.place)
        # A round that is called tries each target afresh: its zones may differ.
        declined = known.declined if round.request.automatic else ()
        self.declines: Declines = frozenset((mark, self.place) for mark in declined)
        self._known = known
        self._roster_size = len(rules.roster)
        knowing_own = {m.vehicle.id for m in round.members if m.knows_own}
        # Vehicles whose own targets the fleet has only as copies
        self._absent = [i for i, other in enumerate(rules.roster) if other not in knowing_own]
        self._contributed = self._contribute(name, round, known)
        self._own: Tree | None = None

    def neighbour(self, step: int) -> str | None:
        place = self.place + step
        return self.names[place] if 0 <= place < len(self.names) else None

    def accept(self, parcel: Parcel) -> None:
        """Take a neighbour's parcel, or raise InputError to say what is wrong with it."""
        if parcel.sender != self.neighbour(-parcel.leg.step):
            raise InputError("its sender is not the neighbour on that side")
        targets = parcel.tree.targets
        targets.check(self._roster_size)
        if not all(VISITED <= place < len(self.names) for place in parcel.claims.values()):
            raise InputError("it holds a claim by a vehicle that is not in the round")
        if not all(0 <= place < len(self.names) for _, place in parcel.declines):
            raise InputError("it holds a target declined by a vehicle that is not in the round")
        beyond = (slab_of(targets.xy, self.vehicles) - self.place) * parcel.leg.step
        if parcel.leg is Handover.TREE_RIGHT:
            trees.check(parcel.tree, len(self.vehicles), roots=self.place)
            if np.any(beyond >= 0):
                raise InputError("it holds a target from beyond its slabs")
        elif parcel.leg is Handover.TREE_LEFT:
            trees.check(parcel.tree, len(self.vehicles), roots=len(self.vehicles))
            passed_on = self.sent.get(Handover.TREE_RIGHT)
            if passed_on is None or not set(passed_on.targets.ids) <= set(targets.ids):
                raise InputError("it was not grown from the tree that this agent passed on")
        elif len(parcel.tree.edges) or np.any(beyond < 0):
            raise InputError("it holds edges, or a target that has already passed its slab")
        self.received[parcel.leg] = parcel.tree
        if parcel.leg is Handover.TREE_RIGHT:
            self.claims = combined(parcel.claims, self.claims)
            self.declines |= parcel.declines
        elif parcel.leg is Handover.TREE_LEFT:
            self.claims = parcel.claims
            self.declines = parcel.declines

    def advance(self) -> None:
        """Do every step whose inputs have come."""
        for leg in (Handover.TARGETS_RIGHT, Handover.TARGETS_LEFT):
            if leg not in self.sent and self._has_input(leg) and self.neighbour(leg.step):
                held = self._held(leg)
                onward = (slab_of(held.xy, self.vehicles) - self.place) * leg.step > 0
                self.sent[leg] = Tree(held.take(onward).once_each(self._absent))
        if (
            self._own is None
            and self._has_input(Handover.TARGETS_RIGHT)
            and self._has_input(Handover.TARGETS_LEFT)
        ):
            held = self._held(Handover.TARGETS_RIGHT, Handover.TARGETS_LEFT)
            slab = held.take(slab_of(held.xy, self.vehicles) == self.place)
            pending = slab.once_each(self._absent).without(self._known.visited)
            self._own = trees.build(self.vehicles, [self.place], pending)
        if self._own is not None and self.finished is None:
            self._pass_tree(self._own)

    def _pass_tree(self, own: Tree) -> None:
        if Handover.TREE_RIGHT not in self.sent and self._has_input(Handover.TREE_RIGHT):
            merged = self._merge(own)
            self.claims = combined(self.claims, dict.fromkeys(self._known.just_visited, VISITED))
            if self.neighbour(1):
                self.sent[Handover.TREE_RIGHT] = merged
            else:
                self.finished = merged
        self.finished = self.received.get(Handover.TREE_LEFT, self.finished)
        if self.finished is not None and self.neighbour(-1):
            self.sent[Handover.TREE_LEFT] = self.finished

    def _merge(self, own: Tree) -> Tree:
        if self.place == 0:
            return own
        left = self.received[Handover.TREE_RIGHT]
        if set(own.targets.ids).isdisjoint(left.targets.ids):
            return trees.merge(self.vehicles, self.place, left, own)
        # One id is in both trees, from an outdated copy. Dropping a point can call for edges that
        # neither tree has, so the tree is built afresh.
        both = PackedTargets.join([left.targets, own.targets]).once_each(self._absent)
        return trees.build(self.vehicles, range(self.place + 1), both)

    def _has_input(self, leg: Handover) -> bool:
        return leg in self.received or self.neighbour(-leg.step) is None

    def _held(self, *legs: Handover) -> PackedTargets:
        handed = [self.received[leg].targets for leg in legs if leg in self.received]
        return PackedTargets.join([self._contributed, *handed])

    def _contribute(self, name: str, round: Round, known: Knowledge) -> PackedTargets:
        """Return this agent's slab of the shared targets, and whatever others may lack."""
        copies = known.copies.take(np.isin(known.copies.finders, self._absent))
        own = known.own if isinstance(known.own, PackedTargets) else NO_TARGETS
        shared = known.shared if isinstance(known.shared, PackedTargets) else NO_TARGETS
        digests = {member.vehicle.id: member.shared for member in round.members}
        current = np.array([digests[other] == digests[round.source] for other in self.names])
        supplied = ~current if name == round.source else np.zeros_like(current)
        supplied[self.place] = current[self.place]
        return PackedTargets.join(
            [own, copies, shared.take(supplied[slab_of(shared.xy, self.vehicles)])]
        )
