"""The demo over MAVLink: a fleet flies from take-off to landing, and gets one more target."""

import argparse
import math
import re
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from std_srvs.srv import Trigger

from ras_planner import msg
from ras_planner.airspace.zones import Airspace
from ras_planner.errors import PlanningError
from ras_planner.flight.whole import whole_flight
from ras_planner.formats.scenario import read_ros_scenario
from ras_planner.link.forks import overlap
from ras_planner.mission.holding import FlightStage, Holding
from ras_planner.mission.mission import AUTOPILOT_VISIT_RADIUS
from ras_planner.model import Plan, Point, Pose, Scenario, Target, Tour, Trajectory
from ras_planner.model.trajectory import joined
from ras_planner.ros.common import qos
from ras_planner.ros.common.convert import plan_from, target_message
from ras_planner.ros.common.link_messages import STATUS_TOPIC, holding_from
from ras_planner.ros.demo.processes import Processes
from ras_planner.ros.demo.station import POLL_PERIOD, TIMEOUT, Station
from ras_planner.ros.fleet_sim.settings import DEFAULT_GEO_ORIGIN
from ras_planner.sim.tracks import miss_distances
from ras_planner.srv import UpdateTargets

TIME_SCALE = 10.0
LANDED_WITHIN = 100.0  # metres of its home
ADDED = "added"
_ASIDE = 4.0  # turn radii from a tour
_START_PERIOD = 2.0  # real seconds, in which the links report that they are starting
_ADDRESS = re.compile(r"(\w+): a model of \w+ at (\S+)\n")


class FlownMissions(NamedTuple):
    """`plan` is what the vehicles held, from one plan to the next."""

    scenario: Scenario
    plan: Plan
    tracks: dict[str, list[Point]]

    def judge(self) -> bool:
        """Print what the simulator's own tracks show, and return whether all was flown safely."""
        scenario = self.scenario
        places = [(target.x, target.y) for target in scenario.targets]
        misses = np.min([miss_distances(track, places) for track in self.tracks.values()], axis=0)
        visited = int((misses <= AUTOPILOT_VISIT_RADIUS).sum())
        print(
            f"Visited {visited} of {len(places)} targets; the widest miss was {max(misses):.1f} m"
        )
        home = sum(
            math.dist(self.tracks[v.id][-1], v.end) < LANDED_WITHIN for v in scenario.vehicles
        )
        print(f"{home} of {len(self.tracks)} vehicles are on the ground at home")
        airspace = Airspace(replace(scenario, clearance=0.01))
        entered = {zone for track in self.tracks.values() if (zone := airspace.breach(track))}
        print(f"Zones entered: {', '.join(sorted(entered)) or 'none'}")
        return (visited, home) == (len(places), len(self.tracks)) and not entered


def start_nodes(processes: Processes, options: argparse.Namespace) -> None:
    """Start the simulator on free ports, and then the link to those and the planner."""
    print(f"Starting fleet_sim as {options.autopilot}, autopilot_link and planner")
    scenario = read_ros_scenario(options.scenario)
    shared: dict[str, object] = {"scenario": str(options.scenario), "use_sim_time": True}
    shared["geo_origin"] = list(scenario.origin or DEFAULT_GEO_ORIGIN)
    model = {"autopilot": options.autopilot, "port": 0, "model": options.model}
    processes.start("fleet_sim", "fleet_sim", shared | model | {"publish_targets": False})
    planning = {"algorithm": options.algorithm, "objective": options.objective, "auto_replan": True}
    processes.start("planner", "ras_planner", shared | planning)
    deadline = time.monotonic() + TIMEOUT
    while len(found := _ADDRESS.findall(processes.log("fleet_sim"))) < len(scenario.vehicles):
        processes.check()
        if time.monotonic() > deadline:
            raise PlanningError(f"waited {TIMEOUT:g} s for the simulator's ports")
        time.sleep(POLL_PERIOD)
    links = {f"{name}.link": address for name, address in found}
    processes.start("autopilot_link", "autopilot_link", shared | links)


