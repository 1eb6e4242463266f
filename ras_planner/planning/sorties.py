"""How many sorties to plan with, and which aircraft flies each."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ras_planner.allocation.mva import Order
from ras_planner.allocation.roster import Roster
from ras_planner.dubins.paths import Itinerary, tour_of_legs
from ras_planner.errors import TooLargeError
from ras_planner.model import Scenario, Tour, Vehicle
from ras_planner.model.scenario import MAX_VEHICLES, on_sortie
from ras_planner.ways import job_points, line_lengths

MAX_SORTIES = MAX_VEHICLES
TURNING_PER_STOP = 1.5  # Turn radii: about what turning adds to a leg
SPARE_SHARE = 0.1
# While there are no more sorties than this in all, each aircraft may fly the whole job.
FEW_SORTIES = 32


def may_fly_again(vehicle: Vehicle) -> bool:
    """With no limit to its range, a second sortie would gain it nothing."""
    return vehicle.turnaround is not None and vehicle.max_range is not None


def split_orders(scenario: Scenario, orders: Sequence[Order]) -> list[list[Order]]:
    """Cut each aircraft's order wherever its range would about run out, less the unreachable."""
    roster = Roster(scenario)
    places = job_points(scenario) @ [1, 1j]
    lengths = line_lengths(scenario.targets)
    return [_split(roster, i, order, places, lengths) for i, order in enumerate(orders)]


def _split(
    roster: Roster, aircraft: int, order: Order, places: np.ndarray, lengths: np.ndarray
) -> list[Order]:
    full_range = roster.given.vehicles[aircraft].max_range
    if full_range is None or not len(order):
        return [order]
    home = roster.homes[aircraft]
    out = roster.straight_range(aircraft, places[order] - home)
    back = roster.straight_range(aircraft, home - places[order])
    reachable = out + back <= full_range
    order, out, back = order[reachable], out[reachable], back[reachable]
    steps = roster.straight_range(aircraft, np.diff(places[order], prepend=roster.starts[aircraft]))
    turning = TURNING_PER_STOP * roster.scenario.vehicles[aircraft].turn_radius
    own = lengths[order] / (1 - roster.wind_shares[aircraft] ** 2)
    at_stops = np.where(own > 0, own + math.pi / TURNING_PER_STOP * turning, turning)
    left = roster.ranges[aircraft]
    cuts = []
    for index, (step, added) in enumerate(zip(steps.tolist(), at_stops.tolist(), strict=True)):
        left -= step + added
        if left < back[index] + turning:
            cuts.append(index)
            left = full_range - out[index] - added
    return np.split(order, cuts)


