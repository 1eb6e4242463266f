"""Mending the tours that are being flown for what has changed, and preferring them to new ones."""

import math
from collections.abc import Mapping, Sequence

from ras_planner.dubins.paths import Itinerary, start_of, tour_of_legs
from ras_planner.model import Objective, Pose, Target, Tour, Trajectory
from ras_planner.model.cost import leg_seconds
from ras_planner.planning.constraints import Constraints
from ras_planner.planning.filling import MOST_CAREFUL, Filler
from ras_planner.planning.final_check import HEADING_TOLERANCE, POSITION_TOLERANCE
from ras_planner.planning.final_check.flight import FlownTour
from ras_planner.planning.flying import open_legs
from ras_planner.planning.splice import EditableTour, flown_visits
from ras_planner.survey.visits import Visit, visits_of

# A new plan replaces the flown one only if it gains this share of the objective...
CLEAR_GAIN = 0.02
# ...and as much as flying this many turn radii costs.
CLEAR_GAIN_IN_RADII = 0.5

_GONE = -1  # In an order: a target that the tour need not, or may not, visit any more


def repair(
    constraints: Constraints,
    objective: Objective,
    flown: Mapping[str, Tour],
    later: Sequence[Tour] = (),
) -> list[Itinerary]:
    """Return a legal tour for each vehicle that changes its tour in `flown` as little as it can.

    Each of those tours starts at its vehicle's pose, and `later` has the sorties that were to
    follow them. Raise if a vehicle cannot get home.
    """
    unclaimed = {target.id: index for index, target in enumerate(constraints.scenario.targets)}
    itineraries = []
    planned = {
        name: [tour for tour in later if tour.vehicle == name]
        for name in {t.vehicle for t in later}
    }
    for vehicle, craft in enumerate(constraints.scenario.vehicles):
        if constraints.roster.sorties[vehicle] == 0:
            old = flown.get(craft.id)
        else:
            old = planned[craft.id].pop(0) if planned.get(craft.id) else None
        tour = _as_flown_by(constraints, vehicle, old)
        editable = EditableTour(constraints, vehicle, tour, _order(constraints, tour, unclaimed))
        ends_at_home = math.dist(Trajectory(tour).end[:2], craft.end) < POSITION_TOLERANCE / 2
        _drop_gone_targets(editable)
        _go_round_zones(constraints, editable, ends_at_home)
        itineraries.append(_within_range(constraints, editable))
    return Filler(constraints, objective).fill(itineraries, most=MOST_CAREFUL)


def keep_unless_beaten(
    constraints: Constraints,
    objective: Objective,
    repaired: list[Itinerary],
    challenger: list[Itinerary] | None,
) -> list[Itinerary]:
    """Return the repaired plan, unless the other visits more or is clearly better.

    Even then, a vehicle that keeps its targets keeps its path, unless the new one is clearly
    shorter for it too.
    """
    if challenger is None:
        return repaired
    old_missing, old_value = constraints.rank(objective, repaired)
    new_missing, new_value = constraints.rank(objective, challenger)
    if new_missing != old_missing:
        if new_missing > old_missing:
            return repaired
    elif old_value - new_value <= _clear_gain(objective, [old.tour for old in repaired], old_value):
        return repaired

    roster = constraints.roster
    by_tour_alone = objective is Objective.MAKESPAN and not roster.sorties.any()

    def still_good(old: Itinerary, new: Itinerary) -> bool:
        if set(old.order) != set(new.order):
            return False
        if by_tour_alone and roster.timed(old.tour).duration <= new_value:
            return True
        used = roster.range_used(old.tour)
        return used - roster.range_used(new.tour) <= _clear_gain(Objective.TOTAL, [old.tour], used)

    pairs = zip(repaired, challenger, strict=True)
    return [old if still_good(old, new) else new for old, new in pairs]


def _clear_gain(objective: Objective, tours: Sequence[Tour], value: float) -> float:
    """Return the least gain on the `value` of these tours that is worth a change of path."""
    widest = max(tours, key=lambda tour: tour.turn_radius)
    least = CLEAR_GAIN_IN_RADII * widest.turn_radius
    if objective is Objective.MAKESPAN:
        least = leg_seconds(least, widest.speed)
    return max(CLEAR_GAIN * value, least)