class AutopilotStation(Station):
    def __init__(self, scenario: Scenario, check: Callable[[], None]) -> None:
        super().__init__(scenario, check, "true_odom")
        self._statuses: dict[str, msg.LinkStatus] = {}
        self._holdings: dict[str, Holding] = {}
        self._held: dict[str, Tour] = {}  # Each vehicle's tours so far, as one
        self._plan: msg.Plan | None = None
        self._started_at = 0.0
        self._progress = msg.MissionProgress()
        listen = self.create_subscription
        listen(msg.LinkStatusArray, STATUS_TOPIC, self._hear_links, qos.RELIABLE)
        listen(msg.Plan, "ras_planner/current_plan", self._hear_plan, qos.LATCHED)
        listen(msg.MissionProgress, "ras_planner/progress", self._hear_progress, qos.LATCHED)
        self._start: Any = self.create_client(Trigger, "autopilot_link/start")
        self._update: Any = self.create_client(UpdateTargets, "ras_planner/update_targets")

    def fly_missions(self) -> FlownMissions:
        self._wait(self._has_missions, "the missions to be sent")
        for client in (self._start, self._update):
            self._wait(client.service_is_ready, f"the service {client.srv_name}")
        self._start_fleet()
        print(f"Flying at up to {TIME_SCALE:g} times real time")
        self._set_pace(TIME_SCALE)
        self._wait(self._is_in_the_air, "the fleet to take off")
        target = self._new_target()
        print(f"Adding a target at ({target.x:.0f}, {target.y:.0f})")
        answer = self._call(self._update, UpdateTargets.Request(add=[target_message(target)]))
        if answer.error_code:
            raise PlanningError(answer.error_msg)
        while not self._has_ended():
            self._wait(partial(self._has_news, self._flown()), "a vehicle to move")
            if self._waits_for_start():
                self._start_fleet()
        scenario = replace(self._scenario, targets=[*self._scenario.targets, target])
        tracks = {name: track.points for name, track in self._tracks.items()}
        return FlownMissions(scenario, self._whole_plan(scenario), tracks)

    def _hear_plan(self, plan: msg.Plan) -> None:
        self._plan = plan

    def _hear_progress(self, progress: msg.MissionProgress) -> None:
        self._progress = progress

    def _hear_links(self, message: msg.LinkStatusArray) -> None:
        for status in message.vehicles:
            name = status.vehicle_id
            before = self._holdings.get(name, Holding())
            holding = self._holdings[name] = holding_from(status, before)
            if status.error and status.error != self._statuses.get(name, msg.LinkStatus()).error:
                print(f"  {name}: {status.error}")
            self._statuses[name] = status
            if holding.stage not in (before.stage, FlightStage.UNKNOWN):
                print(f"  {name}: {holding.stage.value}")
            if holding.tour and holding.tour is not before.tour:
                self._note_tour(holding.tour, holding.stage)

    def _note_tour(self, tour: Tour, stage: FlightStage) -> None:
        name = tour.vehicle
        shared = overlap(self._held[name], tour) if name in self._held else None
        first = self._held.get(name, tour) if self._started_at else tour
        tour = replace(tour, departure=first.departure)
        if shared is None or stage is FlightStage.WAITING:
            self._held[name] = tour
        elif not shared.is_whole:
            flown, _ = Trajectory(self._held[name]).split(shared.offset)
            self._held[name] = joined(flown, tour)
            print(f"  {name}: holds a new mission, read back in flight")

    def _has_missions(self) -> bool:
        plan = self._plan
        holdings = self._holdings.values()
        if plan is None or not holdings or any(each.answered != plan.id for each in holdings):
            return False
        if refusals := [
            f"{n}: {each.refusal}" for n, each in self._holdings.items() if each.refusal
        ]:
            raise PlanningError("\n".join(refusals))
        return self._progress.plan_id == plan.id

    def _start_fleet(self) -> None:
        self._started_at = time.monotonic()
        answer = self._call(self._start, Trigger.Request())
        print(f"Calling /autopilot_link/start: {answer.message}")

    def _is_in_the_air(self) -> bool:
        stages = {each.stage for each in self._holdings.values() if each.tour}
        return FlightStage.WAITING not in stages and bool(stages - {FlightStage.CLIMBING})

    def _waits_for_start(self) -> bool:
        statuses = self._statuses.values()
        is_recent = time.monotonic() - self._started_at < _START_PERIOD
        return any(each.ready for each in statuses) and not is_recent

    def _has_ended(self) -> bool:
        down = all(each.stage.on_the_ground for each in self._holdings.values())
        progress = self._progress
        return down and progress.ended and ADDED in (*progress.visited, *progress.pending)

    def _has_news(self, flown: float) -> bool:
        return self._flown() > flown or self._has_ended() or self._waits_for_start()

    def _new_target(self) -> Target:
        """Return one beside the late part of the longest tour, where there is most room."""
        tour = max(self._held.values(), key=lambda each: each.length)
        x, y, yaw = Trajectory(tour).poses_at(np.linspace(0.65, 0.85, 5) * tour.length).T
        aside = _ASIDE * tour.turn_radius * np.column_stack([-np.sin(yaw), np.cos(yaw)])
        places = np.vstack([np.column_stack([x, y]) + side * aside for side in (1, -1)])
        room = Airspace(self._scenario).room(places) if self._scenario.has_zones else [0]
        return Target(ADDED, *places[int(np.argmax(room))].tolist())

    def _whole_plan(self, scenario: Scenario) -> Plan:
        assert self._plan is not None
        tours = [
            self._held.get(v.id) or Tour(v.id, Pose(v.x, v.y, v.yaw), v.turn_radius)
            for v in scenario.vehicles
        ]
        unlimited = replace(
            scenario, vehicles=[replace(v, max_range=None) for v in scenario.vehicles]
        )
        flights = [whole_flight(unlimited, tour) for tour in tours if tour.segments]
        last = plan_from(self._plan)
        return replace(
            last, tours=tuple(tours), flights=tuple(flights), lower_bound=0.0, makespan_bound=0.0
        )