def sortie_counts(scenario: Scenario, needs: Sequence[int]) -> list[int]:
    """Return how many sorties to offer each aircraft, given about how many its own share needs."""
    again = [may_fly_again(vehicle) for vehicle in scenario.vehicles]
    # Those that fly once leave the rest of their share to the others.
    total = sum(need - (not more) for need, more in zip(needs, again, strict=True))
    least = max(math.ceil(total / sum(again)), min(total, FEW_SORTIES // sum(again)))
    counts = [
        1 + math.ceil(max(need, least) * (1 + SPARE_SHARE)) if more else 1
        for need, more in zip(needs, again, strict=True)
    ]
    return _within_the_limit(counts, total)


def _within_the_limit(counts: list[int], needed: int) -> list[int]:
    if sum(counts) <= MAX_SORTIES:
        return counts
    if needed > MAX_SORTIES:
        raise TooLargeError(
            f"the job needs about {needed:,} sorties, and the limit is {MAX_SORTIES:,}: "
            "plan it in parts, or raise max_range"
        )
    room = (MAX_SORTIES - len(counts)) / (sum(counts) - len(counts))
    return [1 + int((count - 1) * room) for count in counts]


def orders_by_sortie(roster: Roster, parts: Sequence[Sequence[Order]]) -> list[Order]:
    """Give each sortie its part of its aircraft's order. Parts with no sortie are left out."""
    none = np.empty(0, dtype=np.intp)
    rows = zip(roster.aircraft.tolist(), roster.sorties.tolist(), strict=True)
    return [parts[i][sortie] if sortie < len(parts[i]) else none for i, sortie in rows]


def more_sorties(roster: Roster, itineraries: Sequence[Itinerary]) -> list[int]:
    """Return the counts of sorties, raised for each aircraft that has none left unused."""
    counts = []
    for aircraft, vehicle in enumerate(roster.given.vehicles):
        later = itineraries[roster.firsts[aircraft] + 1 : roster.firsts[aircraft + 1]]
        used_up = may_fly_again(vehicle) and all(each.order for each in later)
        counts.append(roster.counts[aircraft] * (2 if used_up else 1))
    return counts if sum(counts) <= MAX_SORTIES else roster.counts


def with_unused_sorties(roster: Roster, own: Sequence[Sequence[Itinerary]]) -> list[Itinerary]:
    """Return an itinerary for each of the roster's sorties, given each aircraft's first ones."""
    itineraries = []
    for index, vehicle in enumerate(roster.scenario.vehicles):
        known = own[roster.aircraft[index]]
        sortie = roster.sorties[index]
        unused = Itinerary(tour_of_legs(vehicle, [], [[]]), [], [])
        itineraries.append(known[sortie] if sortie < len(known) else unused)
    return itineraries


def shared_out(scenario: Scenario, tours: Sequence[Tour]) -> list[Tour]:
    """Deal the sorties among the aircraft that could fly them, unless the job then ends later.

    Each aircraft flies those with the highest priorities first.
    """
    vehicles = {vehicle.id: vehicle for vehicle in scenario.vehicles}
    targets = {target.id: target for target in scenario.targets}
    kinds = {name: _kind(on_sortie(v, 1, scenario.wind)) for name, v in vehicles.items()}
    fixed: dict[str, list[Tour]] = {name: [] for name in vehicles}
    movable = []
    for tour in tours:
        vehicle = vehicles[tour.vehicle]
        as_later_ones = _kind(on_sortie(vehicle, tour.sortie, scenario.wind)) == kinds[vehicle.id]
        if not (may_fly_again(vehicle) and as_later_ones):
            fixed[vehicle.id].append(tour)
        elif tour.targets:
            movable.append(tour)

    def finish(name: str, own: Sequence[Tour]) -> float:
        pause = vehicles[name].turnaround or 0.0
        return sum(tour.duration + pause for tour in [*fixed[name], *own]) - pause

    def may_fly(name: str, tour: Tour) -> bool:
        allowed = (targets[target].vehicles for target in tour.targets)
        alike = may_fly_again(vehicles[name]) and kinds[name] == kinds[tour.vehicle]
        return alike and all(names is None or name in names for names in allowed)

    dealt: dict[str, list[Tour]] = {name: [] for name in vehicles}
    for tour in sorted(movable, key=lambda tour: -tour.duration):
        able = [name for name in vehicles if may_fly(name, tour)]
        dealt[min(able, key=lambda name: finish(name, [*dealt[name], tour]))].append(tour)
    kept = {name: [tour for tour in movable if tour.vehicle == name] for name in vehicles}
    best = min(dealt, kept, key=lambda deal: max(finish(*each) for each in deal.items()))

    shared = []
    idle = {tour.vehicle: tour for tour in tours if tour.sortie == 0}
    for name, own in best.items():
        own.sort(key=lambda tour: -max(targets[target].priority for target in tour.targets))
        unused = replace(idle[name], targets=(), segments=(), arrivals=(), spans=())
        flights = [*fixed[name], *own] or [unused]
        shared += [replace(tour, vehicle=name, sortie=n) for n, tour in enumerate(flights)]
    return shared


def _kind(vehicle: Vehicle) -> Vehicle:
    """Return what must be the same for two vehicles to fly each other's tours."""
    return replace(vehicle, id="any", home=vehicle.end, turnaround=None, launch_yaw=None)
