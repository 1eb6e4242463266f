"""Carrying out orders: a whole mission on the ground, a new tail in the air, and the fence."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import TypeVar

from ras_planner.errors import InputError
from ras_planner.flight.limits import SHORTEST_FLIGHT
from ras_planner.formats.geodesy import Projection
from ras_planner.formats.writers.fence_room import fit_fence
from ras_planner.formats.writers.missions import tour_mission
from ras_planner.link import circles, commands, forks, loading
from ras_planner.link.dialect import LinkError, RefusedError
from ras_planner.link.held import HeldMission, StoredItem, in_slots, stored_items
from ras_planner.link.holds import Hold
from ras_planner.link.pacing import LAST_MOMENT, TooLateError, Whereabouts
from ras_planner.link.parameters import require_resumable
from ras_planner.link.peer import Procedure
from ras_planner.link.swaps import Swap, swap_for, swap_in_hold
from ras_planner.link.tracking import LinkState, PlanAnswer
from ras_planner.mission.control import Level
from ras_planner.mission.holding import FlightStage, Orders
from ras_planner.model import Point, Tour, Trajectory

T = TypeVar("T")

_FENCE_RECHECK = 10.0


class _OvertakenError(Exception):
    """A plan was made before the hold was known. That is no failure of the link."""


class Uploader:
    """Slow sums go to `worker`, if there is one."""

    def __init__(self, state: LinkState, sends_fence: bool, worker: Executor | None) -> None:
        self.retries = False  # The last orders are to be tried again.
        self.next_fence = 0.0  # When the fence is next looked at
        self._state = state
        self._sends_fence = sends_fence
        self._worker = worker

    def obey(self, orders: Orders) -> Procedure[None]:
        state = self._state
        self.retries = False
        try:
            if state.guard.hold is not None:
                yield from self._leave_hold(orders, state.guard.hold)
            elif state.telemetry.under_way:
                yield from self._replace(orders)
            else:
                yield from self._load(orders)
        except _OvertakenError as error:
            state.answer = PlanAnswer(orders.plan_id, str(error))
        except (RefusedError, InputError) as error:
            state.answer = PlanAnswer(orders.plan_id, str(error), lasting=True)
            raise
        except TooLateError as error:
            if state.swap is None:
                state.answer = PlanAnswer(orders.plan_id, str(error))
            raise
        except LinkError as error:
            if state.peer.is_heard and state.swap is None and not state.telemetry.under_way:
                state.answer = PlanAnswer(orders.plan_id, str(error), lasting=True)
                self.retries = state.orders is orders
            raise
        else:
            state.answer = PlanAnswer(orders.plan_id)
            if (
                state.guard.hold is None or state.guard.hold.ended
            ):  # Else it may say why it circles.
                state.fault = ""
        finally:
            state.note_write()
            self.next_fence = 0.0

    def settle(self, swap: Swap) -> Procedure[None]:
        state = self._state
        try:
            yield from swap.settle()
        except RefusedError as error:
            state.answer = PlanAnswer(swap.new.plan_id, str(error), lasting=True)
            raise
        finally:
            state.conclude(swap)
        state.fault = ""

    def update_fence(self, orders: Orders, held: HeldMission) -> Procedure[None]:
        state = self._state
        self.next_fence = state.peer.now + _FENCE_RECHECK
        here = state.whereabouts(held)
        stage = state.stage(held)
        if not self._sends_fence or not (stage.on_a_mission or stage is FlightStage.WAITING):
            return
        state.doing = "sending its fence"
        track = held.track(0)  # PX4 checks the whole list against a new fence, flown or not.
        if here and stage.on_a_mission and state.autopilot.stores_home:
            track = [here.place, *held.track(here.step)]
        before = state.fence.withheld
        on_board = state.fence.on_board
        wanted, notes = fit_fence(orders.scenario, held.track(0), state.autopilot.max_fence_items)
        try:
            yield from state.fence.update(wanted, track, _home(held.tour))
        except RefusedError:
            self.next_fence = math.inf  # Until the next plan
            raise
        if notes and state.fence.on_board != on_board:
            state.log(Level.WARN, "; ".join(notes))
        if state.fence.withheld and state.fence.withheld != before:
            zones = ", ".join(map(repr, state.fence.withheld))
            state.log(Level.WARN, f"its fence lacks {zones}, which its mission would break")

    def _load(self, orders: Orders) -> Procedure[None]:
        """Give a vehicle on the ground its mission."""
        state = self._state
        tour = orders.tour
        held = state.held
        if tour is None or not flies(tour) or not orders.lands:
            state.held = None
            state.plan_id = orders.plan_id
            return
        shared = forks.overlap(held.tour, tour) if held else None
        if held and shared and shared.is_whole:
            # A plan made in the air for the rest of a flight that has ended since is done too.
            done = state.has_flown and shared.offset > 0
            clear = not forks.broken_zone(orders.scenario, held.track(0))
            if done or (not state.has_flown and shared.offset < SHORTEST_FLIGHT and clear):
                state.held = held.moved_to(orders.plan_id, tour, shared.offset)
                return
        projection = self._projection_of(orders)
        assert state.telemetry.fix is not None
        apart = math.dist(projection.to_xy(state.telemetry.fix.place)[0], tour.start[:2])
        if apart > loading.STARTS_WITHIN:
            raise TooLateError(f"it stands {apart:,.0f} m from the start of its tour")
        state.doing = "sending its mission"
        state.held = None
        state.plan_id = ""
        state.has_flown = False
        self._check_speed(tour)
        autopilot = state.autopilot
        mission = yield from self._compute(partial(tour_mission, orders.scenario, tour, autopilot))
        items = in_slots(stored_items(mission, projection), int(autopilot.stores_home))
        held = HeldMission(orders.plan_id, tour, items, tour.start)
        self._require_standing()
        if self._sends_fence:  # First, as PX4 checks a mission against the fence that it has.
            yield from state.fence.update(orders.scenario, [], _home(tour))
        self._require_standing()
        assert state.kind is not None
        yield from loading.load_mission(state.peer, state.stored(held), state.kind)
        state.held = held
        state.guard.trust(orders.scenario)
        state.log(Level.OK, f"holds plan {orders.plan_id}: {'; '.join(mission.notes)}")
        fenced = self._sends_fence and orders.scenario.has_zones
        for caution in autopilot.cautions(fenced=fenced, lands=True):
            state.log(Level.OK, caution)

    def _replace(self, orders: Orders) -> Procedure[None]:
        """Give a vehicle in the air the rest of its mission anew."""
        state = self._state
        tour = orders.tour
        old = state.held
        if tour is None or not flies(tour):
            return  # It keeps the mission that it has, which ends in a landing.
        here = state.whereabouts(old)
        if old is None or here is None or not state.stage(old).on_a_mission:
            raise TooLateError(f"it is not flying the link's mission ({state.telemetry.mode_name})")
        shared = forks.overlap(old.tour, tour)
        if shared is None:
            raise TooLateError("its new tour does not begin with the one that it flies")
        new = old.moved_to(orders.plan_id, tour, shared.offset)
        zone = forks.broken_zone(orders.scenario, [here.place, *old.track(here.step)])
        if shared.is_whole and (not zone or orders.escape):
            state.held = new
            return
        fork = forks.last_fork(new, shared.length)
        if shared.is_whole:  # Only its landing can be at fault, so that is planned again.
            fork = self._last_fork_clear(orders, new, here)
            if fork is None or state.pacing.seconds_to(old, fork, here) < LAST_MOMENT:
                raise RefusedError(f"its mission leads through zone {zone!r}, too near to change")
        if fork is None:
            raise TooLateError("its new tour parts from the old one before it is on that")
        swap = swap_for(state.autopilot)(state.peer, old, new, here.step, fork)
        state.doing = "replacing its mission"
        state.swap = swap
        try:
            yield from self._run_swap(orders, swap)
        finally:
            state.conclude(swap)
        if swap.held is not swap.new:
            raise TooLateError("it did not take the new mission in time")

    def _leave_hold(self, orders: Orders, hold: Hold) -> Procedure[None]:
        """Give a vehicle that circles a mission from its circle, and put it on that."""
        state = self._state
        tour = orders.tour
        way = hold.way_off
        if way is None or tour is None or not flies(tour):
            return  # It circles on.
        if not forks.goes_on_from(way, tour):
            raise _OvertakenError("it holds short of a zone, and its tour must begin there")
        if orders.escape:
            raise RefusedError("it holds, as its new tour would enter a zone too. Take it over.")
        old = state.held
        here = state.whereabouts(old)
        if old is None or here is None:
            raise RefusedError(
                "it holds, with a mission that the link does not know. Take it over."
            )

        def in_hold() -> None:
            hold.require_standing()
            if hold.way_off is not way:
                raise _OvertakenError("the zones have changed during its hold")

        state.doing = "replacing its mission"
        yield from require_resumable(state.peer)
        in_hold()
        hold.is_resuming = False
        assert hold.circle is not None
        first = circles.leaving_items(hold.circle, way, hold.height, hold.projection)
        new = HeldMission(orders.plan_id, tour, first, old.runway)
        swap = state.swap = swap_in_hold(state.peer, state.autopilot, old, new, here.step)
        try:
            room = yield from swap.room(state.autopilot)
            tail = yield from self._tail(orders, new, len(first) - 1, room - len(first))
            yield from swap.run([*first, *tail], in_hold)
        finally:
            state.conclude(swap)
        if swap.held is not swap.new:
            raise LinkError("it did not take the mission that leads out of its hold")
        yield from state.peer.wait_until(lambda: hold.is_flown or hold.ended, math.inf)
        in_hold()
        state.guard.trust(orders.scenario)
        hold.is_resuming = True
        try:
            yield from commands.resume_mission(state.peer, in_hold)
        finally:
            # Until its mode is heard again, the last try may have arrived.
            hold.is_resuming = bool(hold.ended) or not state.peer.is_heard
        state.log(Level.OK, f"holds plan {orders.plan_id}, and leaves its hold")

    def _tail(
        self, orders: Orders, new: HeldMission, fork: int, room: int
    ) -> Procedure[list[StoredItem]]:
        """Work out what follows a fork, and take out of the fence what that would break."""
        autopilot = self._state.autopilot._replace(max_items=room)
        tail = yield from self._compute(partial(forks.tail_items, orders, new, fork, autopilot))
        if self._sends_fence:
            track = HeldMission("", new.tour, tail, new.runway).track(0)
            yield from self._state.fence.make_way(track, _home(new.tour))
        return tail

    def _last_fork_clear(self, orders: Orders, held: HeldMission, here: Whereabouts) -> int | None:
        ahead = [step for step in held.forks if step >= here.step]
        line = [point for step in ahead if (point := held.items[step].point)]
        if not ahead or forks.broken_zone(orders.scenario, [here.place, *line]):
            return None
        last_target = max(Trajectory(held.tour).target_distances, default=0.0)
        return next((step for step in ahead[-3:] if held.items[step].distance >= last_target), None)

    def _run_swap(self, orders: Orders, swap: Swap) -> Procedure[None]:
        state = self._state
        began = state.peer.now
        in_time = partial(state.pacing.require_time, swap.old, swap.fork)
        in_time()
        room = yield from swap.room(state.autopilot)
        tail = yield from self._tail(orders, swap.new, swap.fork, room)
        yield from swap.run(tail, in_time)
        if swap.held is swap.new:
            state.pacing.note_success()
            seconds = state.peer.now - began
            state.log(Level.OK, f"holds plan {orders.plan_id}, changed in {seconds:.0f} s")

    def _require_standing(self) -> None:
        if self._state.telemetry.under_way:
            raise TooLateError("it got under way before its mission was sent")

    def _check_speed(self, tour: Tour) -> None:
        """An autopilot drops a speed outside its limits without a word."""
        least = self._state.limits.least_speed or 0.0
        most = self._state.limits.most_speed or math.inf
        if not least <= tour.speed <= most:
            raise RefusedError(
                f"its tour is planned for {tour.speed:g} m/s, and its autopilot flies only "
                f"{least:g} to {most:g} m/s"
            )

    def _projection_of(self, orders: Orders) -> Projection:
        if orders.scenario.origin is None:
            raise InputError("the plan has no latitude and longitude: set the planner's geo_origin")
        self._state.pacing.projection = Projection(*orders.scenario.origin)
        return self._state.pacing.projection

    def _compute(self, work: Callable[[], T]) -> Procedure[T]:
        state = self._state
        if self._worker is None:
            return work()
        began = state.peer.now
        future = self._worker.submit(work)
        while not future.done():
            yield
        state.pacing.build_seconds = state.peer.now - began
        return future.result()


def flies(tour: Tour) -> bool:
    return tour.length >= SHORTEST_FLIGHT


def _home(tour: Tour) -> Point:
    return Trajectory(tour).end[:2]
