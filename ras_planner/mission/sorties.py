"""Between two sorties: a vehicle waits at home until the planner is told that it is ready."""

import uuid
from dataclasses import replace

from ras_planner.errors import InputError
from ras_planner.mission.mission import Mission
from ras_planner.mission.published import Published
from ras_planner.mission.setup import FleetSetup


def flies_sorties(setup: FleetSetup, name: str) -> bool:
    return all(setup.limit(name, key) is not None for key in ("turnaround", "max_range"))


def awaits_turnaround(mission: Mission, setup: FleetSetup, name: str) -> bool:
    return flies_sorties(setup, name) and mission.has_landed(name)


def renew(mission: Mission, setup: FleetSetup, name: str) -> None:
    """Give a vehicle its whole range back, or say why it cannot be ready."""
    published = mission.published
    if name not in setup.ids and not (published and name in published.present_tours):
        raise InputError(f"there is no vehicle {name!r}")
    if published is None:
        raise InputError("there is no plan yet, and so no next sortie")
    if not (flies_sorties(setup, name) or published.later_tours(name)):
        raise InputError(f"vehicle {name!r} flies one sortie: it needs a turnaround and max_range")
    # One that follows paths may circle at home once its tour is over.
    may_circle = mission.has_landed(name) and not mission.has_autopilot(name)
    if mission.is_airborne(name) and not may_circle:
        raise InputError(f"vehicle {name!r} has not landed, so it cannot be ready")
    if flight := mission.flights.get(name):
        flight.renew(has_flown=mission.has_landed(name))
    mission.revision += 1


def with_next_sortie(published: Published, name: str, time: float) -> Published:
    """Return a plan whose vehicles came in a request, less one vehicle's present sortie."""
    if not published.later_tours(name):
        raise InputError(f"vehicle {name!r} has no further sortie")
    done = set(published.present_tours[name].targets)
    tours = tuple(
        replace(tour, sortie=tour.sortie - 1) if tour.vehicle == name else tour
        for tour in published.plan.tours
        if tour.vehicle != name or tour.sortie
    )
    # The bounds were proven for more work than is left.
    plan = replace(published.plan, tours=tours, lower_bound=0.0, makespan_bound=0.0)
    return replace(
        published,
        id=uuid.uuid4().hex,
        time=time,
        plan=replace(plan, guarantee=None, range_bound=None),
        targets=[target for target in published.targets if target.id not in done],
    )
