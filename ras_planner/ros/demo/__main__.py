"""Plan a scenario on real ROS 2 nodes, fly it in the simulator, and draw what was flown."""

import argparse
import math
import signal
import sys
import tempfile
from collections.abc import Mapping
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

import rclpy
from rclpy.signals import SignalHandlerOptions

from ras_planner.errors import InputError, PlanningError
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.examples import example_path
from ras_planner.formats.scenario import read_ros_scenario
from ras_planner.formats.text import printable
from ras_planner.model import Plan, Point, Scenario
from ras_planner.model.algorithms import (
    ALGORITHM_NAMES,
    DEFAULT_ALGORITHM,
    OBJECTIVE_NAMES,
    Algorithm,
    Objective,
)
from ras_planner.model.scenario import cruise_speed
from ras_planner.report.picture import save_picture
from ras_planner.report.summary import summary
from ras_planner.ros.common.isolation import private_domain
from ras_planner.ros.common.runtime import BAD_INPUT_STATUS
from ras_planner.ros.demo.autopilots import AutopilotStation, FlownMissions, start_nodes
from ras_planner.ros.demo.processes import Processes
from ras_planner.ros.demo.station import Station
from ras_planner.ros.fleet_sim.settings import SPECS
from ras_planner.sim.aircraft import MODELS
from ras_planner.sim.trial import miss_distances
from ras_planner.srv import PlanTours

# A target is visited, and a vehicle home, within this share of the turn radius.
NEAR = 0.1
# Lines between this many odometry samples a turn radius stay within r / 500 of the flown arc.
SAMPLES_PER_RADIUS = 8
# In each real second, from all vehicles together: about what the nodes handle on two cores.
MESSAGES_PER_SECOND = 1000
FAILED_STATUS = 1
INTERRUPTED_STATUS = 130


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser("scripts/demo", description=__doc__)
    add = parser.add_argument
    add("scenario", nargs="?", type=Path, help="YAML or JSON; by default a bundled example")
    add("--decentralized", action="store_true", help="one agent a vehicle, and no planner")
    add(
        "--algorithm",
        choices=[name for name in ALGORITHM_NAMES if name != Algorithm.DECENTRALIZED],
        default=DEFAULT_ALGORITHM.value,
    )
    add("--objective", choices=OBJECTIVE_NAMES, help="makespan where it is offered, else total")
    add("--model", choices=MODELS, default=SPECS["model"].default, help="how the vehicles fly")
    add("--autopilot", choices=AUTOPILOTS, help="fly missions on a model of it, over MAVLink")
    add("--output", type=Path, default=Path("out/demo.png"), help="the picture: .png or .svg")
    options = parser.parse_args()
    if options.output.suffix.lower() not in (".png", ".svg"):
        parser.error("--output must end in .png or .svg")
    if options.autopilot and options.decentralized:
        parser.error("--autopilot needs the planner: leave out --decentralized")
    # Least total length gives all of Figure 13 to one vehicle, which shows no fleet at work.
    algorithm = Algorithm.DECENTRALIZED if options.decentralized else Algorithm(options.algorithm)
    shares_work = Objective.MAKESPAN in algorithm.abilities.objectives
    usual = Objective.MAKESPAN if shares_work else Objective.TOTAL
    options.objective = options.objective or usual.value
    example = example_path("airfield" if options.autopilot else "figure13")
    options.scenario = (options.scenario or example).absolute()
    return options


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


def _private_graph(stack: ExitStack) -> Processes:
    domain = stack.enter_context(private_domain())
    print(f"ROS domain {domain}, on this machine only")
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    processes = stack.enter_context(closing(Processes(folder)))
    quiet = ["--ros-args", "--disable-external-lib-logs"]
    rclpy.init(args=quiet, signal_handler_options=SignalHandlerOptions.NO)
    stack.callback(rclpy.try_shutdown)
    return processes


def _fly_missions(scenario: Scenario, options: argparse.Namespace) -> FlownMissions:
    with ExitStack() as stack:
        processes = _private_graph(stack)
        start_nodes(processes, options)
        station = AutopilotStation(scenario, processes.check)
        stack.callback(station.destroy_node)
        return station.fly_missions()


def _fly(scenario: Scenario, options: argparse.Namespace) -> tuple[Plan, dict[str, list[Point]]]:
    with ExitStack() as stack:
        processes = _private_graph(stack)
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


def _judge(scenario: Scenario, plan: Plan, tracks: Mapping[str, list[Point]]) -> bool:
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


def main() -> int:
    options = _parse()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the nodes end too.
    try:
        scenario = read_ros_scenario(options.scenario)
        options.output.parent.mkdir(parents=True, exist_ok=True)
        if options.autopilot:
            scenario, plan, tracks = flown = _fly_missions(scenario, options)
            flown_in_full = flown.judge()
        else:
            plan, tracks = _fly(scenario, options)
            flown_in_full = _judge(scenario, plan, tracks)
        save_picture(options.output, scenario, plan, tracks)
    except (PlanningError, OSError) as error:
        print("error:", *map(printable, str(error).splitlines()), sep="\n  ", file=sys.stderr)
        return BAD_INPUT_STATUS if isinstance(error, InputError) else FAILED_STATUS
    except KeyboardInterrupt:
        return INTERRUPTED_STATUS
    print(f"Planned and flown tracks: {options.output}")
    return 0 if flown_in_full else FAILED_STATUS


if __name__ == "__main__":
    sys.exit(main())
