"""Starting a fleet, with each vehicle's departure kept."""

from collections.abc import Mapping
from functools import partial

from ras_planner.link.dialect import RefusedError
from ras_planner.link.vehicle import VehicleLink


def start_fleet(links: Mapping[str, VehicleLink]) -> dict[str, float]:
    """Start all that wait with a tour, or else none. Return the seconds after which each leaves."""
    if pending := [name for name, link in links.items() if link.starter.wanted]:
        raise RefusedError(f"the start of {', '.join(pending)} is in hand already")
    waiting = {name: link for name, link in links.items() if link.starter.has_tour_to_start}
    if not waiting:
        raise RefusedError("no vehicle on the ground has a tour to fly")
    reasons = {name: link.starter.why_not_ready() for name, link in waiting.items()}
    if faults := [f"{name}: {why}" for name, why in reasons.items() if why]:
        raise RefusedError(f"nothing is started, because of {'; '.join(faults)}")
    departures = {name: _departure(link) for name, link in waiting.items()}
    first = min(departures.values())
    for name, link in waiting.items():
        earlier = [
            (waiting[other], departures[name] - departure)
            for other, departure in departures.items()
            if departure < departures[name]
        ]
        link.starter.started_at = None
        link.starter.wanted = partial(_is_time, link, earlier)
    return {name: departure - first for name, departure in departures.items()}


def _departure(link: VehicleLink) -> float:
    tour = link.holding().tour
    return tour.departure if tour else 0.0


def _is_time(link: VehicleLink, earlier: list[tuple[VehicleLink, float]]) -> bool:
    """Count from when the others really left, so that a late one keeps its distance."""
    for other, gap in earlier:
        if other.starter.started_at is None and other.starter.wanted is None:
            raise RefusedError("not started: a vehicle that was to leave before it has not")
        if other.starter.started_at is None or link.peer.now < other.starter.started_at + gap:
            return False
    return True
