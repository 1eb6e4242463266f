"""A fleet of agents in one process, on simulated time, over links that can be made to fail."""

import heapq
import itertools
import math
import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from ras_planner.decentralized.effects import Answer, Build, Effect, Outcome, Publish, Send
from ras_planner.decentralized.messages import Failure, Message, Report, Request
from ras_planner.decentralized.protocol import Agent
from ras_planner.decentralized.rules import Rules
from ras_planner.decentralized.targets import PackedTargets
from ras_planner.errors import PlanningError, RoundError
from ras_planner.model import Plan, Scenario

TourBuilder = Callable[[Scenario], Plan]


@dataclass(frozen=True)
class LinkFaults:
    """Chances for each message and recipient. Delays vary up to `delay`, which reorders."""

    loss: float = 0.0
    duplication: float = 0.0
    delay: float = 0.0
    seed: int = 0


class Simulation:
    """`build_tour` plans a scenario of one vehicle and the targets of its tree."""

    def __init__(
        self,
        scenario: Scenario,
        build_tour: TourBuilder,
        links: LinkFaults | None = None,
        rules: Rules | None = None,
    ) -> None:
        self.now = 0.0
        self.rules = rules or Rules(tuple(vehicle.id for vehicle in scenario.vehicles))
        self.agents: dict[str, Agent] = {}  # A test crashes an agent by deleting it.
        self.published: dict[str, Publish] = {}
        self.answers: dict[int, Outcome | Failure] = {}
        self.errors: list[PlanningError] = []  # Raised by build_tour
        self._scenario = scenario
        self._build_tour = build_tour
        self._links = links or LinkFaults()
        self._random = random.Random(self._links.seed)
        self._serial = itertools.count(1)
        self._in_flight: list[tuple[float, int, str, Message]] = []
        self._next_tick = 0.0
        self._in_range: set[frozenset[str]] | None = None
        shared = PackedTargets.of(scenario.targets, roster=self.rules.roster)
        for name in self.rules.roster:
            self.boot(name).set_shared(shared)

    def connect(self, pairs: Iterable[tuple[str, str]] | None) -> None:
        """From now on only these pairs of agents hear each other; with None, as at first, all."""
        self._in_range = None if pairs is None else {frozenset(pair) for pair in pairs}

    def in_range(self, one: str, other: str) -> bool:
        return self._in_range is None or frozenset((one, other)) in self._in_range

    def boot(self, name: str) -> Agent:
        """Start an agent afresh: it knows its position, and no targets."""
        index = self.rules.index[name]
        vehicle = self._scenario.vehicles[index]
        agent = self.agents[name] = Agent(name, self.rules, next(self._serial))
        agent.set_vehicle(replace(vehicle, altitude=self._scenario.altitude_of(index)))
        return agent

    def ask(
        self, name: str, request: Request | None = None, targets: PackedTargets | None = None
    ) -> int:
        """Call an agent, and return the key under which `answers` will hold its answer."""
        ticket = next(self._serial)
        self.agents[name].ask(ticket, request or Request(), targets)
        self.poll(name)
        return ticket

    def step(self) -> None:
        """Move on to the next deliveries, or to the agents' next tick."""
        self.now = min(self._next_tick, self._in_flight[0][0] if self._in_flight else math.inf)
        woken: set[str] = set()
        if self.now == self._next_tick:
            self._next_tick += self.rules.beat / 2
            woken.update(self.agents)
        while self._in_flight and self._in_flight[0][0] <= self.now:
            _, _, to, message = heapq.heappop(self._in_flight)
            if to in self.agents:
                self.agents[to].receive(message)
                woken.add(to)
        for name in sorted(woken):
            self.poll(name)

    def transmit(self, sender: str, to: str, message: Message) -> None:
        links = self._links
        chance = self._random.random
        for _ in range(1 + (chance() < links.duplication)):
            if chance() >= links.loss:
                self.deliver(to, message, links.delay * chance())

    def deliver(self, to: str, message: Message, delay: float = 0.0) -> None:
        heapq.heappush(self._in_flight, (self.now + delay, next(self._serial), to, message))

    def poll(self, name: str) -> None:
        for effect in self.agents[name].poll(self.now):
            self.carry_out(name, effect)

    def carry_out(self, name: str, effect: Effect) -> None:
        if isinstance(effect, Send):
            for to in [effect.to] if effect.to else self.rules.roster:
                if to != name and self.in_range(name, to):
                    self.transmit(name, to, effect.message)
        elif isinstance(effect, Publish):
            self.published[name] = effect
        elif isinstance(effect, Answer):
            self.answers.update(dict.fromkeys(effect.tickets, effect.result))
        elif isinstance(effect, Build):
            self.agents[name].built(effect.round, self._build(effect))
            self.poll(name)

    def _build(self, job: Build) -> Report | Failure:
        alone = replace(self._scenario, vehicles=[job.vehicle], targets=job.targets.unpack())
        try:
            return Report.of(job.round, self._build_tour(alone))
        except PlanningError as error:
            self.errors.append(error)
            return Failure.of(error)


def run_round(scenario: Scenario, build_tour: TourBuilder) -> Outcome:
    """Run one round over perfect links, or raise the PlanningError that stopped it."""
    simulation = Simulation(scenario, build_tour)
    ticket = simulation.ask(scenario.vehicles[0].id)
    while ticket not in simulation.answers and not simulation.errors:
        simulation.step()
    if simulation.errors:
        raise simulation.errors[0]
    answer = simulation.answers[ticket]
    if isinstance(answer, Failure):
        raise RoundError(answer.text)
    return answer
