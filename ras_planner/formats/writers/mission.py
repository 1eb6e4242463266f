"""A whole flight as the items of an autopilot's mission."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ras_planner.errors import TooLargeError
from ras_planner.flight.room import ahead
from ras_planner.flight.surveying import SurveyJobs
from ras_planner.flight.waypoint_heights import waypoint_heights
from ras_planner.formats.autopilots import Autopilot
from ras_planner.formats.mavlink import FRAME_ABOVE_HOME, FRAME_MISSION, MavCommand
from ras_planner.formats.writers.ground import Ground
from ras_planner.formats.writers.guided import GuidedLine
from ras_planner.model import Point, Scenario, Tour, Trajectory, Vehicle, WholeFlight
from ras_planner.planning.heights.corridor import HeightRules

# Degrees of arc between waypoints, and metres of the profile's bumps that may go without one.
# The first that fits the autopilot is used.
COARSENINGS = ((20, 0.0), (20, 10.0), (30, 10.0), (45, 20.0), (60, 40.0), (90, 80.0))
_LEAST_ITEMS_FOR_A_PASS = 2  # The waypoint at its end, and a trigger
NOTABLE_TAILWIND = 1.0  # m/s
TAKEOFF_PITCH_DEG = 15.0


class Item(NamedTuple):
    """A parameter of None asks for the autopilot's own choice."""

    command: int
    parameters: tuple[float | None, ...] = (0, 0, 0, 0)
    position: tuple[float, ...] = (0, 0, 0)  # Latitude, longitude and altitude.
    frame: int = FRAME_MISSION
    targets: tuple[str, ...] = ()


class AutopilotMission(NamedTuple):
    tour: Tour
    autopilot: Autopilot
    launch: tuple[float, float]
    items: list[Item]
    notes: list[str]
    flight: WholeFlight
    distances: Sequence[float]  # For each item, about how far along the tour it lies
    fence: Sequence[Item] = ()
    elevation: float = 0.0  # Of `launch`, above sea level, if that is known


def build_mission(
    scenario: Scenario,
    vehicle: Vehicle,
    tour: Tour,
    flight: WholeFlight,
    autopilot: Autopilot,
    escape: float = 0.0,
    launch: Point | None = None,
    rules: HeightRules | None = None,
) -> AutopilotMission:
    """Make the mission that flies a tour's whole flight, or say why there can be none.

    Its altitudes count from the ground at `launch`, which is by default where the tour starts.
    Over terrain, they keep to `rules`.
    """
    ground = Ground(scenario)
    launch = launch or tour.start[:2]
    terrain = rules.terrain if rules else None
    elevation = terrain.height_at(launch) if terrain else scenario.elevation or 0.0
    home_height = terrain.height_at(vehicle.end) - elevation if terrain else 0.0
    first = _opening(vehicle, flight, ground, home_height)
    last = _ending(vehicle, flight, ground, autopilot, home_height)
    others = len(first) + len(last)
    line, triggers, notes = _line_that_fits(scenario, flight, autopilot, escape, others)
    placed = line.placed_for(autopilot.law)
    along = [each.distance for each in line.waypoints]
    heights = Trajectory(flight.path).heights_at(along)
    if rules:
        heights = waypoint_heights(rules, flight, placed.points, along, autopilot.law) - elevation
    places = ground.lat_lon(placed.points).tolist()
    middle = [
        Item(MavCommand.WAYPOINT, (0, radius, 0, None), (*place, z), FRAME_ABOVE_HOME, each.targets)
        for each, radius, place, z in zip(
            line.waypoints, placed.radii, places, map(_altitude, heights.tolist()), strict=True
        )
    ]
    distances = np.interp(along, *np.transpose(flight.along_tour)).tolist()
    for index, metres in sorted(triggers.items(), reverse=True):
        # The third parameter asks for a picture at once.
        middle.insert(
            index + 1, Item(MavCommand.SET_TRIGGER_DISTANCE, (metres, 0, int(metres > 0), 0))
        )
        distances.insert(index + 1, distances[max(index, 0)])
    if used := sorted(set(triggers.values()) - {0.0}):
        notes.append(
            f"a picture every {' or '.join(f'{round(each, 1):g}' for each in used)} m of a pass"
        )
    distances = [0.0] * len(first) + distances + [tour.length] * len(last)

    if flight.lands:
        heading = round(90 - math.degrees(Trajectory(flight.path).end.yaw)) % 360
        notes.append(f"lands heading {heading:03}°")
    notes += [*_tailwind_warnings(flight), *placed.notes]
    lat, lon = ground.lat_lon(launch)[0].tolist()
    items = [*first, *middle, *last]
    return AutopilotMission(
        tour, autopilot, (lat, lon), items, notes, flight, distances, elevation=round(elevation, 2)
    )