def _as_flown_by(constraints: Constraints, vehicle: int, old: Tour | None) -> Tour:
    """Return the old tour, over the same poses but at another radius if the wind has changed it."""
    craft = constraints.scenario.vehicles[vehicle]
    start = start_of(craft)
    radius = craft.turn_radius
    if old is None:
        return Tour(craft.id, start, radius)
    if old.turn_radius == radius and (old.sortie == 0 or old.start == start):
        return old
    lines = {target.id: target for target in constraints.scenario.targets if target.line}
    again = []
    for name, flown in zip(old.targets, flown_visits(old, [0.0] * len(old.targets)), strict=True):
        ways = visits_of(lines[name], radius) if name in lines else [Visit.over(flown.exit)]
        misses = [math.dist(way.exit[:2], flown.exit[:2]) for way in ways]
        again.append(ways[misses.index(min(misses))])
    spans = [visit.course.length for visit in again]
    return tour_of_legs(craft, old.targets, open_legs(craft, again), spans)


def _order(constraints: Constraints, tour: Tour, unclaimed: dict[str, int]) -> list[int]:
    """Return the indices of a tour's targets, and take those that it visits from `unclaimed`."""
    order = []
    targets = constraints.roster.given.targets
    wanted = {name: targets[unclaimed[name]] for name in tour.targets if name in unclaimed}
    for name, visited in zip(tour.targets, true_visits(wanted, tour), strict=True):
        order.append(unclaimed.pop(name, _GONE) if visited else _GONE)
    return order


def true_visits(wanted: Mapping[str, Target], tour: Tour) -> list[bool]:
    """Say of each of a tour's targets whether it is wanted, and flown just as it now asks."""
    flown = FlownTour(tour)
    poses = map(Pose._make, Trajectory(tour).target_poses.tolist())
    spans = tour.spans or [0.0] * len(tour.targets)
    found = []
    for name, pose, arrival, span in zip(tour.targets, poses, tour.arrivals, spans, strict=True):
        target = wanted.get(name)
        if target and target.line:
            from ras_planner.planning.final_check.lines import line_fault  # It imports shapely.

            allowed = target.vehicles is None or tour.vehicle in target.vehicles
            found.append(allowed and not line_fault(target, flown, flown.span(arrival, span)))
        else:
            found.append(target is not None and not span and visits(target, tour, pose))
    return found


def visits(target: Target, tour: Tour, pose: Pose) -> bool:
    """Say whether a tour that passes through `pose` meets all that the target now asks."""
    heading_error = 0.0 if target.yaw is None else math.remainder(pose.yaw - target.yaw, math.tau)
    return (
        math.dist(pose[:2], (target.x, target.y)) < target.radius + POSITION_TOLERANCE / 2
        and abs(heading_error) < HEADING_TOLERANCE / 2
        and (target.vehicles is None or tour.vehicle in target.vehicles)
    )


def _drop_gone_targets(tour: EditableTour) -> None:
    while _GONE in tour.order:
        place = tour.order.index(_GONE)
        while tour.order[place : place + 1] == [_GONE]:
            tour.skip(place)
        tour.shorten(place)


def _go_round_zones(constraints: Constraints, tour: EditableTour, ends_at_home: bool) -> None:
    """Reroute each leg that has to be, and give up the targets between which there is no way."""
    place = 0
    while place < len(tour.legs):
        last = place == len(tour.order)
        if ((ends_at_home or not last) and tour.is_clear(place)) or tour.reroute(place):
            place += 1
        elif not tour.order:
            raise constraints.no_way_home(tour.vehicle)
        else:
            place -= last
            tour.skip(place)


def _within_range(constraints: Constraints, tour: EditableTour) -> Itinerary:
    while not constraints.in_range(tour.vehicle, (itinerary := tour.itinerary()).tour):
        if not tour.order:
            tour.shorten(0)
            itinerary = tour.itinerary()
            if constraints.in_range(tour.vehicle, itinerary.tour):
                break
            raise constraints.too_far_from_home(tour.vehicle, itinerary.tour)
        place = constraints.least_wanted(tour.vehicle, tour.order)
        tour.skip(place)
        tour.shorten(place)
    return itinerary
