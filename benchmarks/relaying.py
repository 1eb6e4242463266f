"""Messages and time of one simulated round, for several sets of links between 16 agents.

The fleet has been idle for ten seconds when the westernmost agent is called. Counting ends with
the answer. A message to all counts once, and is a delivery to each agent in range.
"""

import argparse
import random
import statistics
import sys
from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import pairwise

from scenarios import spaced

from ras_planner import Scenario, plan
from ras_planner.decentralized.messages import Failure, Message
from ras_planner.decentralized.simulation import LinkFaults, Simulation
from ras_planner.decentralized.slabs import chain_order

AGENTS = 16
TARGETS = 100
IDLE = 10.0  # seconds
DELAY = 0.005  # seconds, at the most, for one hop

Pairs = list[tuple[str, str]] | None
LINKS: dict[str, Callable[[list[str], random.Random], Pairs]] = {
    "mesh": lambda names, rng: None,
    "line": lambda names, rng: list(pairwise(names)),
    "ring": lambda names, rng: list(pairwise([*names, names[0]])),
    "star": lambda names, rng: [(names[-1], name) for name in names[:-1]],
    "shuffled": lambda names, rng: list(pairwise(rng.sample(names, len(names)))),
}
mva = partial(plan, algorithm="mva")


class Counted(Simulation):
    def __init__(self, scenario: Scenario, faults: LinkFaults) -> None:
        super().__init__(scenario, mva, faults)
        self.names = [vehicle.id for vehicle in chain_order(scenario.vehicles)]
        self.counts: Counter[str] = Counter()
        self._last: tuple[str, float, Message] | None = None

    def transmit(self, sender: str, to: str, message: Message) -> None:
        last = self._last
        self.counts["messages"] += (
            not last or last[:2] != (sender, self.now) or last[2] is not message
        )
        self._last = (sender, self.now, message)
        self.counts["deliveries"] += 1
        self.counts["far"] += abs(self.names.index(sender) - self.names.index(to)) > 1
        super().transmit(sender, to, message)


def one_round(links: str, loss: float, seed: int) -> tuple[float, Counter[str]]:
    scenario = spaced(seed, AGENTS, TARGETS)
    fleet = Counted(scenario, LinkFaults(loss, delay=DELAY, seed=seed))
    if pairs := LINKS[links](fleet.names, random.Random(seed)):
        fleet.connect(pairs)
    # Calls fall at any time between two idle beacons.
    while fleet.now < IDLE + random.Random(seed).random():
        fleet.step()
    fleet.counts.clear()
    began = fleet.now
    ticket = fleet.ask(fleet.names[0])
    while ticket not in fleet.answers:
        fleet.step()
    answer = fleet.answers[ticket]
    fleet.counts["equal"] += not isinstance(answer, Failure) and answer.tours == mva(scenario).tours
    return fleet.now - began, fleet.counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--links", choices=LINKS, action="append", help="default: all")
    parser.add_argument("--loss", type=float, action="append", help="default: 0 and 0.1")
    parser.add_argument("--rounds", type=int, default=10)
    arguments = parser.parse_args()
    rounds = arguments.rounds
    print(
        "| Links | Loss | Median s | Most s | Messages | Deliveries | Not to neighbours | As MVA |"
    )
    print("|---" * 8 + "|", flush=True)
    met = True
    for links in arguments.links or LINKS:
        for loss in arguments.loss or (0.0, 0.1):
            results = [one_round(links, loss, seed) for seed in range(rounds)]
            times = [seconds for seconds, _ in results]
            total: Counter[str] = sum((counts for _, counts in results), Counter())
            met &= total["equal"] == rounds
            print(
                f"| {links} | {loss:.0%} | {statistics.median(times):.2f} | {max(times):.2f} | "
                f"{total['messages'] / rounds:,.0f} | {total['deliveries'] / rounds:,.0f} | "
                f"{total['far'] / total['deliveries']:.0%} | {total['equal']} of {rounds} |",
                flush=True,
            )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