def _line_that_fits(
    scenario: Scenario, flight: WholeFlight, autopilot: Autopilot, escape: float, others: int
) -> tuple[GuidedLine, dict[int, float], list[str]]:
    """Return the finest line that leaves room for so many other items, its triggers, and notes."""
    path = flight.path
    coarsenings = dict.fromkeys((step, bump * bool(path.profile)) for step, bump in COARSENINGS)
    jobs = SurveyJobs(scenario, path, autopilot.law)
    if len(jobs.passes) * _LEAST_ITEMS_FOR_A_PASS > autopilot.max_items:
        raise _too_many(path, autopilot, f"several items for each of {len(jobs.passes):,} passes")
    for step, bump in coarsenings:
        line = GuidedLine(scenario, flight, jobs, math.radians(step), bump, escape)
        along = [each.distance for each in line.waypoints]
        triggers = jobs.triggers(along, in_the_air=flight.take_off is None)
        count = others + len(along) + len(triggers) + autopilot.stores_home
        if count <= autopilot.max_items:
            coarser = [f"arcs in steps of {step}°"] * (step != COARSENINGS[0][0])
            coarser += [f"heights up to {2 * bump:g} m higher"] * bool(bump)
            fitted = f"{' and '.join(coarser)} to fit the limit of {autopilot.max_items}"
            return line, triggers, [f"{count} items", *[fitted] * bool(coarser)]
    targets = f"its {len(path.targets):,} targets"
    raise _too_many(
        path, autopilot, f"{count:,} items for {targets}, even with arcs in steps of {step}°"
    )


def _too_many(path: Tour, autopilot: Autopilot, needs: str) -> TooLargeError:
    return TooLargeError(
        f"{path.vehicle} needs {needs}, and the limit for {autopilot.name} is "
        f"{autopilot.max_items:,}: share the work with more --vehicles and --objective makespan, "
        "split it into sorties with --max-range and --turnaround, or raise --max-items"
    )


def _tailwind_warnings(flight: WholeFlight) -> Iterator[str]:
    path = flight.path
    runs = [("takes off", path.start.yaw)] * bool(flight.take_off)
    runs += [("lands", Trajectory(path).end.yaw)] * flight.lands
    for verb, yaw in runs:
        tailwind = path.wind.speed * math.cos(yaw - path.wind.yaw) if path.wind else 0.0
        if tailwind > NOTABLE_TAILWIND:
            yield f"WARNING: it {verb} with a tailwind of {tailwind:.1f} m/s"


def _altitude(height: float) -> float:
    """To ArduPilot, an altitude of exactly 0 means whatever the aircraft has."""
    return round(height, 2) or 0.01


def _opening(
    vehicle: Vehicle, flight: WholeFlight, ground: Ground, home_height: float
) -> list[Item]:
    items = []
    if flight.take_off:
        run, height = flight.take_off
        aim = ahead(flight.path.start, run)[:2]
        height = _altitude(home_height + height)
        items.append(_at(MavCommand.TAKEOFF, (TAKEOFF_PITCH_DEG, 0, 0, None), aim, height, ground))
    if vehicle.speed is not None:
        items.append(Item(MavCommand.CHANGE_SPEED, (0, flight.path.speed, -1, 0)))
    return items


def _ending(
    vehicle: Vehicle, flight: WholeFlight, ground: Ground, autopilot: Autopilot, home_height: float
) -> list[Item]:
    center, side, height = flight.circuit
    height = _altitude(home_height + height)
    # MAVLink counts clockwise as positive, and ArduPilot stores whole metres.
    radius = float(-side * math.ceil(flight.path.turn_radius))
    if not flight.lands:
        # Before 4.6, ArduPilot refuses a NaN here.
        return [_at(MavCommand.LOITER_UNLIMITED, (0, 0, radius, 0), center, height, ground)]
    # The ones ask the aircraft to leave the circle facing the landing point, on the tangent.
    return [
        *([Item(MavCommand.LAND_START)] if autopilot.marks_landing else []),
        _at(MavCommand.LOITER_TO_ALTITUDE, (1, radius, 0, 1), center, height, ground),
        _at(MavCommand.LAND, (0, 0, 0, None), vehicle.end, round(home_height, 2), ground),
    ]


def _at(
    command: MavCommand,
    parameters: tuple[float | None, ...],
    point: Point,
    altitude: float,
    ground: Ground,
) -> Item:
    lat, lon = ground.lat_lon(point)[0].tolist()
    return Item(command, parameters, (lat, lon, altitude), FRAME_ABOVE_HOME)
