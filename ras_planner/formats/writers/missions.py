"""A plan as one mission file for each vehicle that flies."""

import glob
from collections.abc import Sequence
from pathlib import Path

from ras_planner.formats.autopilots import Autopilot
from ras_planner.formats.writers.fence import Shape, fence_items, fence_shapes
from ras_planner.formats.writers.ground import Ground
from ras_planner.formats.writers.mission import AutopilotMission, build_mission
from ras_planner.formats.writers.qgc_plan import to_qgc_plan
from ras_planner.formats.writers.wpl import fence_to_wpl, to_wpl
from ras_planner.model import Plan, Scenario, Tour

SHORTEST_FLIGHT = 0.1  # Metres. A shorter tour is at its targets already.


def tour_mission(
    scenario: Scenario,
    tour: Tour,
    autopilot: Autopilot,
    *,
    height: float | None = None,
    runway_yaw: float | None = None,
    escape: float = 0.0,
    ending: str = "land",
) -> AutopilotMission:
    """Return the mission and fence that fly one tour, or raise why there can be none."""
    ground = Ground(scenario)
    vehicle = next(each for each in scenario.vehicles if each.id == tour.vehicle)
    mission = build_mission(vehicle, tour, ground, autopilot, ending)
    if height is not None:
        mission = mission._replace(items=mission.items[1:], distances=mission.distances[1:])
    return mission._replace(fence=fence_items(fence_shapes(scenario, ground, vehicle.end)))


def mission_files(
    path: Path, scenario: Scenario, plan: Plan, autopilot: Autopilot, ending: str
) -> tuple[dict[Path, str], list[str]]:
    """Return the files for `path`, named by vehicle in a fleet, and notes for the operator."""
    ground = Ground(scenario)
    files: dict[Path, str] = {}
    notes = []
    fence: list[Shape] = []
    for vehicle, tour in zip(scenario.vehicles, plan.tours, strict=True):
        if tour.length < SHORTEST_FLIGHT:
            notes.append(f"{tour.vehicle}: stays on the ground, and has no mission")
            continue
        mission = build_mission(vehicle, tour, ground, autopilot, ending)
        fence = fence_shapes(scenario, ground, (vehicle.x, vehicle.y))
        own = path.with_stem(f"{path.stem}-{tour.vehicle}") if len(plan.tours) > 1 else path
        if path.suffix.lower() == ".plan":
            files[own] = to_qgc_plan(mission, fence)
        else:
            files[own] = to_wpl(mission)
            if fence:
                files[own.with_suffix(".fence")] = fence_to_wpl(fence)
        notes.append(f"{tour.vehicle}: {'; '.join(mission.notes)}")
    if files:
        notes += _advice(scenario, fence, autopilot, ending)
    earlier = {path, *path.parent.glob(f"{glob.escape(path.stem)}-*{path.suffix}")} - files.keys()
    if stale := sorted(each.name for each in earlier if each.exists()):
        notes.append(f"Warning: not part of this plan, and left as they were: {', '.join(stale)}")
    return files, notes


def _advice(
    scenario: Scenario, fence: Sequence[Shape], autopilot: Autopilot, ending: str
) -> list[str]:
    notes = [f"For {autopilot.name}. Check heights, climb-out and approach: no terrain is known."]
    if ending != "land" and autopilot.marks_landing:
        notes.append("Warning: PX4 rejects a mission with no landing unless MIS_TKO_LAND_REQ is 0.")
    if fence and scenario.clearance == 0:
        notes.append("Warning: with no --clearance, a path that skims a zone can trip the fence.")
    if (corners := sum(len(shape.corners) for shape in fence)) > autopilot.max_fence_items:
        notes.append(
            f"Warning: the fence has {corners:,} points, and {autopilot.name} may hold only "
            f"{autopilot.max_fence_items}. The waypoints keep to it even if it is not uploaded."
        )
    return notes
