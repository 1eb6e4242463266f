"""A plan as one mission file for each flight."""

import glob
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ras_planner.errors import InputError
from ras_planner.flight.limits import SHORTEST_FLIGHT
from ras_planner.flight.whole import height_rules, range_fault, vehicle_of, whole_flight, zones_for
from ras_planner.formats.autopilots import HOME_ROW_CAUTION, Autopilot
from ras_planner.formats.writers.fence import Shape, fence_items, fence_shapes
from ras_planner.formats.writers.fence_room import fit_fence
from ras_planner.formats.writers.ground import Ground
from ras_planner.formats.writers.mission import AutopilotMission, build_mission
from ras_planner.formats.writers.qgc_plan import to_qgc_plan
from ras_planner.formats.writers.wpl import fence_to_wpl, to_wpl
from ras_planner.model import Plan, Point, Scenario, Tour, Trajectory
from ras_planner.model.scenario import DEFAULT_SPEED
from ras_planner.terrain import terrain_of


def tour_mission(
    scenario: Scenario,
    tour: Tour,
    autopilot: Autopilot,
    *,
    height: float | None = None,
    runway_yaw: float | None = None,
    escape: float = 0.0,
    ending: str = "land",
    launch: Point | None = None,
) -> AutopilotMission:
    """Return the mission and fence that fly one tour, or raise why there can be none.

    With a `height` the tour begins in the air, and its first `escape` metres may break zones.
    It lands at its vehicle's home, along `runway_yaw` or else the way that it takes off there.
    `height` and the mission's altitudes count from the ground at `launch`, where the autopilot
    was armed: by default the tour's start, or in the air its home.
    """
    vehicle = vehicle_of(scenario, tour)
    if height is not None:
        launch = launch or vehicle.end
        if terrain := terrain_of(scenario):
            height += terrain.height_at(launch) - terrain.height_at(vehicle.end)
    flight = whole_flight(
        scenario, tour, lands=ending == "land", height=height, runway_yaw=runway_yaw, escape=escape
    )
    too_far = range_fault(vehicle, flight)
    if too_far and height is None:
        raise InputError(too_far)
    rules = height_rules(scenario, tour, height)
    scenario = zones_for(scenario, tour, height)
    mission = build_mission(scenario, vehicle, tour, flight, autopilot, escape, launch, rules)
    if too_far:  # In the air, a mission that is short of range is better than none.
        mission.notes.append(f"WARNING: {too_far}")
    fence, notes = _fence(scenario, mission, vehicle.end)
    return mission._replace(fence=fence_items(fence), notes=[*mission.notes, *notes])


def _fence(
    scenario: Scenario, mission: AutopilotMission, start: Point
) -> tuple[list[Shape], list[str]]:
    if not scenario.has_zones:
        return [], []
    track = Trajectory(mission.flight.path).polyline().points
    fitted, notes = fit_fence(scenario, track, mission.autopilot.max_fence_items)
    return fence_shapes(fitted, Ground(scenario), start), notes


def mission_files(
    path: Path, scenario: Scenario, plan: Plan, autopilot: Autopilot, ending: str
) -> tuple[dict[Path, str], list[str]]:
    """Return the files for `path`, named by vehicle and by sortie, and notes for the operator."""
    files: dict[Path, str] = {}
    notes = []
    largest: list[Shape] = []
    sorties = Counter(tour.vehicle for tour in plan.tours)
    for tour in plan.tours:
        count = sorties[tour.vehicle]
        label = tour.vehicle if count == 1 else f"{tour.vehicle}, sortie {tour.sortie + 1}"
        if tour.length < SHORTEST_FLIGHT:
            notes.append(f"{label}: stays on the ground, and has no mission")
            continue
        lands = ending == "land" or tour.sortie + 1 < count
        mission = tour_mission(scenario, tour, autopilot, ending="land" if lands else ending)
        fence, _ = _fence(zones_for(scenario, tour, None), mission, tour.start[:2])
        largest = max(largest, fence, key=_points)
        own = _file_of(path, tour, len(sorties), count)
        if own in files:
            raise InputError(f"two missions would be named {own.name}: rename {tour.vehicle!r}")
        if path.suffix.lower() == ".plan":
            files[own] = to_qgc_plan(mission, fence)
        else:
            files[own] = to_wpl(mission)
            if fence:
                files[own.with_suffix(".fence")] = fence_to_wpl(fence)
        leaves = [f"start it {tour.departure:.0f} s after the first"] if tour.departure else []
        notes.append(f"{label}: {'; '.join([*leaves, *mission.notes])}")
    if files:
        notes += _advice(scenario, largest, autopilot)
        notes += _cautions(path, largest, autopilot, ending)
    earlier = {path, *path.parent.glob(f"{glob.escape(path.stem)}-*{path.suffix}")} - files.keys()
    if stale := sorted(each.name for each in earlier if each.exists()):
        notes.append(f"Warning: not part of this plan, and left as they were: {', '.join(stale)}")
    return files, notes


def _points(fence: Sequence[Shape]) -> int:
    return sum(len(shape.corners) for shape in fence)


def _file_of(path: Path, tour: Tour, vehicles: int, sorties: int) -> Path:
    parts = [path.stem, *[tour.vehicle] * (vehicles > 1)]
    if sorties > 1:  # With noughts in front, so that the files sort in the order of flying.
        parts.append(f"sortie{tour.sortie + 1:0{len(str(sorties))}}")
    return path.with_stem("-".join(parts))


def _advice(scenario: Scenario, fence: Sequence[Shape], autopilot: Autopilot) -> list[str]:
    notes = [f"For {autopilot.name}. Check heights, climb-out and approach: no terrain is known."]
    if scenario.terrain:
        notes = [
            f"For {autopilot.name}. Heights follow the terrain, and count from where it takes off: "
            "arm it there. It must be able to hold its max_climb_rate. No trees or masts are known."
        ]
    if wind := scenario.wind:
        notes.append(
            f"Waypoints are placed for a wind of {wind.speed:g} m/s from {wind.from_deg:03.0f}°."
        )
    if any(vehicle.speed is None for vehicle in scenario.vehicles):
        notes.append(f"Waypoints are placed for {DEFAULT_SPEED:g} m/s; for another, give --speed.")
    if fence and scenario.clearance == 0:
        notes.append("Warning: with no --clearance, a path that skims a zone can trip the fence.")
    if (corners := _points(fence)) > autopilot.max_fence_items:
        notes.append(
            f"Warning: the fence has {corners:,} points, and {autopilot.name} may hold only "
            f"{autopilot.max_fence_items}. The waypoints keep to it even if it is not uploaded."
        )
    return notes


def _cautions(path: Path, fence: Sequence[Shape], autopilot: Autopilot, ending: str) -> list[str]:
    cautions = autopilot.cautions(fenced=bool(fence), lands=ending == "land")
    if path.suffix.lower() != ".plan":
        cautions.append(HOME_ROW_CAUTION)
    return [f"Caution: {caution}" for caution in cautions]
