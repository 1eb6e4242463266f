"""The demo on published paths: the nodes plan, and the simulator's vehicles follow."""

import argparse
import math
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace

from ras_planner.model import Plan, Point, Scenario
from ras_planner.model.scenario import cruise_speed
from ras_planner.report.summary import summary
from ras_planner.ros.demo.processes import Processes, private_graph
from ras_planner.ros.demo.station import Station
from ras_planner.sim.tracks import miss_distances
from ras_planner.srv import PlanTours

# A target is visited, and a vehicle home, within this share of the turn radius.
NEAR = 0.1
# Lines between this many odometry samples a turn radius stay within r / 500 of the flown arc.
SAMPLES_PER_RADIUS = 8
# In each real second, from all vehicles together: about what the nodes handle on two cores.
MESSAGES_PER_SECOND = 1000


def _odom_rate(scenario: Scenario) -> float:
    fastest = max(cruise_speed(v) / v.turn_radius for v in scenario.vehicles)
    return min(max(SAMPLES_PER_RADIUS * fastest, 0.1), 10.0)


def _start(processes: Processes, scenario: Scenario, options: argparse.Namespace) -> list[str]:
    """Start the nodes, with time paused, and return the services that plan."""
    shared = {"scenario": str(options.scenario)}
    pace = {"time_scale": 0.0, "odom_rate": _odom_rate(scenario), "model": options.model}
    processes.start("fleet_sim", "fleet_sim", shared | pace)
    if not options.decentralized:
        print("Starting fleet_sim and planner")
        processes.start("planner", "ras_planner", shared)
        return ["ras_planner/plan"]
    ids = [vehicle.id for vehicle in scenario.vehicles]
    print(f"Starting fleet_sim, and a vehicle_agent for each of {len(ids)} vehicles")
    for name in ids:
        processes.start("vehicle_agent", f"{name}_agent", shared | {"vehicle_id": name})
    return [f"{name}/plan" for name in ids]


def fly_paths(
    scenario: Scenario, options: argparse.Namespace
) -> tuple[Plan, dict[str, list[Point]]]:
    with ExitStack() as stack:
        processes = private_graph(stack)
        services = _start(processes, scenario, options)
        station = Station(scenario, processes.check)
        stack.callback(station.destroy_node)

        print(f"Calling /{services[0]}")
        request = PlanTours.Request(algorithm=options.algorithm, objective=options.objective)
        plan = station.plan(services, request)
        tours = {tour.vehicle: tour for tour in plan.tours}
        plan = replace(plan, tours=tuple(tours[vehicle.id] for vehicle in scenario.vehicles))
        print(f"\n{summary(scenario, plan)}\n")
        time_scale = MESSAGES_PER_SECOND / len(scenario.vehicles) / _odom_rate(scenario)
        print(f"Flying at up to {time_scale:.3g} times real time")
        return plan, station.fly(plan, time_scale)


def judge_tracks(scenario: Scenario, plan: Plan, tracks: Mapping[str, list[Point]]) -> bool:
    """Print what the odometry shows, and return whether the mission was flown in full."""
    places = {target.id: (target.x, target.y) for target in scenario.targets}
    visited = 0
    home = 0
    worst = 0.0
    for vehicle, tour in zip(scenario.vehicles, plan.tours, strict=True):
        track = tracks[vehicle.id]
        near = NEAR * vehicle.turn_radius
        misses = miss_distances(track, [places[name] for name in tour.targets])
        visited += int((misses <= near).sum())
        worst = max(worst, misses.max(initial=0.0))
        home += math.dist(track[-1], vehicle.end) <= near
    print(f"Visited {visited} of {len(places)} targets; the widest miss was {worst:.1f} m")
    print(f"{home} of {len(tracks)} vehicles are home")
    return (visited, home) == (len(places), len(tracks))
