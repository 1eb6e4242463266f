"""One vehicle's link: it takes orders, and keeps track of what the autopilot really holds."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import TypeVar

from ras_planner.errors import InputError, PlanningError
from ras_planner.flight.limits import SHORTEST_FLIGHT
from ras_planner.formats.autopilots import AUTOPILOTS, Autopilot
from ras_planner.formats.geodesy import Projection
from ras_planner.formats.writers.mission import Item
from ras_planner.formats.writers.missions import tour_mission
from ras_planner.link import circles, commands, forks, loading
from ras_planner.link.dialect import LinkError, Message, RefusedError, mav
from ras_planner.link.fences import FenceKeeper
from ras_planner.link.guard import ZoneGuard
from ras_planner.link.held import HeldMission, StoredItem, in_slots, stored_items
from ras_planner.link.holds import Hold
from ras_planner.link.pacing import LAST_MOMENT, Pacing, TooLateError, Whereabouts
from ras_planner.link.peer import SILENCE, Peer, Procedure
from ras_planner.link.swaps import Swap, swap_for, swap_in_hold
from ras_planner.mission.control import Level
from ras_planner.mission.holding import FlightStage, Holding, Orders
from ras_planner.model import Point, Tour, Trajectory

T = TypeVar("T")

_COOLING = 8.5  # seconds, after which both autopilots have dropped a transfer that broke off
_STARTING = "starting"
_FENCE_RECHECK = 10.0
_STRAYS_WITHIN = 4.0  # turn radii


class _OvertakenError(Exception):
    """A plan was made before the hold was known. That is no failure of the link."""


class VehicleLink:
    """Call `step` many times a second. Slow sums go to `worker`, if there is one."""

    def __init__(
        self,
        log: Callable[[Level, str], None],
        kind: str | None = None,
        sends_fence: bool = True,
        worker: Executor | None = None,
    ) -> None:
        self.peer = Peer()
        self.telemetry = self.peer.telemetry
        self.limits = commands.FlightLimits()
        self.fence = FenceKeeper(self.peer)
        self.doing = ""
        self.fault = ""  # The last failure, until that work succeeds
        self.start_wanted: Callable[[], bool] | None = None  # Says whether it is time
        self.started_at: float | None = None
        self._log = log
        self._kind = kind
        self._sends_fence = sends_fence
        self._worker = worker
        self._orders: Orders | None = None
        self._pacing = Pacing(self.peer)
        self.guard = ZoneGuard(self.peer, self._pacing, self.fence, log)
        self.peer.on_message = self.guard.hear
        self.held: HeldMission | None = None
        self._plan_id = ""  # Of a plan in which it has nothing to fly
        self.swap: Swap | None = None
        self._answer = ("", "", False)  # The plan's id, the refusal, and whether that is lasting
        self._retries = False
        self._failed_at = ""
        self._introduced = False
        self._boots = 0
        self._has_flown = False
        self._total: int | None = None
        self._written_at = 0.0
        self._next_streams = 0.0
        self._next_fence = 0.0
        self._procedure = self._run()
        next(self._procedure)

    @property
    def kind(self) -> str | None:
        return self.telemetry.kind or self._kind

    @property
    def is_introduced(self) -> bool:
        """Its parameters have been asked for, and its position is known."""
        return self._introduced and self.telemetry.fix is not None

    @property
    def has_tour_to_start(self) -> bool:
        """Whether the last plan wants it to take off, whatever has become of that."""
        tour = self._orders and self._orders.tour
        flown = self._has_flown and self._orders and self._answer[:2] == (self._orders.plan_id, "")
        return bool(tour and _flies(tour) and not flown and not self.telemetry.under_way)

    def step(self, now: float, messages: Iterable[Message]) -> list[Message]:
        outbox = self.peer.step(self._procedure, now, messages)
        if self.held is not None and self.telemetry.is_aloft:
            self._has_flown = True
        held = self.swap.held if self.swap else self.held
        if self.guard.step(held, self.swap, self.limits, self._round_trips):
            self._break_off()
        return outbox + self.peer.take_outbox()

    def order(self, orders: Orders) -> None:
        """Orders for a plan that it has already bring only the zones up to date."""
        self.guard.learn(orders.scenario)
        if self._orders is None or orders.plan_id != self._orders.plan_id:
            self._orders = orders
            self._retries = False

    def why_not_ready(self) -> str:
        """Say why it cannot be started now, if so."""
        if not self.peer.is_heard:
            return "its autopilot is not heard"
        if self.telemetry.under_way:
            return f"it is under way already, in {self.telemetry.mode_name}"
        if self._orders is None or not self.has_tour_to_start:
            return "it has no tour to fly"
        if self.held is None or self.held.plan_id != self._orders.plan_id:
            return self.fault or "its mission is still being sent"
        return ""

    def holding(self) -> Holding:
        held = self.swap.held if self.swap else self.held
        stage = self._stage(held)
        here = self._whereabouts(held) if stage.on_a_mission else None
        answered, refusal, lasting = self._answer
        holding = Holding(
            stage,
            held.plan_id if held else self._plan_id,
            held.tour if held else None,
            held.distance(here.step, here.place) if held and here else 0.0,
            self._next_fork(held, here) if held and here else None,
            answered,
            refusal,
            lasting,
            self.limits.speed,
            self.limits.max_bank_deg,
        )
        hold = self.guard.hold
        if hold is None or not hold.is_taken:
            return holding
        way = hold.way_off
        return replace(
            holding, plan_id=hold.id, tour=way, distance=0.0, fork=way.length if way else None
        )

    def _stage(self, held: HeldMission | None) -> FlightStage:
        telemetry = self.telemetry
        unsettled = self.swap is not None and self.swap.in_doubt and bool(self.fault)
        if not (self.peer.is_heard and self.is_introduced) or unsettled:
            return FlightStage.UNKNOWN
        if not telemetry.under_way:
            return FlightStage.LANDED if self._has_flown else FlightStage.WAITING
        if self.guard.hold is not None and self.guard.hold.is_taken:
            return FlightStage.HELD
        here = self._whereabouts(held)
        if self.doing == _STARTING and held is not None:
            return FlightStage.CLIMBING
        if held is None or here is None or not telemetry.in_mission_mode:
            return FlightStage.ELSEWHERE
        astray = held.stray(here.step, here.place) > _STRAYS_WITHIN * held.tour.turn_radius
        if astray and here.lag < SILENCE:
            return FlightStage.ELSEWHERE
        return held.stage(here.step)

    def _whereabouts(self, held: HeldMission | None) -> Whereabouts | None:
        return self._pacing.whereabouts(held, starting=self.doing == _STARTING)

    def _next_fork(self, held: HeldMission, here: Whereabouts) -> float | None:
        trips = self._round_trips(held, here.step)
        return self._pacing.next_fork(held, here, 2 * trips if self.swap else trips)

    def _round_trips(self, held: HeldMission, step: int) -> int:
        return swap_for(self._autopilot).round_trips(held, step)

    def _break_off(self) -> None:
        """Drop the work in hand, as a cut of the link would."""
        self._procedure.close()
        if self.doing:
            self._pacing.busy_until = self.peer.now + _COOLING
        self.doing = ""
        self._procedure = self._run()
        next(self._procedure)

    @property
    def _autopilot(self) -> Autopilot:
        if self.kind is None:
            raise RefusedError("it is neither PX4 nor ArduPilot: set the parameter autopilot")
        return AUTOPILOTS[self.kind]

    def _run(self) -> Procedure[None]:
        while True:
            yield
            if not self.peer.is_heard or self.peer.now < self._pacing.busy_until:
                continue
            try:
                yield from self._next_job()
            except PlanningError as error:
                self._fail(str(error))
                self._failed_at = self.doing
                self.doing = ""
                self._pacing.busy_until = self.peer.now + _COOLING
            if self.doing and self.doing == self._failed_at:
                self.fault = self._failed_at = ""
            self.doing = ""

    def _fail(self, text: str) -> None:
        if text != self.fault:
            self._log(Level.ERROR, text)
        self.fault = text

    def _next_job(self) -> Procedure[None]:
        peer = self.peer
        fix = self.telemetry.fix
        orders = self._orders
        hold = self.guard.hold
        self._notice_changes()
        if (not self._introduced or not fix or peer.now - fix.heard_at > SILENCE) and (
            peer.now >= self._next_streams
        ):
            yield from self._introduce()
        elif hold is not None and not hold.is_taken:
            return
        elif self.swap is not None:
            self.doing = "finding out which mission it has"
            yield from self._settle(self.swap)
        elif orders and fix and (self._answer[0] != orders.plan_id or self._retries):
            yield from self._obey(orders)
        elif self.start_wanted is not None:
            yield from self._start()
        elif orders and self.held and not hold and peer.now >= self._next_fence:
            yield from self._update_fence(orders, self.held)

    def _introduce(self) -> Procedure[None]:
        self.doing = "asking for telemetry and parameters"
        yield from commands.request_streams(self.peer)
        if not self._introduced:
            self.limits = yield from commands.read_limits(self.peer)
        self._introduced = self.peer.is_heard
        self._next_streams = self.peer.now + SILENCE

    def _notice_changes(self) -> None:
        """Notice a reboot, and a mission of another length from another station."""
        if self.telemetry.boots != self._boots:
            self._boots = self.telemetry.boots
            self._introduced = False
            self.fence.forget()
        current = self.telemetry.current
        if self.swap or not self.held or not current or current.heard_at < self._written_at + 1:
            return
        if current.state == mav.MISSION_STATE_NO_MISSION and self.telemetry.under_way:
            self.held = None
            self._fail("the autopilot has no valid mission")
        elif self._total not in (None, current.total):
            self.held = None
            self._fail("another station has changed its mission")
        self._total = current.total

    def _obey(self, orders: Orders) -> Procedure[None]:
        self._retries = False
        try:
            if self.guard.hold is not None:
                yield from self._leave_hold(orders, self.guard.hold)
            elif self.telemetry.under_way:
                yield from self._replace(orders)
            else:
                yield from self._load(orders)
        except _OvertakenError as error:
            self._answer = (orders.plan_id, str(error), False)
        except (RefusedError, InputError) as error:
            self._answer = (orders.plan_id, str(error), True)
            raise
        except TooLateError as error:
            if self.swap is None:
                self._answer = (orders.plan_id, str(error), False)
            raise
        except LinkError as error:
            if self.peer.is_heard and self.swap is None and not self.telemetry.under_way:
                self._answer = (orders.plan_id, str(error), True)
                self._retries = self._orders is orders
            raise
        else:
            self._answer = (orders.plan_id, "", False)
            if self.guard.hold is None or self.guard.hold.ended:  # Else it may say why it circles.
                self.fault = ""
        finally:
            self._total = None
            self._written_at = self.peer.now
            self._next_fence = 0.0

    def _load(self, orders: Orders) -> Procedure[None]:
        """Give a vehicle on the ground its mission."""
        tour = orders.tour
        held = self.held
        if tour is None or not _flies(tour) or not orders.lands:
            self.held = None
            self._plan_id = orders.plan_id
            return
        shared = forks.overlap(held.tour, tour) if held else None
        if held and shared and shared.is_whole:
            # A plan made in the air for the rest of a flight that has ended since is done too.
            done = self._has_flown and shared.offset > 0
            clear = not forks.broken_zone(orders.scenario, held.track(0))
            if done or (not self._has_flown and shared.offset < SHORTEST_FLIGHT and clear):
                self.held = held.moved_to(orders.plan_id, tour, shared.offset)
                return
        projection = self._projection_of(orders)
        assert self.telemetry.fix is not None
        apart = math.dist(projection.to_xy(self.telemetry.fix.place)[0], tour.start[:2])
        if apart > loading.STARTS_WITHIN:
            raise TooLateError(f"it stands {apart:,.0f} m from the start of its tour")
        self.doing = "sending its mission"
        self.held = None
        self._plan_id = ""
        self._has_flown = False
        self._check_speed(tour)
        autopilot = self._autopilot
        mission = yield from self._compute(partial(tour_mission, orders.scenario, tour, autopilot))
        items = in_slots(stored_items(mission, projection), int(autopilot.stores_home))
        held = HeldMission(orders.plan_id, tour, items, tour.start.yaw)
        self._require_standing()
        if self._sends_fence:  # First, as PX4 checks a mission against the fence that it has.
            yield from self.fence.update(orders.scenario, [], _home(tour))
        self._require_standing()
        assert self.kind is not None
        yield from loading.load_mission(self.peer, self._stored(held), self.kind)
        self.held = held
        self.guard.trust(orders.scenario)
        self._log(Level.OK, f"holds plan {orders.plan_id}: {'; '.join(mission.notes)}")
        fenced = self._sends_fence and orders.scenario.has_zones
        for caution in autopilot.cautions(fenced=fenced, lands=True):
            self._log(Level.OK, caution)

    def _replace(self, orders: Orders) -> Procedure[None]:
        """Give a vehicle in the air the rest of its mission anew."""
        tour = orders.tour
        old = self.held
        if tour is None or not _flies(tour):
            return  # It keeps the mission that it has, which ends in a landing.
        here = self._whereabouts(old)
        if old is None or here is None or not self._stage(old).on_a_mission:
            raise TooLateError(f"it is not flying the link's mission ({self.telemetry.mode_name})")
        shared = forks.overlap(old.tour, tour)
        if shared is None:
            raise TooLateError("its new tour does not begin with the one that it flies")
        new = old.moved_to(orders.plan_id, tour, shared.offset)
        zone = forks.broken_zone(orders.scenario, [here.place, *old.track(here.step)])
        if shared.is_whole and (not zone or orders.escape):
            self.held = new
            return
        fork = forks.last_fork(new, shared.length)
        if shared.is_whole:  # Only its landing can be at fault, so that is planned again.
            fork = self._last_fork_clear(orders, new, here)
            if fork is None or self._pacing.seconds_to(old, fork, here) < LAST_MOMENT:
                raise RefusedError(f"its mission leads through zone {zone!r}, too near to change")
        if fork is None:
            raise TooLateError("its new tour parts from the old one before it is on that")
        swap = swap_for(self._autopilot)(self.peer, old, new, here.step, fork)
        self.doing = "replacing its mission"
        self.swap = swap
        try:
            yield from self._run_swap(orders, swap)
        finally:
            self._conclude(swap)
        if swap.held is not swap.new:
            raise TooLateError("it did not take the new mission in time")

    def _leave_hold(self, orders: Orders, hold: Hold) -> Procedure[None]:
        """Give a vehicle that circles a mission from its circle, and put it on that."""
        tour = orders.tour
        way = hold.way_off
        if way is None or tour is None or not _flies(tour):
            return  # It circles on.
        if not forks.goes_on_from(way, tour):
            raise _OvertakenError("it holds short of a zone, and its tour must begin there")
        if orders.escape:
            raise RefusedError("it holds, as its new tour would enter a zone too. Take it over.")
        old = self.held
        here = self._whereabouts(old)
        if old is None or here is None:
            raise RefusedError(
                "it holds, with a mission that the link does not know. Take it over."
            )

        def in_hold() -> None:
            hold.require_standing()
            if hold.way_off is not way:
                raise _OvertakenError("the zones have changed during its hold")

        self.doing = "replacing its mission"
        yield from commands.require_resumable(self.peer)
        in_hold()
        hold.is_resuming = False
        assert hold.circle is not None
        first = circles.leaving_items(hold.circle, way, hold.projection)
        new = HeldMission(orders.plan_id, tour, first, old.runway_yaw)
        swap = self.swap = swap_in_hold(self.peer, self._autopilot, old, new, here.step)
        try:
            room = yield from swap.room(self._autopilot)
            tail = yield from self._tail(orders, new, len(first) - 1, room - len(first))
            yield from swap.run([*first, *tail], in_hold)
        finally:
            self._conclude(swap)
        if swap.held is not swap.new:
            raise LinkError("it did not take the mission that leads out of its hold")
        yield from self.peer.wait_until(lambda: hold.is_flown or hold.ended, math.inf)
        in_hold()
        self.guard.trust(orders.scenario)
        hold.is_resuming = True
        try:
            yield from commands.resume_mission(self.peer, in_hold)
        finally:
            # Until its mode is heard again, the last try may have arrived.
            hold.is_resuming = bool(hold.ended) or not self.peer.is_heard
        self._log(Level.OK, f"holds plan {orders.plan_id}, and leaves its hold")

    def _tail(
        self, orders: Orders, new: HeldMission, fork: int, room: int
    ) -> Procedure[list[StoredItem]]:
        """Work out what follows a fork, and take out of the fence what that would break."""
        autopilot = self._autopilot._replace(max_items=room)
        tail = yield from self._compute(partial(forks.tail_items, orders, new, fork, autopilot))
        if self._sends_fence:
            track = HeldMission("", new.tour, tail, 0.0).track(0)
            yield from self.fence.make_way(track, _home(new.tour))
        return tail

    def _last_fork_clear(self, orders: Orders, held: HeldMission, here: Whereabouts) -> int | None:
        ahead = [step for step in held.forks if step >= here.step]
        line = [point for step in ahead if (point := held.items[step].point)]
        if not ahead or forks.broken_zone(orders.scenario, [here.place, *line]):
            return None
        last_target = max(Trajectory(held.tour).target_distances, default=0.0)
        return next((step for step in ahead[-3:] if held.items[step].distance >= last_target), None)

    def _run_swap(self, orders: Orders, swap: Swap) -> Procedure[None]:
        began = self.peer.now
        in_time = partial(self._pacing.require_time, swap.old, swap.fork)
        in_time()
        room = yield from swap.room(self._autopilot)
        tail = yield from self._tail(orders, swap.new, swap.fork, room)
        yield from swap.run(tail, in_time)
        if swap.held is swap.new:
            self._pacing.note_success()
            seconds = self.peer.now - began
            self._log(Level.OK, f"holds plan {orders.plan_id}, changed in {seconds:.0f} s")

    def _settle(self, swap: Swap) -> Procedure[None]:
        try:
            yield from swap.settle()
        except RefusedError as error:
            self._answer = (swap.new.plan_id, str(error), True)
            raise
        finally:
            self._conclude(swap)
        self.fault = ""

    def _conclude(self, swap: Swap) -> None:
        self.held = swap.held
        self._total = None
        self._written_at = self.peer.now
        if not swap.in_doubt:
            self.swap = None

    def _update_fence(self, orders: Orders, held: HeldMission) -> Procedure[None]:
        self._next_fence = self.peer.now + _FENCE_RECHECK
        here = self._whereabouts(held)
        stage = self._stage(held)
        if not self._sends_fence or not (stage.on_a_mission or stage is FlightStage.WAITING):
            return
        self.doing = "sending its fence"
        track = held.track(0)  # PX4 checks the whole list against a new fence, flown or not.
        if here and stage.on_a_mission and self._autopilot.stores_home:
            track = [here.place, *held.track(here.step)]
        before = self.fence.withheld
        try:
            yield from self.fence.update(orders.scenario, track, _home(held.tour))
        except RefusedError:
            self._next_fence = math.inf  # Until the next plan
            raise
        if self.fence.withheld and self.fence.withheld != before:
            zones = ", ".join(map(repr, self.fence.withheld))
            self._log(Level.WARN, f"its fence lacks {zones}, which its mission would break")

    def _start(self) -> Procedure[None]:
        orders = self._orders
        mode = self.telemetry.mode
        self.doing = "waiting to start"
        try:
            if reason := self.why_not_ready():
                raise RefusedError(f"not started: {reason}")
            assert self.held is not None
            assert self.kind is not None
            yield from loading.check_mission(self.peer, self._stored(self.held), self.kind)
            while self.start_wanted is not None and not self.start_wanted():
                yield
                if self._orders is not orders:
                    return  # The start stands, for the new plan.
                if self.telemetry.mode != mode or self.why_not_ready():
                    changed = f"its mode was changed to {self.telemetry.mode_name}"
                    raise RefusedError(f"not started: {self.why_not_ready() or changed}")
            if self.start_wanted is None or self._orders is not orders:
                return
            self.doing = _STARTING
            yield from commands.start_mission(self.peer, self.kind)
        except PlanningError:
            self.start_wanted = None
            raise
        self.start_wanted = None
        self.started_at = self.peer.now
        self.fault = ""
        self._log(Level.OK, "is started")
        yield from self.peer.next_current()

    def _stored(self, held: HeldMission) -> list[Item]:
        assert self.kind is not None
        items = [each.item for each in held.items]
        return loading.stored_list(items, self.kind, self.telemetry.home)

    def _require_standing(self) -> None:
        if self.telemetry.under_way:
            raise TooLateError("it got under way before its mission was sent")

    def _check_speed(self, tour: Tour) -> None:
        """An autopilot drops a speed outside its limits without a word."""
        least = self.limits.least_speed or 0.0
        most = self.limits.most_speed or math.inf
        if not least <= tour.speed <= most:
            raise RefusedError(
                f"its tour is planned for {tour.speed:g} m/s, and its autopilot flies only "
                f"{least:g} to {most:g} m/s"
            )

    def _projection_of(self, orders: Orders) -> Projection:
        if orders.scenario.origin is None:
            raise InputError("the plan has no latitude and longitude: set the planner's geo_origin")
        self._pacing.projection = Projection(*orders.scenario.origin)
        return self._pacing.projection

    def _compute(self, work: Callable[[], T]) -> Procedure[T]:
        if self._worker is None:
            return work()
        began = self.peer.now
        future = self._worker.submit(work)
        while not future.done():
            yield
        self._pacing.build_seconds = self.peer.now - began
        return future.result()


def _flies(tour: Tour) -> bool:
    return tour.length >= SHORTEST_FLIGHT


def _home(tour: Tour) -> Point:
    return Trajectory(tour).end[:2]
