"""Agents and their aircraft in one process. It does for each companion what its node does."""

import math
import random
from dataclasses import replace
from itertools import pairwise, starmap

import numpy as np

from ras_planner import Scenario, Target, Vehicle
from ras_planner.decentralized.messages import Failure
from ras_planner.decentralized.simulation import Simulation
from ras_planner.decentralized.targets import PackedTargets
from ras_planner.errors import PlanningError
from ras_planner.mission.onboard.companion import Companion
from ras_planner.mission.onboard.tasks import Follow, Solve
from ras_planner.mission.telemetry.contacts import Contact, Contacts
from ras_planner.mission.telemetry.locator import Locator
from ras_planner.mission.telemetry.own_frame import OwnFrame
from ras_planner.mission.telemetry.samples import Sample
from ras_planner.sim.fleet import make_fleet
from ras_planner.sim.smooth_path import SmoothPath
from support.missions.world import ITERATIONS, PLANNING_OVERHEAD, STEP, Setup
from support.tour_flights import path_of

RADIUS = 50.0


def field(seed, vehicles=4, targets=20):
    """Vehicles a, b, c... in a row from west to east, with targets to their north."""
    rng = random.Random(seed)
    fleet = [
        Vehicle("abcdefgh"[i], 500 * i, 0, math.pi / 2, RADIUS, speed=20) for i in range(vehicles)
    ]
    width = 500 * vehicles / targets
    places = [(width * (i + rng.random()) - 250, rng.uniform(250, 600)) for i in range(targets)]
    return Scenario(fleet, [Target(f"t{i}", x, y) for i, (x, y) in enumerate(places)])


def passes(track, target, within):
    """Return how often a track of (x, y) rows comes within so many metres of a target."""
    places = _places(track) - complex(target.x, target.y)
    starts, steps = places[:-1], np.diff(places)
    squares = np.maximum(np.abs(steps) ** 2, 1e-18)  # A parked vehicle takes no step.
    shares = np.clip(-(starts * steps.conj()).real / squares, 0, 1)
    near = np.abs(starts + shares * steps) <= within
    return int(np.count_nonzero(np.diff(near, prepend=False) & near))


def _places(track):
    """Return a track as x + iy."""
    return np.fromiter(starmap(complex, track), complex, len(track))


class AgentWorld(Simulation):
    """`tracks` hold rows of (x, y) as truly flown, and `paths` each (time, tour) that was given."""

    def __init__(self, scenario, links=None, chain=False, **settings):
        self.setup = Setup(scenario, **{"algorithm": "mva", "time_limit": 0.2} | settings)
        self.targets = list(scenario.targets)
        self.aircraft = {n: each.aircraft for n, each in make_fleet(scenario, "kinematic").items()}
        self.companions = {}
        self.tracks = {name: [] for name in self.aircraft}
        self.paths = {name: [] for name in self.aircraft}
        self.visits = []  # (target's id, vehicle) each time that an agent counted one
        self.logs = []  # (level, text)
        self.rounds = set()  # Those that any agent has published in
        self.silent = set()  # Vehicles that send no reports...
        self.frozen = set()  # ...and those that do not move
        self.glitches = {}  # By vehicle: where its next report puts it
        self.late_by = {}  # By vehicle: extra seconds that its next search takes
        self._searches = []
        self._steps = 0
        self._moved_at = 0.0  # When an aircraft last flew
        super().__init__(scenario, build_tour=None, links=links)
        if chain:
            self.connect(pairwise(self.aircraft))

    def boot(self, name):
        agent = super().boot(name)
        contacts = Contacts(self.setup.file.origin, simulated_time=True)
        contacts.timeout = self.setup.setting("silence_timeout")
        contacts.by_name = {name: Contact(Locator(OwnFrame()), f"/{name}/odom")}
        contacts.by_name[name].expect_speed(self.setup.limit(name, "speed"))

        def log(level, text):
            self.logs.append((level, text))
            if " has visited " in text:
                self.visits += [(target, name) for target in text.split("'")[1::2]]

        self.companions[name] = Companion(agent, self.setup, contacts, log)
        self.companions[name].set_shared(PackedTargets.of(self.targets))
        return agent

    def kill(self, name):
        del self.agents[name], self.companions[name]

    def set_targets(self, targets, **options):
        self.targets = list(targets)
        for companion in self.companions.values():
            companion.set_shared(PackedTargets.of(targets), **options)

    def reconfigure(self, names=None, **changes):
        for name in names or self.companions:
            self.companions[name].reconfigure(self.setup.changed(**changes))

    def call(self, name, request=None, targets=None):
        ticket = self.ask(name, request, targets)
        assert self.run(60, lambda: ticket in self.answers), "the round hangs"
        return self.answers[ticket]

    def run(self, seconds, until=lambda: False):
        end = self.now + seconds
        while self.now < end and not until():
            self.step()
        return until()

    def run_to_end(self):
        """Run until every aircraft has been parked for longer than any round would wait."""
        began = self.now
        ended = self.run(900, lambda: self.now >= max(began, self._moved_at) + 15)
        assert ended, "the mission does not end"

    def flown(self):
        return sum(np.abs(np.diff(_places(track))).sum() for track in self.tracks.values())

    def step(self):
        super().step()
        while (self._steps + 1) * STEP <= self.now + 1e-9:
            self._steps += 1
            for name in self.aircraft:
                self._fly(name, self._steps * STEP)
        for search in [search for search in self._searches if search[0] <= self.now]:
            self._searches.remove(search)
            search[1].solved(*search[2:])

    def poll(self, name):
        for task in self.companions[name].poll(self.now):
            if isinstance(task, Solve):
                self._solve(name, task)
            elif isinstance(task, Follow):
                tour = task.published and task.published.present_tours[name]
                self.paths[name].append((self.now, tour))
                self.rounds.add(self.agents[name].attempt.round.id)
                self.aircraft[name].follow(path_of(tour) if tour else SmoothPath([]))
            else:
                self.carry_out(name, task)

    def _solve(self, name, task):
        task.attempt.options = replace(task.attempt.options, iterations=ITERATIONS)
        seconds = PLANNING_OVERHEAD + self.late_by.pop(name, 0.0)
        try:
            result = task.run()
            seconds += result.search_seconds
        except PlanningError as error:
            self.errors.append(error)
            result = Failure.of(error)
        self._searches.append((self.now + seconds, self.companions[name], task, result))

    def _fly(self, name, time):
        aircraft = self.aircraft[name]
        if not (aircraft.parked or name in self.frozen):
            aircraft.fly(STEP)
            self._moved_at = time
        state = aircraft.state
        self.tracks[name].append((state.x, state.y))
        if name not in self.companions:
            return
        contacts = self.companions[name].flight.contacts
        contacts.set_clock(time)
        if name not in self.silent and self._steps % 2:
            x, y = self.glitches.pop(name, state[:2])
            velocity = (state.speed * math.cos(state.course), state.speed * math.sin(state.course))
            contacts.hear(name, Sample(time, x, y, state.z, state.yaw, velocity))
        contacts.tick(time, STEP)


def under_way(scenario, seconds=20, **options):
    world = AgentWorld(scenario, **options)
    if not world.setup.setting("auto_replan"):
        world.run(1)
        world.call("a")
    assert world.run(30, lambda: all(world.paths.values()))
    world.run(seconds)
    return world
