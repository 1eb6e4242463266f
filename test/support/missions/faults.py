"""A seeded mission, and the things that go wrong in it."""

import cmath
import math
import random
from dataclasses import dataclass, field, replace

from ras_planner import Scenario, Target, Vehicle, Wind, Zone
from support.missions.world import STEP, Setup, World
from support.terrain import Hills

SIDE = 1100.0
FAULTY_SECONDS = 110.0
LONGEST_MISSION = 4000.0
STRONGEST_WIND = 7.0  # m/s: two fifths of the slowest vehicle's speed
WIND_KNOWN_WITHIN = 12.0  # Seconds, which the estimates' filter takes
ALGORITHMS = ["refine"] * 4 + ["mva", "decentralized", "sva"]


@dataclass
class History:
    """What was done to a mission, for the judge. A spell is (from, until)."""

    events: list = field(default_factory=list)  # (time, text)
    zones: dict = field(default_factory=dict)  # By zone: its spell
    blind: dict = field(default_factory=dict)  # By vehicle: spells in which nobody could steer it
    jumps: dict = field(default_factory=dict)  # By vehicle: the times at which it was moved
    targets: dict = field(default_factory=dict)  # Those wanted at the end, by id
    ended: bool = False
    hills: Hills | None = None


def place(rng):
    return rng.uniform(0, SIDE), rng.uniform(0, SIDE)


def zone_at(rng, name, x, y, size):
    if rng.random() < 0.5:
        return Zone(name, center=(x, y), radius=size)
    turn = cmath.rect(1, rng.uniform(0, math.pi))
    half_width = size * rng.uniform(0.15, 1)
    corners = [
        complex(x, y) + turn * complex(a * size, b * half_width)
        for a, b in ((1, 1), (-1, 1), (-1, -1), (1, -1))
    ]
    return Zone(name, [(corner.real, corner.imag) for corner in corners])


def seeded_setup(rng):
    algorithm = rng.choice(ALGORITHMS)
    searches = algorithm == "refine"
    radius = rng.uniform(50, 90)
    fleet = [
        Vehicle(
            f"v{index}",
            *place(rng),
            rng.uniform(0, math.tau),
            radius * rng.choice([1, 1, 1.2]),
            speed=rng.uniform(18, 28),
            max_range=rng.uniform(2500, 6000) if searches and rng.random() < 0.5 else None,
        )
        for index in range(1 if algorithm == "sva" else rng.randint(1, 3))
    ]
    targets = [Target(f"t{index}", *place(rng)) for index in range(rng.randint(4, 10))]
    if searches:
        targets[0] = replace(targets[0], vehicles=[rng.choice(fleet).id], priority=1)
        targets[1] = replace(targets[1], yaw=rng.uniform(0, math.tau))
    zones = [
        zone_at(rng, f"z{index}", *place(rng), rng.uniform(40, 110))
        for index in range(rng.randint(0, 3))
    ]
    zones = [
        z for z in zones if all(math.dist(z.center or z.polygon[0], v.end) > 380 for v in fleet)
    ]
    fence = (
        Zone("fence", center=(SIDE / 2, SIDE / 2), radius=SIDE + 100)
        if rng.random() < 0.3
        else None
    )
    # The last vehicle has a layer of its own waiting, and joins only if a fault lists it.
    spare = Vehicle("spare", -200, rng.uniform(0, SIDE), 0, radius, speed=20)
    scenario = Scenario(
        [*fleet, spare], targets, keep_out=zones, geofence=fence, clearance=rng.uniform(8, 30)
    )
    return Setup(
        scenario,
        [vehicle.id for vehicle in fleet],
        algorithm=algorithm,
        objective=rng.choice(["total", "makespan"]) if searches else "total",
        time_limit=rng.choice([0.3, 1.0, 3.0]),
    )


def seeded_wind(rng):
    return Wind(rng.uniform(0, STRONGEST_WIND), rng.uniform(0, 360))


def seeded_hills(rng, path):
    hills = [(*place(rng), rng.uniform(15, 45), rng.uniform(350, 600)) for _ in range(2)]
    return Hills(hills, path)


def outdoors(rng, setup, hills):
    """Add a wind, and perhaps hills and batteries that need several sorties."""
    changes = {"wind": seeded_wind(rng), **(hills.settings if hills else {})}
    if setup.setting("algorithm") == "refine" and rng.random() < 0.6:
        changes["vehicles"] = [
            replace(each, max_range=rng.uniform(2800, 4500), turnaround=rng.uniform(5, 40))
            for each in setup.file.vehicles
        ]
    return setup.changed(**changes)


