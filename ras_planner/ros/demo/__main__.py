"""Plan a scenario on real ROS 2 nodes, fly it in the simulator, and draw what was flown."""

import argparse
import signal
import sys
from contextlib import ExitStack
from pathlib import Path

from ras_planner.errors import InputError, PlanningError
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.examples import example_path
from ras_planner.formats.scenario import read_ros_scenario
from ras_planner.formats.wording import printable
from ras_planner.model import Scenario
from ras_planner.model.algorithms import (
    ALGORITHM_NAMES,
    DEFAULT_ALGORITHM,
    OBJECTIVE_NAMES,
    Algorithm,
    Objective,
)
from ras_planner.report.picture import save_picture
from ras_planner.ros.common.runtime import BAD_INPUT_STATUS
from ras_planner.ros.demo.autopilots import AutopilotStation, FlownMissions, start_nodes
from ras_planner.ros.demo.paths import fly_paths, judge_tracks
from ras_planner.ros.demo.processes import private_graph
from ras_planner.ros.fleet_sim.settings import SPECS
from ras_planner.sim.aircraft import MODELS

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


def _fly_missions(scenario: Scenario, options: argparse.Namespace) -> FlownMissions:
    with ExitStack() as stack:
        processes = private_graph(stack)
        start_nodes(processes, options)
        station = AutopilotStation(scenario, processes.check)
        stack.callback(station.destroy_node)
        return station.fly_missions()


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
            plan, tracks = fly_paths(scenario, options)
            flown_in_full = judge_tracks(scenario, plan, tracks)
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
