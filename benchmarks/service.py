"""The planner's service over DDS on loopback: its round trip, and how it stands a load.

scripts/run python benchmarks/service.py round-trip
scripts/run python benchmarks/service.py load
"""

import argparse
import math
import multiprocessing
import re
import statistics
import sys
import tempfile
import time
from collections import Counter
from contextlib import closing, contextmanager
from pathlib import Path

from nav_msgs.msg import Odometry

from ras_planner.errors import ErrorCode
from ras_planner.formats.examples import example_path
from ras_planner.formats.scenario import read_scenario
from ras_planner.ros.common import qos
from ras_planner.ros.common.convert import target_message
from ras_planner.ros.common.isolation import private_domain
from ras_planner.srv import PlanTours

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))

from support.planner import Planner, odometry, target
from support.ros import Graph, result_of

FIGURE_13 = read_scenario(example_path("figure13"))
TARGETS = [target_message(each) for each in FIGURE_13.targets]
ROUND_TRIPS = 50
FLEET = [f"uav{number}" for number in range(20)]
ODOMETRY_RATE, SPEED, LOITER_RADIUS = 50, 20.0, 500.0
CLIENTS, BURSTS, BURST = 4, 5, 25
LONGEST_RUN = 600.0  # seconds, after which the fleet stops by itself


@contextmanager
def own_graph():
    with tempfile.TemporaryDirectory() as folder, closing(Graph(folder)) as graph:
        yield graph


def round_trip(graph):
    fleet = [vehicle.id for vehicle in FIGURE_13.vehicles]
    planner = Planner(graph, {"vehicles": fleet, "turn_radius": 500}, namespace="")
    planner.reports = {f"{v.id}/odom": odometry(v.x, v.y, v.yaw) for v in FIGURE_13.vehicles}
    planner.use_targets(TARGETS)
    planner.until(lambda answer: not answer.error_code, algorithm="refine")  # Start-up is over.
    times = []
    for _ in range(ROUND_TRIPS):
        began = time.perf_counter()
        planner.plan(algorithm="mva")
        times.append(1000 * (time.perf_counter() - began))
    median = statistics.median(times)
    print(f"Figure 13 by mva, paths and markers published, {ROUND_TRIPS} calls:")
    print(f"  median {median:.1f} ms, least {min(times):.1f} ms, most {max(times):.1f} ms")
    return median < 100


def loiter(stop, sent):
    """Publish the odometry of vehicles that circle, and count the messages."""
    with own_graph() as graph:
        publishers = [graph.publisher(Odometry, f"{name}/odom", qos.SENSOR) for name in FLEET]
        began, ticks = time.monotonic(), 0
        while (elapsed := time.monotonic() - began) < LONGEST_RUN and not stop.is_set():
            angle = elapsed * SPEED / LOITER_RADIUS
            dx, dy = LOITER_RADIUS * math.sin(angle), -LOITER_RADIUS * math.cos(angle)
            for index, publisher in enumerate(publishers):
                x, y = 2000 + 4000 * (index % 5), 2500 + 5000 * (index // 5)
                publisher.publish(odometry(x + dx, y + dy, angle, z=100, forward=SPEED))
            ticks += 1
            sent.value = ticks
            time.sleep(max(began + ticks / ODOMETRY_RATE - time.monotonic(), 0))


def request_and_code(index):
    """A tenth are invalid, a fifth use the search, and the rest mva, some as dry runs."""
    if index % 20 == 0:
        return PlanTours.Request(algorithm="magic"), ErrorCode.INVALID_INPUT
    if index % 20 == 10:
        return PlanTours.Request(targets=[target("bad", math.nan)]), ErrorCode.INVALID_INPUT
    if index % 5 == 1:
        return PlanTours.Request(algorithm="refine", time_limit=0.05, seed=index), ErrorCode.SUCCESS
    return PlanTours.Request(algorithm="mva", dry_run=index % 5 == 2), ErrorCode.SUCCESS


def send_bursts(first, bursts):
    tally = Counter()
    with own_graph() as graph:
        client = graph.client(PlanTours, "/ras_planner/plan")
        for start in range(first, first + bursts * BURST, BURST):
            cases = [request_and_code(index) for index in range(start, start + BURST)]
            for future, code in [(client.call_async(request), code) for request, code in cases]:
                answer = result_of(future)
                tally["answered"] += 1
                tally["invalid"] += code != ErrorCode.SUCCESS
                tally["wrong"] += answer.error_code != code
                tally["left out"] += code == ErrorCode.SUCCESS and len(answer.plan.tours) < len(
                    FLEET
                )
    return tally


def resident_megabytes(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.search(r"VmRSS:\s+(\d+)", status)[1]) / 1024


def load(graph):
    spawn = multiprocessing.get_context("spawn")
    stop, ticks = spawn.Event(), spawn.Value("i", 0)
    fleet = spawn.Process(target=loiter, args=(stop, ticks), daemon=True)
    fleet.start()
    try:
        planner = Planner(graph, {"vehicles": FLEET, "turn_radius": 500}, namespace="")
        planner.use_targets(TARGETS)
        planner.until(lambda answer: not answer.error_code, algorithm="refine")
        with spawn.Pool(CLIENTS) as pool:
            pool.starmap(send_bursts, [(client * BURST, 1) for client in range(CLIENTS)])
            warm, log = resident_megabytes(planner.node.process), len(planner.node.output)
            began, first_tick = time.monotonic(), ticks.value
            shares = [(client * BURSTS * BURST, BURSTS) for client in range(CLIENTS)]
            tally = sum(pool.starmap(send_bursts, shares), Counter())
        took, after = time.monotonic() - began, resident_megabytes(planner.node.process)
        rate = (ticks.value - first_tick) / took
        silences = planner.node.output[log:].count("is silent") + tally["left out"]
    finally:
        stop.set()
        fleet.join()
    growth, total = after / warm - 1, CLIENTS * BURSTS * BURST
    print(f"{len(FLEET)} vehicles at {rate:.1f} Hz; {CLIENTS} clients, bursts of {BURST}:")
    print(f"  {tally['answered']} of {total} answered in {took:.1f} s")
    print(f"  {tally['invalid']} were invalid; {tally['wrong']} got an unexpected code")
    print(f"  a vehicle was called silent {silences} times")
    print(f"  memory {warm:.1f} MB after warm-up, {after:.1f} MB at the end ({growth:+.1%})")
    return tally["answered"] == total and not tally["wrong"] and not silences and growth < 0.1


def main():
    benchmarks = {"round-trip": round_trip, "load": load}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("benchmark", choices=benchmarks)
    run = benchmarks[parser.parse_args().benchmark]
    with private_domain(), own_graph() as graph:
        return 0 if run(graph) else 1


if __name__ == "__main__":
    sys.exit(main())