def with_surveys(rng, setup):
    """Put a footprint, a line and an area in the place of all but two targets."""
    x, y = place(rng)
    width, depth = rng.uniform(250, 500), rng.uniform(100, 250)
    corners = [(x, y), (x + width, y), (x + 0.8 * width, y + depth), (x, y + depth)]
    jobs = [
        Target("disc", *place(rng), radius=rng.uniform(30, 200)),
        Target(
            "line", line=[place(rng) for _ in range(rng.randint(2, 3))], radius=rng.uniform(0, 30)
        ),
        Target("area", area=corners, spacing=rng.uniform(40, 70), run_in=rng.choice([0, 40])),
    ]
    setup.settings["algorithm"] = "refine"
    return setup.changed(targets=[*setup.file.targets[:2], *jobs])


class FaultyMission:
    """`in_weather` adds wind that changes, hills and sorties. `surveys` adds lines and areas."""

    def __init__(self, seed, folder, in_weather=False, surveys=False):
        self.rng = rng = random.Random(seed)
        self.in_weather = in_weather
        noise = rng.choice([0.0, 0.0, 0.1])
        setup = seeded_setup(rng)
        if surveys:
            setup = with_surveys(rng, setup)
        hilly = in_weather and rng.random() < 0.4
        hills = seeded_hills(rng, folder / f"hills-{seed}.tif") if hilly else None
        self.world = World(
            outdoors(rng, setup, hills) if in_weather else setup,
            folder / f"mission-{seed}.json",
            reports_every=rng.choice([1, 2, 2, 5, 10]),
            noise=noise,
            velocities=bool(noise) or rng.random() < 0.7,
            seed=seed,
            wind_noise=rng.choice([0.1, 0.5, 1.0]) if in_weather else None,
        )
        scenario = self.world.setup.file
        zones = [*scenario.keep_out, *([scenario.geofence] if scenario.geofence else [])]
        self.history = History(
            zones=dict.fromkeys(zones, (0.0, math.inf)),
            blind={name: [] for name in self.world.aircraft},
            jumps={name: [] for name in self.world.aircraft},
            targets={target.id: target for target in scenario.targets},
            hills=hills,
        )
        self._back_at = math.inf

    def fly(self):
        world, rng = self.world, self.rng
        of_links = [self.glitch, self.silence, self.late_plan, self.clock_jump, self.relocation]
        of_zones = [self.new_zone, self.new_zone, self.lifted_zone]
        of_work = [self.new_targets, self.removed_target, self.change_of_fleet, self.request]
        faults = [*of_links, *of_zones, *of_work, self.restart]
        if self.in_weather:
            faults += [self.new_wind] * 4 + [self.wild_estimates]
        seconds = FAULTY_SECONDS * (2 if self.in_weather else 1)
        world.run(30, lambda: world.plans)
        for time in sorted(rng.uniform(0, seconds) for _ in range(rng.randint(3, 9))):
            self._run_until(time)
            fault = rng.choice(faults)
            if text := fault():
                self.history.events.append((world.time, text))
        self._run_until(world.time if self._back_at == math.inf else self._back_at)
        spells = [until for spells in self.history.blind.values() for _, until in spells]
        self._run_until(max([world.time, *filter(math.isfinite, spells)]) + 12)
        self.history.ended = world.run(LONGEST_MISSION, world.has_ended)
        world.close()
        return self

    def glitch(self):
        name, rng = self._someone(), self.rng
        jump = cmath.rect(10 ** rng.uniform(2.1, 3.8), rng.uniform(0, math.tau))
        wrong = {"x": jump.real, "y": jump.imag, "speed": 670_000.0, "time": rng.uniform(-500, 500)}
        kinds = rng.choice([["x", "y"], ["x", "y"], ["speed"], ["time"], list(wrong)])
        radio = self.world.radios[name]
        radio.glitch = {kind: wrong[kind] for kind in kinds}
        radio.glitch_until = self.world.time + rng.uniform(0.1, 0.9)
        return f"{name} reports wrong {radio.glitch} until {radio.glitch_until:.1f}"

    def silence(self):
        if self._has_just_jumped():
            return None
        name, rng = self._someone(), self.rng
        radio = self.world.radios[name]
        radio.down_until = max(
            radio.down_until, self.world.time + rng.choice([2, 4, 8, 30, 70, math.inf])
        )
        radio.deaf = rng.random() < 0.5
        self._blind([name], radio.down_until)
        return f"{name} is {'cut off' if radio.deaf else 'unheard'} until {radio.down_until:.1f}"

    def new_wind(self):
        wind = seeded_wind(self.rng)
        self.world.set_wind(wind)
        self._blind(self.world.aircraft, self.world.time + WIND_KNOWN_WITHIN)
        return f"the wind is now {wind}"

    def wild_estimates(self):
        name, rng = self._someone(), self.rng
        error = cmath.rect(10 ** rng.uniform(1, 3), rng.uniform(0, math.tau))
        radio = self.world.radios[name]
        radio.wind_error = (error.real, error.imag)
        radio.wind_error_until = self.world.time + rng.uniform(1, 3)
        return f"{name}'s wind is out by {abs(error):.0f} m/s until {radio.wind_error_until:.1f}"

    def late_plan(self):
        self.world.next_plan_late_by = self.rng.uniform(0.3, 4)
        return f"the next plan is {self.world.next_plan_late_by:.1f} s late" + (
            self.new_targets() or ""
        )

    def new_zone(self):
        world, rng = self.world, self.rng
        state = world.aircraft[self._someone()].state
        size = rng.uniform(40, 140)
        ahead = cmath.rect(size + rng.uniform(-40, 350), state.course + rng.gauss(0, 0.3))
        x, y = (state.x + ahead.real, state.y + ahead.imag) if rng.random() < 0.8 else place(rng)
        zone = zone_at(rng, f"new{len(self.history.zones)}", x, y, size)
        self.history.zones[zone] = (world.time, math.inf)
        world.reconfigure(keep_out=[*world.setup.file.keep_out, zone])
        return f"new zone {zone}"

    def lifted_zone(self):
        zones = list(self.world.setup.file.keep_out)
        if not zones:
            return None
        zone = zones.pop(self.rng.randrange(len(zones)))
        self.history.zones[zone] = (self.history.zones[zone][0], self.world.time)
        self.world.reconfigure(keep_out=zones)
        return f"zone {zone.id} is lifted"

    def new_targets(self):
        if not self.world.control:
            return None
        names = [f"n{len(self.history.events)}_{i}" for i in range(self.rng.randint(1, 3))]
        added = [Target(name, *place(self.rng)) for name in names]
        self.world.update_targets(add=added)
        self.history.targets |= {target.id: target for target in added}
        return f" new targets {names}"

    def removed_target(self):
        if not self.world.control or not self.history.targets:
            return None
        name = self.rng.choice(sorted(self.history.targets))
        self.world.update_targets(remove=[name])
        del self.history.targets[name]
        return f"target {name} is removed"

    def restart(self):
        if not self.world.control or self._has_just_jumped():
            return None
        self.world.kill_planner()
        self._back_at = self.world.time + self.rng.choice([1, 3, 10, 10, 40, 40, 320])
        # It then waits to hear everyone, for as long as the timeout if one is silent.
        self._blind(self.world.aircraft, self._back_at + 5.5)
        return f"the planner is down until {self._back_at:.1f}"

    def clock_jump(self):
        jump = self.rng.choice([-1, 1]) * 10 ** self.rng.uniform(0, 2.8)
        self.world.clock_offset += jump
        return f"the clock jumps by {jump:.1f} s"

    def relocation(self):
        name = self._someone()
        airframe = self.world.aircraft[name].airframe
        state = airframe.state
        x, y = place(self.rng)
        # Nothing could tell a jump from a flight, if both fell in one silence.
        unseen = not self.world.control or self.world.time < self.world.radios[name].down_until
        if unseen or not state.speed or math.dist((x, y), state[:2]) < 200:
            return None
        airframe.state = state._replace(x=x, y=y)
        self.history.jumps[name].append(self.world.time)
        self._blind([name], self.world.time + 8)  # To be believed, and then to stand its trial
        return f"{name} is moved to ({x:.0f}, {y:.0f})"

    def change_of_fleet(self):
        ids = list(self.world.setup.ids)
        unlisted = [name for name in self.world.aircraft if name not in ids]
        if self.world.setup.setting("algorithm") == "sva":
            return None
        if unlisted and (len(ids) == 1 or self.rng.random() < 0.5):
            name = self.rng.choice(unlisted)
            ids.insert(0, name)
            if name == "spare" and self.rng.random() < 0.4:
                self.world.radios[name].down_until = math.inf
            self._blind([name], self.world.time + 5.5)
        else:
            name = ids.pop(self.rng.randrange(len(ids)))
            self._blind([name], self.world.time + 15)
        self.world.reconfigure(ids=ids)
        return f"vehicles are now {ids}"

    def request(self):
        if self.world.control:
            self.world.request_plan()
            return "a plan is asked for"
        return None

    def _has_just_jumped(self):
        """A silence that began now would hide the jump, which is not yet believed."""
        return any(self.world.time - 2 < at for each in self.history.jumps.values() for at in each)

    def _someone(self):
        return self.rng.choice(self.world.setup.ids)

    def _blind(self, names, until):
        for name in names:
            self.history.blind[name].append((self.world.time, until))

    def _run_until(self, time):
        while self.world.time < time - STEP / 2:
            self.world.step()
            if self.world.time >= self._back_at - STEP / 2:
                self._back_at = math.inf
                self.world.start_planner()
