"""Replacing the rest of a mission in flight.

Up to a fork, the items stay at their indices. One message changes what follows the fork, so the
vehicle has either the old mission or the new one, whole, whenever the link is cut.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from ras_planner.formats.autopilots import Autopilot
from ras_planner.formats.mavlink import MavCommand
from ras_planner.formats.writers.mission import Item
from ras_planner.link.commands import set_current
from ras_planner.link.dialect import LinkError, RefusedError, mav
from ras_planner.link.held import HeldMission, StoredItem, in_slots
from ras_planner.link.loading import await_feasibility
from ras_planner.link.peer import Peer, Procedure
from ras_planner.link.transfer import (
    ListWrite,
    count_items,
    download,
    first_difference,
    list_difference,
    read_items,
)

_FOR_EVER = -1
_HOME_SLOT = 0


class Swap(ABC):
    """`run` may fail at any point. While `in_doubt`, only `settle` can tell what is on board.

    `held` is what is known to be. It is None if that is neither of the two missions.
    """

    def __init__(
        self, peer: Peer, old: HeldMission, new: HeldMission, step: int, fork: int
    ) -> None:
        """`new` has the same items as `old` so far. The vehicle flies to `step`."""
        self.peer = peer
        self.old = old
        self.new = new
        self.step = step
        self.fork = fork
        self.held: HeldMission | None = old
        self.in_doubt = False

    @staticmethod
    @abstractmethod
    def round_trips(held: HeldMission, step: int) -> int:
        """Return about how many exchanges a swap takes, for a tail as long as the old one."""

    @abstractmethod
    def room(self, autopilot: Autopilot) -> Procedure[int]:
        """Return how many items may follow the fork."""

    @abstractmethod
    def run(self, tail: Sequence[StoredItem], in_time: Callable[[], None]) -> Procedure[None]:
        """`in_time` raises once the vehicle is too near the fork."""

    @abstractmethod
    def settle(self) -> Procedure[None]:
        """Find out what is on board."""


class WholeSwap(Swap):
    """PX4 takes a whole new list at its last item, and keeps its index if none is flagged."""

    _flags_tail = False

    @staticmethod
    def round_trips(held: HeldMission, step: int) -> int:
        return len(held.items)

    def room(self, autopilot: Autopilot) -> Procedure[int]:
        yield
        return autopilot.max_items - self.fork - 1

    def run(self, tail: Sequence[StoredItem], in_time: Callable[[], None]) -> Procedure[None]:
        # Flown items stay as they were: PX4 checks them too, and how near home the first one is.
        kept = self.new.items[: self.fork + 1]
        self.new = replace(self.new, items=in_slots([*kept, *tail], 0))
        self._accepted = self.peer.now

        def before_item(index: int) -> None:
            in_time()
            if index == len(self.new.items) - 1 and not self.in_doubt:
                self.in_doubt = True
                self._accepted = self.peer.now

        current = len(kept) if self._flags_tail else None
        write = ListWrite(self.peer, _plain(self.new), current=current, before_item=before_item)
        yield from write.run()
        if not write.doubt:
            self.held = self.new
            yield from self._restore_if_infeasible(self._accepted)
        yield from self.settle()

    def settle(self) -> Procedure[None]:
        read = yield from download(self.peer)
        known = (each for each in (self.new, self.old) if not list_difference(_plain(each), read))
        self.held = next(known, None)
        if self.held is self.new:
            yield from self._restore_if_infeasible(self._accepted)
        self.in_doubt = False

    def _restore_if_infeasible(self, accepted: float) -> Procedure[None]:
        """A rejected mission leaves PX4 circling with none, so it gets the old one back."""
        try:
            yield from await_feasibility(self.peer, accepted)
        except RefusedError:
            self.held = None
            current = self.peer.telemetry.current
            if current is None or current.number > self.fork:  # The old list differs there.
                self.in_doubt = False
                raise
            yield from ListWrite(self.peer, _plain(self.old)).run()
            restored = self.peer.now
            self.in_doubt = False
            yield from await_feasibility(self.peer, restored)
            self.held = self.old
            raise


class JumpSwap(Swap):
    """ArduPlane's tail goes into slots that it will not read. A jump then replaces one item.

    A jump that arrives late lies behind the vehicle, which flies on along the old mission.
    """

    _count = 0

    @staticmethod
    def round_trips(held: HeldMission, step: int) -> int:
        return 2 * (
            len(held.items) - step
        )  # An item beyond the list's end is a transfer of its own.

    def room(self, autopilot: Autopilot) -> Procedure[int]:
        self._count = yield from count_items(self.peer)
        return max(len(gap) for gap in self._gaps(autopilot.max_items))

    def run(self, tail: Sequence[StoredItem], in_time: Callable[[], None]) -> Procedure[None]:
        gaps = self._gaps(self._count + len(tail))
        first = next(gap.start for gap in gaps if len(gap) >= len(tail))
        tail = in_slots(tail, first)
        kept = self._kept
        self.new = replace(self.new, items=[*kept, *tail])
        within = [each for each in tail if each.slot < self._count]
        for part in (within, *([each] for each in tail[len(within) :])):
            if part:
                items = [each.item for each in part]
                first = part[0].slot
                yield from ListWrite(
                    self.peer, items, first=first, before_item=lambda _: in_time()
                ).run()
        sent = {each.slot: each.item for each in self.new.items}
        read = yield from read_items(self.peer, list(sent))
        if how := first_difference(sent, read):
            if first_difference({each.slot: each.item for each in kept}, read):
                self.held = None
            raise LinkError(f"the mission that was read back is not the one sent: {how}")
        yield from self._change(in_time)
        yield from self.settle()

    def _change(self, in_time: Callable[[], None]) -> Procedure[None]:
        def before_jump(index: int) -> None:
            in_time()
            self.in_doubt = True

        yield from ListWrite(
            self.peer, [self._jump], first=self._jump_slot, before_item=before_jump
        ).run()

    def settle(self) -> Procedure[None]:
        peer = self.peer
        read = yield from read_items(peer, [self._jump_slot])
        if first_difference({self._jump_slot: self._jump}, read):
            self.in_doubt = False
            return
        # Where it flies after the jump is known to be there tells whether that came in time.
        yield from self._settle_by_index()

    def _settle_by_index(self) -> Procedure[None]:
        current = yield from self.peer.next_current()
        if current is None:
            raise LinkError("it does not say which item it flies to")
        self.held = self.new if current.number in self.new.step_of else self.old
        self.in_doubt = False

    @property
    def _kept(self) -> Sequence[StoredItem]:
        return self.new.items[self._first_kept : self.fork + 1]

    @property
    def _first_kept(self) -> int:
        return max(self.step - 1, 0)

    @property
    def _jump_slot(self) -> int:
        return self.old.items[self.fork].slot + 1

    @property
    def _jump(self) -> Item:
        target = self.new.items[self.fork - self._first_kept + 1].slot
        return Item(mav.MAV_CMD_DO_JUMP, (target, _FOR_EVER, 0, 0))

    def _gaps(self, end: int) -> list[range]:
        """Return the runs of slots, below `end`, that the old mission has no more use for."""
        ahead = self.old.items[self._first_kept :]
        jumps = [each.slot + 1 for each in ahead if each.item.command != MavCommand.LAND]
        used = sorted({_HOME_SLOT, *(each.slot for each in ahead), *jumps})
        return [range(low + 1, high) for low, high in pairwise([*used, max(end, used[-1] + 1)])]


class WholeSwapInHold(WholeSwap):
    """The tail's first item is flagged as the one to go on from."""

    _flags_tail = True


class JumpSwapInHold(JumpSwap):
    """The old mission stays whole, for a pilot who selects it. Setting the index is the change."""

    @property
    def _kept(self) -> Sequence[StoredItem]:
        return []

    def _change(self, in_time: Callable[[], None]) -> Procedure[None]:
        in_time()
        self.in_doubt = True
        yield from set_current(self.peer, self.new.items[0].slot, in_time)

    def settle(self) -> Procedure[None]:
        yield from self._settle_by_index()


def swap_in_hold(
    peer: Peer, autopilot: Autopilot, old: HeldMission, new: HeldMission, step: int
) -> Swap:
    """Return the swap that replaces everything from `step` on, for a vehicle that is held."""
    flown = [each._replace(on_tour=False) for each in old.items[:step]]
    kind = JumpSwapInHold if autopilot.stores_home else WholeSwapInHold
    return kind(peer, old, replace(new, items=flown), step, step - 1)


def swap_for(autopilot: Autopilot) -> type[Swap]:
    return JumpSwap if autopilot.stores_home else WholeSwap


def _plain(mission: HeldMission) -> list[Item]:
    return [each.item for each in mission.items]
