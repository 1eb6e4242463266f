"""Time, messages and bytes of decentralized rounds between real vehicle_agent processes.

Time runs from the service call to its answer, with no refinement. Messages and bytes are what
the agents hand to DDS during a round, beacons and repeats included; a broadcast counts once.
Agents that hear only their neighbours in a line are called at its two ends in turn.
"""

import argparse
import os
import re
import statistics
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from itertools import pairwise
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

from namespaces import HUB, Network
from scenarios import KINDS, spaced

from ras_planner import Scenario, plan
from ras_planner.decentralized.slabs import chain_order
from ras_planner.ros.common.isolation import private_domain

sys.path.append(str(Path(__file__).parents[1] / "test"))

from support.agents import AgentFleet
from support.ros import Graph, wait_until

START_UP = 300.0  # seconds for all agents to start and find each other
TRAFFIC = re.compile(r"round over: sent (\d+) messages, (\d+) bytes")

# UDP only, or the agents would talk through shared memory and bypass the bridge.
PROFILE = """<profiles xmlns="http://www.eprosima.com">
  <transport_descriptors><transport_descriptor>
    <transport_id>udp</transport_id><type>UDPv4</type>
  </transport_descriptor></transport_descriptors>
  <participant profile_name="bridge" is_default_profile="true"><rtps>
    <userTransports><transport_id>udp</transport_id></userTransports>
    <useBuiltinTransports>false</useBuiltinTransports>
    <builtin>
      <metatrafficUnicastLocatorList><locator/></metatrafficUnicastLocatorList>
      <initialPeersList>{peers}</initialPeersList>
    </builtin>
  </rtps></participant>
</profiles>
"""


class Case(NamedTuple):
    agents: int
    targets: int
    loss: int | None = None  # Percent, between network namespaces; None for loopback
    goal: float | None = None
    line: str = ""  # Only neighbours hear each other, in "x" or "roster" order; or else all do

    def scenario(self) -> Scenario:
        return KINDS["paper"](1) if self[:2] == (7, 50) else spaced(1, self.agents, self.targets)

    def order(self) -> list[int]:
        """Return the agents' roster indices along the line."""
        vehicles = list(self.scenario().vehicles)
        return [
            vehicles.index(v) for v in (chain_order(vehicles) if self.line == "x" else vehicles)
        ]

    def callers(self) -> list[int]:
        order = self.order()
        return [order[0], order[-1]] if self.line else order


CASES = {
    "small": Case(7, 50, goal=1.0),
    "large": Case(16, 10_000, goal=5.0),
    "lossy": Case(7, 50, loss=20),
    "chain": Case(8, 50, loss=0, line="x"),
    "lossy-chain": Case(8, 50, loss=10, line="x"),
    "shuffled-chain": Case(8, 50, loss=10, line="roster"),
}


def join_bridge(case: Case, folder: Path) -> Network:
    pairs = [set(pair) for pair in pairwise(case.order())] if case.line else None
    network = Network(case.agents, case.loss, pairs)
    peers = "".join(
        f"<locator><udpv4><address>{address}</address></udpv4></locator>"
        for address in [HUB, *network.addresses]
    )
    profile = folder / "bridge.xml"
    profile.write_text(PROFILE.format(peers=peers))
    library = "FASTRTPS" if os.environ.get("ROS_DISTRO") == "jazzy" else "FASTDDS"
    os.environ[f"{library}_DEFAULT_PROFILES_FILE"] = str(profile)
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "SYSTEM_DEFAULT"
    return network


def traffic(fleet: AgentFleet) -> tuple[int, int]:
    """Return the messages and bytes of all rounds so far, once the last has ended everywhere."""

    def logs() -> list[str]:
        outputs = [agent.output for agent in fleet.processes.values()]
        ended = all(text.rfind("round over") > text.rfind(": published") for text in outputs)
        return outputs if ended else []

    rows = TRAFFIC.findall("".join(wait_until(logs, "the round's end")))
    return sum(int(row[0]) for row in rows), sum(int(row[1]) for row in rows)


def measure(
    fleet: AgentFleet, callers: list[int], rounds: int
) -> tuple[list[float], int, float, float]:
    """Return each round's time, how many gave MVA's plan, and mean messages and bytes."""
    central = [list(tour.targets) for tour in plan(fleet.scenario, "mva").tours]
    fleet.call(algorithm="mva")
    before, times, equal = traffic(fleet), [], 0
    for index in range(rounds):
        began = time.perf_counter()
        response = fleet.call(fleet.names[callers[index % len(callers)]], algorithm="mva")
        times.append(time.perf_counter() - began)
        equal += [tour.target_ids for tour in response.plan.tours] == central
        after = traffic(fleet)
    return times, equal, (after[0] - before[0]) / rounds, (after[1] - before[1]) / rounds


def run(case: Case, rounds: int) -> bool:
    with tempfile.TemporaryDirectory() as folder, private_domain():
        network = None if case.loss is None else join_bridge(case, Path(folder))
        graph = Graph(folder)
        try:
            fleet = AgentFleet(graph, case.scenario())
            for index, name in enumerate(fleet.names):
                with network.inside(index) if network else nullcontext():
                    fleet.start(name)
            fleet.wait_for_all(START_UP)
            times, equal, messages, size = measure(fleet, case.callers(), rounds)
        finally:
            graph.close()
    links = "loopback"
    if network:
        packets = network.packets()
        lost = packets.lost / packets.in_range
        links = f"namespaces, {lost:.0%} of {packets.in_range:,} packets lost"
        if case.line:
            links += f", line in {case.line} order, {packets.out_of_range:,} packets out of range"
    median = statistics.median(times)
    print(
        f"| {case.agents} | {case.targets:,} | {links} | {median:.2f} | {max(times):.2f} | "
        f"{case.goal or '-'} | {messages:,.0f} | {size:,.0f} | {equal} of {rounds} |",
        flush=True,
    )
    return equal == rounds and (case.goal is None or median < case.goal)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", choices=CASES, action="append", help="default: all")
    parser.add_argument("--rounds", type=int, default=10)
    arguments = parser.parse_args()
    print("| Agents | Targets | Links | Median s | Most s | Goal s | Messages | Bytes | As MVA |")
    print("|---" * 9 + "|", flush=True)
    met = True
    for name in arguments.case or CASES:
        case = CASES[name]
        if case.loss is not None and os.geteuid():
            print(f"skipped {name}: network namespaces need root", file=sys.stderr)
            continue
        # A process reads its DDS profile only once, and has no way back from the namespaces.
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            met &= process.submit(run, case, arguments.rounds).result()
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
