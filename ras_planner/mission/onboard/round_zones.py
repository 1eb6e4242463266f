"""The zones that an agent's rounds carry: its own, and those that came with calls."""

from dataclasses import replace

from ras_planner.decentralized.messages import Request
from ras_planner.mission.onboard.own_flight import OwnFlight
from ras_planner.mission.onboard.round_policy import RoundPolicy
from ras_planner.mission.published import Instructions
from ras_planner.mission.setup import FleetSetup
from ras_planner.model import Objective, Point, Zone
from ras_planner.model.shapes import common_fence


class RoundZones:
    def __init__(self, flight: OwnFlight, policy: RoundPolicy) -> None:
        self.standing: Request | None = None  # What automatic rounds keep to
        self._flight = flight
        self._policy = policy
        self._unshared: Request | None = None  # Its zones came with calls whose rounds failed.
        self._has_new_zones = False  # No published round has carried them yet.
        self._airspace: object = None  # That of the last round
        self._setup_at_call = flight.setup

    def called(self) -> None:
        """Note that a round has begun."""
        self._setup_at_call = self._flight.setup

    def settings_changed(self) -> None:
        """Note that the agent's own zones have changed."""
        self._has_new_zones = True
        self._policy.hurry()

    def with_all(self, request: Request) -> Request:
        """Add every zone that this agent knows of."""
        request = with_zones_of(request, self._unshared)
        return with_own_zones(request, self._flight.setup, self._flight.contacts.geo_origin)

    def instructions_for(self, request: Request) -> Instructions:
        return instructions_of(self._kept_of(request))

    def keep(self, request: Request) -> Instructions | None:
        """Take on any zones of a request whose round has failed, and return what then holds."""
        asked = without_own_zones(request, self._flight.setup, self._flight.contacts.geo_origin)
        if not any(airspace_of(asked)):
            return None
        self._unshared = with_zones_of(self._unshared or asked, asked)
        self._has_new_zones = True
        self._policy.changes += 1
        return instructions_of(with_zones_of(self.standing or asked, self._unshared))

    def published(self, request: Request) -> bool:
        """Note a published round, and say whether its zones differ from the last one's.

        The fleet must still hear of new zones if another agent's round came first.
        """
        self.standing = self._kept_of(request)
        if not request.automatic:  # The zones of a call replace those of all calls before it.
            self._unshared = None
        airspace = airspace_of(request)
        if airspace_of(self.with_all(request)) == airspace:
            self._unshared = None
            self._has_new_zones = False
        elif self._has_new_zones:
            self._policy.hurry()
        changed = airspace != self._airspace
        self._airspace = airspace
        return changed

    def _kept_of(self, request: Request) -> Request:
        """Return a round's request as this agent goes by it, beside its own settings."""
        if request.automatic:
            request = with_zones_of(request, self._unshared)
        # A zone that has left the settings during the round must not live on in its request.
        for setup in (self._setup_at_call, self._flight.setup):
            request = without_own_zones(request, setup, self._flight.contacts.geo_origin)
        return request


def with_own_zones(request: Request, setup: FleetSetup, geo_origin: Point | None) -> Request:
    """Add an agent's zones to a round that it starts, so that they bind every tour."""
    keep_out, fences = setup.zones(geo_origin)
    return replace(
        request,
        keep_out=tuple(dict.fromkeys([*keep_out, *request.keep_out])),
        geofences=tuple(dict.fromkeys([*fences, *request.geofences])),
        clearance=max(setup.setting("clearance"), request.clearance),
    )


def without_own_zones(request: Request, setup: FleetSetup, geo_origin: Point | None) -> Request:
    """Return what to keep of a round: a zone that leaves the settings must not live on in it."""
    keep_out, fences = setup.zones(geo_origin)
    return replace(
        request,
        keep_out=tuple(zone for zone in request.keep_out if zone not in keep_out),
        geofences=tuple(zone for zone in request.geofences if zone not in fences),
        clearance=request.clearance if request.clearance > setup.setting("clearance") else 0.0,
    )


def with_zones_of(request: Request, later: Request | None) -> Request:
    """Add a later request's zones. Each replaces one of its id, and its geofence any other."""
    if later is None:
        return request
    return replace(
        request,
        keep_out=tuple({zone.id: zone for zone in (*request.keep_out, *later.keep_out)}.values()),
        geofences=later.geofences or request.geofences,
        clearance=max(request.clearance, later.clearance),
    )


def airspace_of(request: Request) -> tuple[frozenset[Zone], frozenset[Zone], float]:
    return frozenset(request.keep_out), frozenset(request.geofences), request.clearance


def instructions_of(request: Request) -> Instructions:
    options = {
        "algorithm": request.algorithm,
        "objective": Objective.TOTAL.value,
        "time_limit": request.time_limit,
        "iterations": request.iterations,
        "seed": request.seed,
    }
    fence = common_fence(request.geofences)
    return Instructions(options, request.keep_out, fence, request.clearance, request.wind)
