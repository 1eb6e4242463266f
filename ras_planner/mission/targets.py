"""The targets of a mission, and which have been visited."""

from collections.abc import Iterable, Sequence

from ras_planner.errors import InputError, TooLargeError
from ras_planner.model import Code, Notice, Target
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


class TargetSet:
    """`listed` came by topic. `stand_in` came in the request whose plan is being flown."""

    def __init__(self, listed: Iterable[Target] = ()) -> None:
        self.listed = by_id(listed)
        self.stand_in: dict[str, Target] | None = None
        self.visits: dict[Key, str] = {}  # The vehicle that visited, in the order of visits
        self.misses: dict[Key, int] = {}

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
        self.listed = listed
        self.use_stand_in(None)
        return True

    def use_stand_in(self, targets: Iterable[Target] | None) -> None:
        self.stand_in = None if targets is None else by_id(targets)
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

    def unused_id(self, prefix: str) -> str:
        number = 1
        while f"{prefix}{number}" in self.listed or f"{prefix}{number}" in self.active:
            number += 1
        return f"{prefix}{number}"

    def holds(self, visit: Key) -> bool:
        found = (self.listed.get(visit[0]), self.active.get(visit[0]))
        return any(target is not None and key(target) == visit for target in found)

    def _forget_removed(self) -> None:
        self.visits = {visit: by for visit, by in self.visits.items() if self.holds(visit)}
        self.misses = {miss: count for miss, count in self.misses.items() if self.holds(miss)}
