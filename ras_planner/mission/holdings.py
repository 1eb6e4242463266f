"""Planning on what the autopilots really hold. With no link in use, nothing here has any effect."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

from ras_planner.flight.limits import range_reserve
from ras_planner.mission.holding import FlightStage, Holding
from ras_planner.mission.mission import Mission
from ras_planner.mission.published import Published
from ras_planner.mission.replanning.departure import Situation, keeping
from ras_planner.mission.replanning.turns import turning_at
from ras_planner.mission.telemetry.locator import VehicleState
from ras_planner.model import Tour, Trajectory, Vehicle, Wind
from ras_planner.planning.sorties import may_fly_again

# Seconds for which an autopilot that has refused a mission is offered no other; it then doubles.
FIRST_RESPITE = 30.0


class Holdings:
    def __init__(self, mission: Mission, warn: Callable[[str], None]) -> None:
        self._mission = mission
        self._warn = warn
        self._heeded: dict[str, str] = {}  # By vehicle, the last plan whose outcome was acted on
        self._holds: dict[str, str] = {}  # By vehicle, the last hold that was planned for
        self._respites: dict[str, float] = {}
        self._spared_until: dict[str, float] = {}
        self._passed_over: set[str] = set()  # Those that the last plan could give nothing new
        self._launches: dict[str, float] = {}  # When each that waits its turn is due to leave
        self._now = 0.0

    @property
    def by_name(self) -> dict[str, Holding]:
        return self._mission.holdings

    def hear(self, name: str, holding: Holding) -> None:
        before = self.by_name.get(name, holding)
        if holding.stage is FlightStage.LANDED and before.stage is not FlightStage.LANDED:
            self._spared_until.pop(name, None)  # A mission from the ground may well fit.
        if before.stage.on_the_ground and holding.stage.on_a_mission:
            self._note_launch(name, before)
        self.by_name[name] = holding
        self.note_doubts()

    def note_doubts(self) -> None:
        """Tell the mission which vehicles may not be flying the tours that it follows."""
        published = self._mission.published
        self._mission.unconfirmed = {
            name
            for name, holding in self.by_name.items()
            if published is not None and holding.answered != published.id
        }

    def awaited(self, heard: Iterable[str]) -> bool:
        """Say whether an upload in flight has yet to settle what the next plan must go on from."""
        self.note_doubts()
        pending = self._mission.unconfirmed.intersection(heard)
        return any(self.by_name[name].stage.on_a_mission for name in pending)

    def check(self, now: float, heard: Iterable[str]) -> bool:
        """Bring the mission in step with the vehicles, and say whether that calls for a plan."""
        self._now = now
        self.note_doubts()
        published = self._mission.published
        if published is None:
            return False
        settled = (name for name in heard if name in self.by_name)
        settled = (name for name in settled if name not in self._mission.unconfirmed)
        calls = [self._check_one(name, published) for name in settled]
        return any(calls)

    def situation(self, name: str, seen: Situation) -> Situation:
        """Return what a new tour must begin with. `seen` is what its positions alone suggest."""
        holding = self.by_name.get(name)
        if holding is None:
            return seen
        state = seen.state
        is_free = self._is_free(name)
        (self._passed_over.discard if is_free else self._passed_over.add)(name)
        if holding.stage.on_the_ground:
            if name in self._launches:
                seen = replace(seen, wait=max(self._launches[name] - self._now, 0.0))
            return (
                replace(seen, airborne=False) if is_free else Situation(state, 0, False, final=True)
            )
        circles_on = holding.stage is FlightStage.HELD and not is_free
        if holding.tour is None or not holding.stage.on_a_mission or circles_on:
            return Situation(state, 0.0, True, final=True)
        _, remainder = Trajectory(holding.tour).split(holding.distance)
        # Even one that is still on the runway flies its tour at this speed.
        wind = self._mission.wind
        state = state._replace(speed=remainder.speed + (wind.speed if wind else 0.0))
        to_fork = max((holding.fork or 0.0) - holding.distance, 0.0) / state.speed
        return Situation(
            state,
            to_fork,
            True,
            remainder,
            on_tour=True,
            in_hand=seen.in_hand,
            final=not is_free,
            stage=holding.stage,
        )

    def fitted(self, vehicle: Vehicle, state: VehicleState, wind: Wind | None) -> Vehicle:
        """Keep back the range that climb and landing take, and what a mission on board fixes."""
        holding = self.by_name.get(vehicle.id)
        if holding is None:
            return vehicle
        tour = holding.tour
        if tour is not None and holding.stage.on_a_mission:
            end = Trajectory(tour).end[:2]
            same_home = math.dist(vehicle.home or end, end) <= tour.turn_radius
            vehicle = replace(
                vehicle,
                speed=tour.speed,
                altitude=tour.altitude,
                home=end if same_home else vehicle.home,
            )
            vehicle = turning_at(tour.turn_radius, vehicle, wind)
        flight = self._mission.flights.get(vehicle.id)
        flown = flight.flown + flight.flown_earlier if flight else 0.0
        if holding.stage.on_the_ground and flown > vehicle.turn_radius:
            vehicle = replace(vehicle, home=None)  # It will not take off to undo its roll-out.
        if vehicle.max_range is None:
            return vehicle
        altitude = vehicle.altitude or 0.0
        height = None if holding.stage.on_the_ground else self._height(holding, state, altitude)
        reserve = range_reserve(vehicle, altitude, height, wind)
        if not may_fly_again(vehicle):
            return replace(vehicle, max_range=max(vehicle.max_range - reserve, 0.0))
        for_later = range_reserve(vehicle, altitude, None, wind)
        return replace(
            vehicle,
            max_range=max(vehicle.max_range - for_later, 0.0),
            range_spent=max(vehicle.range_spent + reserve - for_later, 0.0),
        )

    def _height(self, holding: Holding, state: VehicleState, altitude: float) -> float:
        """Return a vehicle's height as it would be over flat ground."""
        published = self._mission.published
        if published is None or holding.tour is None or not holding.tour.profile:
            return state.z
        return altitude + state.z - float(published.z_along(holding.tour, holding.distance))

    def _note_launch(self, name: str, leaving: Holding) -> None:
        """The first to leave sets the clock for the others, as it does in the link."""
        was_due = self._launches.pop(name, None) is not None
        others_fly = any(each.stage.on_a_mission for each in self.by_name.values())
        if leaving.tour is None or (was_due and others_fly):
            return
        if not others_fly:
            self._launches.clear()
        for other, holding in self.by_name.items():
            if other != name and holding.stage is FlightStage.WAITING and holding.tour:
                wait = holding.tour.departure - leaving.tour.departure
                self._launches.setdefault(other, self._now + wait)

    def _is_free(self, name: str) -> bool:
        """Say whether a vehicle could take a new tour."""
        holding = self.by_name[name]
        if self._now < self._spared_until.get(name, 0.0):
            return False
        return holding.stage.on_the_ground or (
            holding.stage.on_a_mission and holding.fork is not None
        )

    def _check_one(self, name: str, published: Published) -> bool:
        mission = self._mission
        holding = self.by_name[name]
        calls = False
        if self._heeded.get(name) != published.id and holding.stage is not FlightStage.UNKNOWN:
            self._heeded[name] = published.id
            calls = self._heed(name, holding, published)
        if holding.stage is FlightStage.HELD and self._holds.get(name) != holding.plan_id:
            self._holds[name] = holding.plan_id
            self._spared_until.pop(name, None)  # Only a new mission ends a hold.
            calls = True
        if holding.stage is FlightStage.LANDED:
            mission.land(name, has_flown_tour=holding.plan_id == published.id)
        if holding.stage is FlightStage.ELSEWHERE and name not in self._passed_over:
            self._passed_over.add(name)
            return calls or bool(mission.remaining(name))
        if name in self._passed_over and self._is_free(name):
            self._passed_over.remove(name)
            resumed = holding.stage.on_a_mission and holding.plan_id != published.id
            return calls or resumed or bool(published.plan.unassigned)
        return calls

    def _heed(self, name: str, holding: Holding, published: Published) -> bool:
        """Act on what became of the plan that is out."""
        if holding.plan_id == published.id:
            if name not in self._passed_over:
                self._respites.pop(name, None)
            return False
        if holding.tour is not None and holding.stage.on_a_mission:
            self._follow(holding.tour, holding.distance, published)
        if not holding.refusal:
            return False
        self._warn(f"vehicle {name!r} has not taken plan {published.id}: {holding.refusal}")
        if holding.lasting:
            respite = self._respites.get(name, FIRST_RESPITE)
            self._respites[name] = 2 * respite
            self._spared_until[name] = self._now + respite
        # With the whole fleet on the ground there is time for its operator to see to it.
        return not holding.lasting or any(map(self._mission.is_airborne, self._mission.flights))

    def _follow(self, tour: Tour, distance: float, published: Published) -> None:
        planned = {target.id for target in published.targets}
        held = keeping(tour, [name in planned for name in tour.targets])
        self._mission.follow(held, distance)
