"""The targets of a mission, and which have been visited."""

from collections.abc import Callable, Iterable, Sequence

from ras_planner.errors import InputError, TooLargeError
from ras_planner.mission.surveys import (
    CutJob,
    job_with_rest,
    pieces_for,
    rests_of,
    shape_of,
    with_piece_cut,
    with_rest_cut,
)
from ras_planner.model import Code, Notice, Target, Unassigned
from ras_planner.model.scenario import MAX_TARGETS

# A target that keeps its id but moves is a new one.
Key = tuple[str, float, float]

# Automatic plans try a target this often, or a wind could keep a vehicle up for ever.
TRIES = 2
MISSED_ONCE = Notice(Code.MISSED, "its vehicle was not seen to pass within visit_radius of it")
GIVEN_UP = Notice(Code.MISSED, f"{MISSED_ONCE}, in {TRIES} tries; a request plans it again")


def key(target: Target) -> Key:
    return target.id, target.x, target.y


def by_id(targets: Iterable[Target]) -> dict[str, Target]:
    return {target.id: target for target in targets}


def _is_same(first: Target, second: Target) -> bool:
    return key(first) == key(second) and shape_of(first) == shape_of(second)


class TargetSet:
    """`listed` came by topic. `stand_in` came in the request whose plan is being flown.

    The pieces of a line or an area have visits of their own. It is visited once they all are.
    """

    def __init__(self, listed: Iterable[Target] = ()) -> None:
        self.listed = by_id(listed)
        self.stand_in: dict[str, Target] | None = None
        self.visits: dict[Key, str] = {}  # The vehicle that visited, in the order of visits
        self.misses: dict[Key, int] = {}
        self.cuts: dict[str, CutJob] = {}  # By the job's id
        self.to_cut_again: set[str] = set()  # Pieces of which a part may yet be flown
        self._owners: dict[Key, str] = {}  # The id of each piece's job

    @property
    def active(self) -> dict[str, Target]:
        return self.listed if self.stand_in is None else self.stand_in

    def is_visited(self, target: Target) -> bool:
        return key(target) in self.visits

    def is_given_up(self, target: Target) -> bool:
        return self.misses.get(key(target), 0) >= TRIES

    def note_misses(self, targets: Iterable[Target]) -> None:
        for target in targets:
            self.misses[key(target)] = self.misses.get(key(target), 0) + 1

    def forget_progress(self) -> None:
        self.visits.clear()
        self.misses.clear()

    def pending(self, targets: Iterable[Target]) -> list[Target]:
        return [target for target in targets if key(target) not in self.visits]

    def note_visits(self, targets: Sequence[Target], vehicle: str) -> None:
        self.visits.update({key(target): vehicle for target in targets})
        for name in {self._owners.get(key(target)) for target in targets}:
            cut = self.cuts.get(name or "")
            if cut and not cut.uncovered and not self.pending(cut.pieces):
                self.visits[key(cut.job)] = vehicle

    def job_of(self, target: Target) -> str:
        """Return the id of the line or area that a piece was cut from, or else the target's own."""
        return self._owners.get(key(target), target.id)

    def note_cut(self, cut: CutJob) -> None:
        """Keep the pieces of a job, in place of any before; or those of a part of it."""
        if key(cut.job) in self._owners:
            cut = with_piece_cut(self.cuts[self.job_of(cut.job)], cut)
        elif self._is_rest(cut.job.id):
            cut = with_rest_cut(self.cuts[job_with_rest(cut.job.id)], cut)
        else:
            self._drop_cut(cut.job.id)
        self._owners = {k: name for k, name in self._owners.items() if name != cut.job.id}
        self._owners.update({key(piece): cut.job.id for piece in cut.pieces})
        self.cuts[cut.job.id] = cut

    def in_pieces(
        self, jobs: Iterable[Target], under_way: bool, zones: Callable[[], set[str]]
    ) -> tuple[list[Target], list[Unassigned]]:
        """Return the jobs with their pieces still to fly in their place, and what is uncovered.

        Unless the fleet is `under_way`, a job of which nothing is flown is left to be cut anew.
        So is what is uncovered, once the `zones` that kept it so are not all there any more.
        """
        found = []
        uncovered: list[Unassigned] = []
        for job in jobs:
            cut = self.cuts.get(job.id)
            if cut is None or not _is_same(job, cut.job):
                found.append(job)
                continue
            left = self.pending(pieces_for(job, cut))
            if cut.pieces and (under_way or len(left) < len(cut.pieces)):
                rests = (
                    rests_of(job, cut) if cut.zones and not zones().issuperset(cut.zones) else []
                )
                found += left + rests
                uncovered += () if rests else cut.uncovered
            else:
                found.append(job)
        return found, uncovered

    def flown_pieces(self) -> list[str]:
        return [visit[0] for visit in self.visits if visit in self._owners]

    def replace(self, targets: Sequence[Target], anonymous: bool = False) -> bool:
        """Replace the set, and say whether that changed it.

        The ids of `anonymous` targets are only their places in a list, so visits go by position.
        """
        listed = by_id(targets)
        if listed == self.listed:
            return False
        if anonymous:
            visitors = {visit[1:]: vehicle for visit, vehicle in self.visits.items()}
            self.visits = {key(t): visitors[t.x, t.y] for t in targets if (t.x, t.y) in visitors}
        self._forget_reshaped(listed)
        self.listed = listed
        self.stand_in = None
        self._forget_removed()
        return True

    def use_stand_in(self, targets: Iterable[Target] | None) -> None:
        stand_in = None if targets is None else by_id(targets)
        self._forget_reshaped(self.listed if stand_in is None else stand_in)
        self.stand_in = stand_in
        self._forget_removed()

    def update(self, add: Sequence[Target], remove: Iterable[str]) -> None:
        """Remove and then add, or raise and change nothing."""
        gone = dict.fromkeys(remove)
        sets = [self.listed] if self.stand_in is None else [self.listed, self.stand_in]
        for name in gone:
            if not any(name in each for each in sets):
                raise InputError(f"cannot remove target {name!r}: there is no such target")
        for target in add:
            if target.id not in gone and any(target.id in each for each in sets):
                raise InputError(f"target id {target.id!r} is repeated: it is already in use")
        if any(len(each.keys() - gone) + len(add) > MAX_TARGETS for each in sets):
            raise TooLargeError(f"the targets would pass the limit of {MAX_TARGETS:,}")
        for each in sets:
            for name in gone:
                if name in each:
                    self.unvisit([each.pop(name)])
            each.update(by_id(add))

    def unvisit(self, targets: Iterable[Target]) -> None:
        for target in targets:
            self.visits.pop(key(target), None)
            self.misses.pop(key(target), None)
            self._drop_cut(target.id)

    def unused_id(self, prefix: str) -> str:
        number = 1
        while f"{prefix}{number}" in self.listed or f"{prefix}{number}" in self.active:
            number += 1
        return f"{prefix}{number}"

    def holds(self, visit: Key) -> bool:
        if visit in self._owners or self._is_rest(visit[0]):
            return True
        found = (self.listed.get(visit[0]), self.active.get(visit[0]))
        return any(target is not None and key(target) == visit for target in found)

    def _is_rest(self, name: str) -> bool:
        return job_with_rest(name) in self.cuts and name not in self.active

    def _drop_cut(self, name: str) -> None:
        for piece in self.cuts.pop(name).pieces if name in self.cuts else ():
            for table in (self._owners, self.visits, self.misses):
                table.pop(key(piece), None)

    def _forget_reshaped(self, new: dict[str, Target]) -> None:
        """A target that keeps its id and its first corner, but not its shape, is a new one too."""
        old = self.active
        if new is not old:
            changed = (t for name, t in old.items() if name in new and new[name] != t)
            self.unvisit([t for t in changed if shape_of(t) != shape_of(new[t.id])])

    def _forget_removed(self) -> None:
        for cut in [cut for cut in self.cuts.values() if not self.holds(key(cut.job))]:
            self._drop_cut(cut.job.id)
        self.visits = {visit: by for visit, by in self.visits.items() if self.holds(visit)}
        self.misses = {miss: count for miss, count in self.misses.items() if self.holds(miss)}
