"""Plans made with a margin on the turn radius, and flown by JSBSim without it."""

from dataclasses import replace
from typing import NamedTuple

from ras_planner import plan
from ras_planner.sim.tracks import miss_distances
from support.tour_flights import fly_tour

CALM_MARGIN = 1.2


class Flights(NamedTuple):
    misses: list  # For each target, in turn radii of its vehicle
    lateness: list  # For each tour, as a share of its planned time


def flown_with_margin(scenario, algorithm, margin, wind, iterations):
    """`wind` is what blows, whatever the scenario says."""
    wider = [replace(v, turn_radius=v.turn_radius * margin) for v in scenario.vehicles]
    limit = {"iterations": iterations} if algorithm == "refine" else {}
    radii = {vehicle.id: vehicle.turn_radius for vehicle in scenario.vehicles}
    places = {target.id: (target.x, target.y) for target in scenario.targets}
    flights = Flights([], [])
    for tour in plan(replace(scenario, vehicles=wider), algorithm, **limit).tours:
        if tour.segments:
            radius = radii[tour.vehicle]
            track = fly_tour(tour, "jsbsim", turn_radius=radius, wind=wind.velocity)
            missed = miss_distances(track, [places[name] for name in tour.targets])
            flights.misses.extend(missed / radius)
            flights.lateness.append(track[-1, 3] / tour.duration - 1)
    return flights
