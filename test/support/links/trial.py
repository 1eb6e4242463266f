"""A seeded mission whose targets and zones change in flight, over radios that fail."""

import math
import random
from collections import Counter
from itertools import pairwise

import numpy as np
import shapely

from ras_planner import Scenario, Target, Vehicle, Zone
from ras_planner.link.dialect import mav
from ras_planner.link.holds import LOWEST_HOLD
from ras_planner.mission.holding import FlightStage
from ras_planner.sim.autopilot.base import FlightMode
from support.links.radio import nth, place_of
from support.links.world import LinkedWorld, linked_setup
from support.missions.faults import zone_at

SIDE = 3500.0
VISITED_WITHIN = 15.0  # metres
LOSS = 0.2  # Each way
CUT_SHARE = 0.5
LONGEST_MISSION = 8000.0
LONGEST_HOLD = 1200.0
_TRANSFER = ("MISSION_COUNT", "MISSION_ITEM_INT", "MISSION_WRITE_PARTIAL_LIST")
_CHANGES = (*_TRANSFER, "COMMAND_LONG")
# An entry was avoidable if, for this many seconds on end, the radio was up and a disc beside the
# track was clear. The disc is so many turn radii wide.
CHANCE_SECONDS = 3.0
CHANCE_RADII = 1.35


def shape_of(zone):
    if zone.radius:
        return shapely.Point(zone.center).buffer(zone.radius, quad_segs=64)
    return shapely.Polygon(zone.polygon)


