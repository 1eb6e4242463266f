"""New tours that begin as the old ones go on, since vehicles fly on while a plan is made.

A tour that turned away at once would have been left behind by the time that it arrived, and
the way back to it would be the follower's own, which knows nothing of zones or range.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

from ras_planner.dubins.paths import fly_through, start_of
from ras_planner.errors import InfeasibleError
from ras_planner.mission.flight import Stretch
from ras_planner.model import (
    Algorithm,
    Objective,
    Plan,
    Point,
    Pose,
    Scenario,
    Segment,
    Target,
    Tour,
    Trajectory,
    Vehicle,
)
from ras_planner.planning.certify import certify

# A leg that makes up for the vehicle's tracking error may differ this much from the old one.
_SAME_LENGTH = 0.05  # turn radii
_SAME_HEADING = 0.1  # radians
_MADE_BY_CERTIFY = ("no guarantee factor", "under min_separation")
# Kept from zones, as the lines of a published path may cut this far inside its arcs.
_SPARE = 0.06
_SPARE_IN_RADII = 1 / 800


def plan_with_lead_ins(
    scenario: Scenario, solve: Callable[[Scenario], Plan], stretches: Mapping[str, Stretch]
) -> Plan:
    """Plan so that each vehicle in `stretches` first flies that, unless it then has no way home."""
    leads = _lead_ins(scenario, stretches)
    if not leads:
        return solve(scenario)
    taken = {name for lead in leads.values() for name in lead.targets}
    later = replace(
        scenario,
        vehicles=[_after(v, leads[v.id]) if v.id in leads else v for v in scenario.vehicles],
        targets=[target for target in scenario.targets if target.id not in taken],
    )
    try:
        plan = solve(later)
    except InfeasibleError as error:
        if error.vehicle not in leads:
            raise
        others = {name: each for name, each in stretches.items() if name != error.vehicle}
        return plan_with_lead_ins(scenario, solve, others)
    # The search's bounds, and what it warned of the geometry, are for the later starts.
    warnings = [w for w in plan.warnings if not any(mark in w for mark in _MADE_BY_CERTIFY)]
    joined = certify(
        scenario,
        Algorithm(plan.algorithm),
        [_join(leads[t.vehicle], t) if t.vehicle in leads else t for t in plan.tours],
        unassigned=plan.unassigned,
        warnings=warnings,
        objective=Objective(plan.objective),
    )
    return replace(joined, guarantee=None, planning_time=plan.planning_time)


def _lead_ins(scenario: Scenario, stretches: Mapping[str, Stretch]) -> dict[str, Tour]:
    targets = {target.id: target for target in scenario.targets} if stretches else {}
    leads = {}
    for vehicle in scenario.vehicles:
        lead = (
            _lead_in(vehicle, stretches[vehicle.id], targets) if vehicle.id in stretches else None
        )
        if lead is not None and lead.segments and _is_legal(scenario, vehicle, lead):
            leads[vehicle.id] = lead
    return leads


def _lead_in(vehicle: Vehicle, stretch: Stretch, targets: Mapping[str, Target]) -> Tour:
    """Fly a stretch from the present pose, exactly over those of its targets that it can."""
    pose = start_of(vehicle)
    radius = vehicle.turn_radius
    segments: list[Segment] = []
    arrivals = {}
    for leg, name in zip(stretch.legs, [*stretch.targets, None], strict=True):
        exact = None
        target = targets.get(name or "")
        if target and target.yaw is None and vehicle.id in (target.vehicles or [vehicle.id]):
            exact = _exact(pose, leg, (target.x, target.y), radius)
        elif name is None and stretch.ends_tour:
            exact = _exact(pose, leg, vehicle.end, radius)
            if exact is None:  # Ending a hair from home would cost a whole circle.
                break
        segments += leg if exact is None else exact
        pose = _end(pose, leg if exact is None else exact, radius)
        if name is not None and exact is not None:
            arrivals[name] = len(segments)
    stops = tuple(arrivals.values())
    return Tour(vehicle.id, start_of(vehicle), radius, tuple(arrivals), tuple(segments), stops)


def _end(pose: Pose, leg: list[Segment], radius: float) -> Pose:
    return Trajectory(Tour("", pose, radius, (), tuple(leg))).end


def _exact(pose: Pose, leg: list[Segment], goal: Point, radius: float) -> list[Segment] | None:
    """Return `leg` with its last two segments bent to end on `goal`, if a slight bend will do."""
    bend = _end(pose, leg[:-2], radius)
    tail, _ = fly_through(bend, [goal], radius)
    longer = sum(s.length for s in tail) - sum(s.length for s in leg[-2:])
    turned = math.remainder(_end(bend, tail, radius).yaw - _end(pose, leg, radius).yaw, math.tau)
    slight = abs(longer) <= _SAME_LENGTH * radius and abs(turned) <= _SAME_HEADING
    return leg[:-2] + tail if slight else None


def _is_legal(scenario: Scenario, vehicle: Vehicle, lead: Tour) -> bool:
    if vehicle.max_range is not None and lead.length > vehicle.max_range:
        return False
    if not scenario.has_zones:
        return True
    from ras_planner.airspace.zones import Airspace  # shapely is slow to import.

    spare = min(_SPARE, _SPARE_IN_RADII * vehicle.turn_radius)
    wider = replace(scenario, targets=(), clearance=scenario.clearance + spare)
    return Airspace(wider).breach(Trajectory(lead).polyline(spare / 10).points) is None


def _after(vehicle: Vehicle, lead: Tour) -> Vehicle:
    x, y, yaw = Trajectory(lead).joints[-1].tolist()
    if math.dist((x, y), vehicle.end) < 1e-6:
        x, y = vehicle.end
    # Rounding must not lift the joined tour over the range.
    left = None if vehicle.max_range is None else max(vehicle.max_range - lead.length - 1e-6, 0.0)
    return replace(vehicle, x=x, y=y, yaw=yaw, home=vehicle.end, max_range=left)


def _join(lead: Tour, tour: Tour) -> Tour:
    return replace(
        tour,
        start=lead.start,
        targets=lead.targets + tour.targets,
        segments=lead.segments + tour.segments,
        arrivals=lead.arrivals + tuple(len(lead.segments) + count for count in tour.arrivals),
    )
