"""Seeded scenarios and checks for decentralized rounds."""

import random
from functools import partial

from ras_planner import Scenario, Target, Vehicle, plan
from ras_planner.decentralized.simulation import Simulation

LAYOUTS = (
    "uniform",
    "grid",
    "collinear",
    "equal x",
    "empty slabs",
    "shared bases",
    "boundary",
    "one vehicle",
    "coincident",
    "utm",
)
# Far past any timeout of the protocol: a round still going by then has hung.
HUNG = 600.0

mva = partial(plan, algorithm="mva")


def seeded_scenario(seed, layout=None, vehicles=None, targets=None):
    rng = random.Random(seed)
    layout = layout or LAYOUTS[seed % len(LAYOUTS)]
    n = 1 if layout == "one vehicle" else vehicles or rng.randint(2, 7)
    m = rng.randint(0, 40) if targets is None else targets
    bases, points = _layout(rng, layout, n, m)
    names = rng.sample(range(100), n)
    return Scenario(
        [
            Vehicle(f"v{name}", x, y, rng.uniform(-3, 3), rng.choice([20, 50, 150]))
            for name, (x, y) in zip(names, bases, strict=True)
        ],
        [Target(f"t{index}", x, y) for index, (x, y) in enumerate(points)],
    )


def _layout(rng, layout, n, m):
    def anywhere(count, x=0, y=0):
        return [(x + rng.uniform(0, 5000), y + rng.uniform(0, 5000)) for _ in range(count)]

    bases, points = anywhere(n), anywhere(m)
    if layout == "grid":
        cells = rng.sample([(300 * i, 300 * j) for i in range(7) for j in range(7)], n + m)
        return cells[:n], cells[n:]
    if layout == "collinear":
        dx, dy = rng.choice([(100, 0), (0, 100), (100, 100), (30.1, -70.7)])
        line = [(dx * step, dy * step) for step in rng.sample(range(60), n + m)]
        return line[:n], line[n:]
    if layout == "equal x":
        return [(2500, y) for _, y in bases], [(rng.choice([x, 2500]), y) for x, y in points]
    if layout == "empty slabs":
        return bases, anywhere(m, x=rng.choice([-6000, 6000]))
    if layout == "shared bases":
        return rng.choices(bases[:2], k=n), points
    if layout == "boundary":
        return bases, [(rng.choice(bases)[0], y) for _, y in points[1:]] + bases[:m][:1]
    if layout == "coincident":
        return rng.choices(bases, k=n), rng.choices(bases + points[:5], k=m)
    if layout == "utm":
        return anywhere(n, 5e5, 6e6), anywhere(m, 5e5, 6e6)
    return bases, points


def line_of(count, targets=12):
    """Vehicles a, b, c... from west to east, with targets spread along them."""
    rng = random.Random(count)
    return Scenario(
        [Vehicle("abcdefgh"[i], 1000 * i, 0, 0, 50) for i in range(count)],
        [
            Target(f"t{i}", 1000 * count * i / targets - 500, rng.uniform(200, 700))
            for i in range(targets)
        ],
    )


def run_until(simulation, condition):
    deadline = simulation.now + HUNG
    while not condition():
        assert simulation.now < deadline, "the round hangs"
        simulation.step()


def run_for(simulation, seconds):
    end = simulation.now + seconds
    run_until(simulation, lambda: simulation.now >= end)


def settle(simulation, ticket=None):
    """Run until the caller has its answer and every agent has been at rest for a while."""
    run_until(simulation, lambda: ticket is None or ticket in simulation.answers)
    busy_at = simulation.now

    def rested():
        nonlocal busy_at
        if any(agent.active_round for agent in simulation.agents.values()):
            busy_at = simulation.now
        return simulation.now > busy_at + 0.5

    run_until(simulation, rested)
    return simulation.answers.get(ticket)


def flown(simulation, names=None):
    """Return, sorted, every target on the published paths of the living agents."""
    names = simulation.agents if names is None else names
    paths = [simulation.published[name] for name in names if name in simulation.published]
    return sorted(target for path in paths for target in path.tour.targets)


def ids(targets):
    return sorted(target.id for target in targets)


class Tapped(Simulation):
    """Records what is sent, and loses whatever `blocks(sender, to, message)` picks."""

    def __init__(self, scenario, build_tour=mva, **options):
        super().__init__(scenario, build_tour, **options)
        self.log = []
        self.blocks = lambda sender, to, message: False

    def transmit(self, sender, to, message):
        self.log.append((sender, to, message))
        if not self.blocks(sender, to, message):
            super().transmit(sender, to, message)