class Trial:
    """Even seeds fly PX4, and odd ones ArduPlane. It changes something `changes` times at most."""

    def __init__(self, seed, changes=14):
        self.random = rng = random.Random(seed)
        self.autopilot = ("px4", "ardupilot")[seed % 2]
        self.changes = changes
        self.events = []
        self.faults = []
        self.nearest = math.inf  # To a zone
        self.widest_miss = 0.0
        self.counts = Counter()
        self.seconds = []  # That each replacement took which succeeded
        radius = rng.uniform(70, 100)
        fleet = [
            Vehicle(f"v{n}", 150.0 * n, -500.0, math.pi / 2, radius, speed=rng.uniform(18, 24))
            for n in range(rng.choice([1, 1, 1, 2]))
        ]
        zones = [self._zone(f"z{n}") for n in range(rng.randint(3, 6))]
        edge = [(-1200, -1800), (SIDE + 600, -1800), (SIDE + 600, SIDE + 600), (-1200, SIDE + 600)]
        self.zones = {zone: [0.0, math.inf] for zone in zones}
        self.targets = {f"t{n}": (self._free_place(), 0.0) for n in range(rng.randint(5, 8))}
        scenario = Scenario(
            fleet,
            [Target(name, *place) for name, (place, _) in self.targets.items()],
            keep_out=zones,
            geofence=Zone("fence", edge),
            clearance=rng.uniform(20, 35),
            origin=(rng.uniform(-60, 60), rng.uniform(-170, 170)),
        )
        self.world = LinkedWorld(linked_setup(scenario), self.autopilot, LOSS, seed)
        self._holds = {}
        self._free_at = 0.0  # When no vehicle was last held
        self._swaps = dict.fromkeys(self.world.fleet)

    def fly(self):
        world = self.world
        while world.time < LONGEST_MISSION and not world.has_ended():
            for _ in range(20):
                world.step()
                self._watch_swaps()
            self._check_missions()
            if world.time - self._free_at > LONGEST_HOLD:
                break
            if self.changes and self._can_change() and self.random.random() < 0.7:
                self.changes -= 1
                self._change()
        if not world.has_ended():
            self._fault("stuck", "the mission does not end")
        self._judge()
        return self

    def _fault(self, kind, text):
        if not any(kind == known for known, _ in self.faults):
            self.faults.append((kind, f"{self.autopilot}, at {self.world.time:.0f} s: {text}"))

    def _zone(self, name):
        rng = self.random
        return zone_at(
            rng, name, rng.uniform(0, SIDE), rng.uniform(400, SIDE), rng.uniform(80, 350)
        )

    def _free_place(self):
        while True:
            place = (self.random.uniform(0, SIDE), self.random.uniform(200, SIDE))
            if all(shape_of(zone).distance(shapely.Point(place)) > 250 for zone in self.zones):
                return place

    def _can_change(self):
        holdings = self.world.control.holdings.by_name.values()
        return self.world.is_settled() and any(each.fork is not None for each in holdings)

    def _change(self):
        world = self.world
        rng = self.random
        standing = list(world.setup.file.keep_out)
        roll = rng.random()
        if roll < 0.15 and standing:
            self.zones[gone := rng.choice(standing)][1] = world.time
            world.reconfigure(keep_out=[zone for zone in standing if zone is not gone])
        elif roll < 0.3 and (zone := self._harmless_zone()):
            self.zones[zone] = [world.time, math.inf]
            world.reconfigure(keep_out=[*standing, zone])
        elif roll < 0.55 and (zone := self._zone_across()):
            self.zones[zone] = [world.time, math.inf]
            self.counts["zones across"] += 1
            self.events.append((world.time, f"{zone.id} is laid across a mission"))
            world.reconfigure(keep_out=[*standing, zone])
        name = f"new{self.changes}"
        self.targets[name] = (self._free_place(), world.time)
        world.update_targets([Target(name, *self.targets[name][0])])
        self.events.append((world.time, f"{name} is added; {len(world.setup.file.keep_out)} zones"))

    def _harmless_zone(self):
        zone = self._zone(f"late{self.changes}")
        places = [place for place, _ in self.targets.values()]
        parts = [shapely.MultiPoint(places)]
        for vehicle in self.world.fleet.values():
            parts.append(self._line_ahead(vehicle))
        return zone if min(shape_of(zone).distance(part) for part in parts) > 250 else None

    def _line_ahead(self, vehicle):
        degrees = [(lat / 1e7, lon / 1e7) for _, lat, lon in vehicle.ahead() if lat]
        here = vehicle.model.track[-1][1:3]
        return shapely.LineString([here, here, *self.world.map.to_xy(degrees)])

    def _zone_across(self):
        """Return a zone on a mission on board, which leaves the targets and the runways free."""
        rng = self.random
        vehicle = rng.choice(list(self.world.fleet.values()))
        targets = shapely.MultiPoint([place for place, _ in self.targets.values()])
        bases = shapely.MultiPoint([(each.x, each.y) for each in self.world.setup.file.vehicles])
        flying = shapely.MultiPoint([v.model.track[-1][1:3] for v in self.world.fleet.values()])
        for _ in range(5):
            centre = self._line_ahead(vehicle).interpolate(rng.uniform(200, 1500))
            zone = zone_at(rng, f"across{self.changes}", centre.x, centre.y, rng.uniform(60, 200))
            shape = shape_of(zone)
            is_free = shape.distance(targets) > 250 and shape.distance(bases) > 1200
            if is_free and shape.distance(flying) > 50:
                if rng.random() < CUT_SHARE:
                    vehicle.cut_for = self._cut_seconds()
                    vehicle.cut_when = nth(rng.randint(1, 3), "COMMAND_INT", "COMMAND_LONG")
                return zone
        return None

    def _cut_seconds(self):
        return self.random.choice([2, 4, 7, 15, 40, 120]) * self.random.uniform(0.8, 1.2)

    def _watch_swaps(self):
        if not any(each.guard.hold for each in self.world.links.values()):
            self._free_at = self.world.time
        for name, vehicle in self.world.fleet.items():
            hold = vehicle.link.guard.hold
            self.counts["holds"] += hold is not None and hold is not self._holds.get(name)
            self._holds[name] = hold
            swap = vehicle.link.state.swap
            before, began = self._swaps[name] or (None, 0.0)
            if swap is before:
                continue
            self._swaps[name] = swap and (swap, self.world.time)
            if before:
                taken = before.held is before.new
                self.counts["taken" if taken else "given up"] += 1
                self.seconds += [self.world.time - began] * taken
                vehicle.cut_when = None
            if swap:
                self.counts["replacements"] += 1
                if self.random.random() < CUT_SHARE:
                    self._plan_cut(vehicle, swap)

    def _plan_cut(self, vehicle, swap):
        rng = self.random
        vehicle.cut_for = self._cut_seconds()
        if rng.random() < 0.35:  # At the very message that changes the mission
            vehicle.cut_when = lambda message: swap.in_doubt and message.get_type() in _CHANGES
        else:
            vehicle.cut_when = nth(rng.randint(1, len(swap.old.items)), *_TRANSFER)

    def _check_missions(self):
        """What each model is going to fly must be the end of a mission that its link knows of."""
        for name, vehicle in self.world.fleet.items():
            model = vehicle.model
            holds = vehicle.link.guard.hold and model.mode in (FlightMode.HOLD, FlightMode.GUIDED)
            if model.mode is not FlightMode.MISSION and not (holds or model.plane.on_ground):
                self._fault("left its mission", f"{name} is in {model.mode}: {model.texts[-3:]}")
            if model.plane.on_ground:
                continue
            if not getattr(model, "feasible", True):  # A real PX4 may return to launch for that.
                self._fault("returned", f"{name} has no valid mission")
            swap = vehicle.link.state.swap
            known = [swap.old, swap.new] if swap and swap.in_doubt else [vehicle.link.state.held]
            ahead = vehicle.ahead()
            lists = [[place_of(each.item) for each in held.items] for held in known if held]
            lands = ahead and ahead[-1][0] == mav.MAV_CMD_NAV_LAND
            if not (lands and any(each[-len(ahead) :] == ahead for each in lists)):
                self._fault("mixed", f"{name} flies a mission that its link does not know")
            holding = vehicle.link.holding()
            if holding.stage is FlightStage.ELSEWHERE:
                self._fault("mixed", f"{name} is taken to have left its mission")

    def _judge(self):
        world = self.world
        tracks = {name: np.array(each.model.track) for name, each in world.fleet.items()}
        for name, track in tracks.items():
            if world.fleet[name].model.returned_to_launch:
                self._fault("returned", f"{name} returned to launch")
            if not shape_of(world.setup.file.geofence).covers(_line(track)):
                self._fault("zone", f"{name} left the fence")
            for zone, (since, until) in self.zones.items():
                apart = shape_of(zone).distance(_line(track, since, until))
                if apart > 0 or math.isnan(apart):  # NaN if it did not fly meanwhile
                    self.nearest = min(self.nearest, apart)
                elif since and (excuse := self._excuse(name, track, zone)):
                    self.counts[excuse] += 1
                else:
                    self._fault("zone", f"{name} entered {zone.id}")
        for name, (place, since) in self.targets.items():
            miss = min(_line(t, since).distance(shapely.Point(place)) for t in tracks.values())
            self.widest_miss = max(self.widest_miss, miss)
            if miss > VISITED_WITHIN:
                self._fault("lost", f"{name} is missed by {miss:.0f} m")
        self.counts["cuts"] = sum(each.cuts for each in world.fleet.values())
        self.counts["targets"] = len(self.targets)

    def _excuse(self, name, track, zone):
        """Say why a vehicle could not be kept out of a zone that was added, if so."""
        rows = track[track[:, 0] >= self.zones[zone][0]]
        entry = int(np.argmax(shapely.contains_xy(shape_of(zone), rows[:, 1], rows[:, 2])))
        radius = next(v.turn_radius for v in self.world.setup.file.vehicles if v.id == name)
        outages = self.world.fleet[name].outages
        fence = shape_of(self.world.setup.file.geofence).boundary
        excuse = "entries that no circle could avoid"
        chance = 0.0
        for (time, x, y, height), after in pairwise(rows[: entry + 1]):
            left = 1j * complex(after[1] - x, after[2] - y)
            centres = [complex(x, y) + side * radius * left / abs(left) for side in (1, -1)]
            walls = [shape_of(z) for z, (begin, end) in self.zones.items() if begin <= time < end]
            room = max(
                shapely.distance(shapely.Point(c.real, c.imag), [*walls, fence]).min()
                for c in centres
            )
            could = room > CHANCE_RADII * radius and height > LOWEST_HOLD
            is_cut = any(begin <= time < end for begin, end in outages)
            if could and is_cut:
                excuse = "entries while the link was cut"
            chance = chance + after[0] - time if could and not is_cut else 0.0
            if chance >= CHANCE_SECONDS:
                return None
        return excuse

    def story(self):
        world = self.world
        lines = [*self.events, *((time, text) for time, _, text in world.warnings)]
        for name, vehicle in world.fleet.items():
            lines += [(time, f"{name}: {text}") for time, _, text in vehicle.log]
        return [f"{time:7.1f} s  {text}" for time, text in sorted(lines)]


def _line(track, since=0.0, until=math.inf):
    rows = track[(track[:, 0] >= since - 0.2) & (track[:, 0] <= until)]
    return shapely.LineString(np.vstack([rows[:, 1:3], rows[-1:, 1:3]]))
