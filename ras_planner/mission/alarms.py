"""What has gone wrong with a flight since its tour was planned."""

import math
from collections.abc import Container
from enum import Enum

from ras_planner.errors import PlanningError
from ras_planner.flight.limits import range_reserve
from ras_planner.mission.mission import Mission, Published, Trouble
from ras_planner.mission.replanning.probe import ZoneProbe
from ras_planner.mission.setup import FleetSetup
from ras_planner.mission.telemetry.contacts import Contacts
from ras_planner.model import Code

OFF_TOUR_FOR = 1.0  # seconds, before that is more than a bad report
RANGE_SLACK = 0.05  # turn radii by which the odometer may run ahead of the tour
CIRCLING = 3.0  # turn radii within which a vehicle circles its home
STALLED_FOR = 30.0  # seconds
_ZONE_RECHECK = 1.0  # seconds between looks at a path that is known to break a zone


class Alarm(Enum):
    ZONE_AHEAD = "its path leads through zone {!r}"
    SHORT_OF_RANGE = "its tour passes its max_range by {:,.0f} m"
    OFF_TOUR = "it has left its tour"
    ESCAPED = "it is clear of the zones again"
    # No plan would mend these.
    RANGE_SPENT = "it is still in the air, with {:,.0f} m of its max_range left"
    ADRIFT = "it is in the air with no tour, {:,.0f} m from home"
    STALLED = "it has a tour, and has not moved for {:,.0f} s"


class Alarms:
    """`raised` holds the text of each alarm that stands, by vehicle."""

    def __init__(self, mission: Mission) -> None:
        self.raised: dict[str, dict[Alarm, str]] = {}
        self.urgent = False  # A vehicle may be about to enter a zone.
        self._mission = mission
        self._plan = ""
        self._told: set[tuple[str, Alarm]] = set()
        self._off_since: dict[str, float] = {}
        self._still_since: dict[str, float] = {}
        self._zones_ahead: dict[str, str] = {}
        self._zones_seen: int | None = None
        self._zones_checked_at = 0.0
        self._has_zones = False

    def check(
        self, setup: FleetSetup, contacts: Contacts, silent: Container[str], zone_changes: int
    ) -> bool:
        """Look at the flights, and say whether something new calls for a plan."""
        published = self._mission.published
        if published is None or not published.live:
            self.raised = {}
            return False
        if published.id != self._plan:
            self._plan = published.id
            self._told.clear()
            self._off_since.clear()
            self._zones_seen = None
        heard = [name for name in setup.ids if name not in silent]
        flying = [name for name in heard if self._mission.activity(name) == "flying"]
        recheck = self._zones_ahead and contacts.now - self._zones_checked_at >= _ZONE_RECHECK
        if zone_changes != self._zones_seen or recheck:
            self._zones_seen = zone_changes
            self._zones_checked_at = contacts.now
            self._zones_ahead = self._find_zones_ahead(setup, published)
        self.raised = {name: self._alarms_of(name, setup, contacts) for name in flying}
        standing = {(name, alarm) for name, alarms in self.raised.items() for alarm in alarms}
        kinds = {alarm for _, alarm in standing}
        self.urgent = Alarm.ZONE_AHEAD in kinds or (Alarm.OFF_TOUR in kinds and self._has_zones)
        new = standing - self._told
        self._told |= new
        for name in heard:
            self.raised.setdefault(name, {}).update(self._notes_on(name, setup, contacts.now))
        for name, zone in self._zones_ahead.items():
            if name in silent and self._mission.activity(name) == "flying":
                self.raised[name] = {Alarm.ZONE_AHEAD: Alarm.ZONE_AHEAD.value.format(zone)}
        return bool(new)

    def troubles(self, name: str) -> list[Trouble]:
        """Return what the plan itself says is wrong with a vehicle's tour, and is not yet over."""
        return [trouble for trouble in self._planned(name) if not self._is_over(trouble)]

    def _planned(self, name: str) -> list[Trouble]:
        published = self._mission.published
        return [each for each in (published.troubles if published else ()) if each.vehicle == name]

    def _is_over(self, trouble: Trouble) -> bool:
        tracker = self._mission.trackers[trouble.vehicle]
        finished = self._mission.activity(trouble.vehicle) == "home"
        return trouble.until is not None and (finished or tracker.distance >= trouble.until)

    def _alarms_of(self, name: str, setup: FleetSetup, contacts: Contacts) -> dict[Alarm, str]:
        now = contacts.now
        tracker = self._mission.trackers[name]
        flight = self._mission.flights[name]
        planned = self._planned(name)
        found = {}
        if name in self._zones_ahead:
            found[Alarm.ZONE_AHEAD] = Alarm.ZONE_AHEAD.value.format(self._zones_ahead[name])
        max_range = setup.limit(name, "max_range")
        known = any(each.notice.code is Code.OVER_RANGE for each in planned)
        if max_range and not known and self._mission.is_followed(name):
            over = flight.range_used + tracker.left - max_range
            if name in self._mission.stages:
                tour = tracker.tour
                over += range_reserve(setup.vehicle(name, tour.start), tour.altitude, tour.altitude)
            if over > RANGE_SLACK * tracker.tour.turn_radius:
                found[Alarm.SHORT_OF_RANGE] = Alarm.SHORT_OF_RANGE.value.format(over)
        on_trial = contacts.is_newly_relocated(name)
        # An autopilot flies beside its tour to climb and to land, and steers back by itself.
        if tracker.on_tour or name in self._mission.stages or not self._mission.is_airborne(name):
            self._off_since.pop(name, None)
        elif now - self._off_since.setdefault(name, now) >= OFF_TOUR_FOR and not on_trial:
            found[Alarm.OFF_TOUR] = Alarm.OFF_TOUR.value
        if any(map(self._is_over, planned)):
            found[Alarm.ESCAPED] = Alarm.ESCAPED.value
        return found

    def _notes_on(self, name: str, setup: FleetSetup, now: float) -> dict[Alarm, str]:
        """Return what is wrong with a vehicle that has a tour and stands, or has none and flies.

        An autopilot stands until it is started, so that is no fault of one.
        """
        flight = self._mission.flights.get(name)
        if flight is None or flight.last is None:
            return {}
        has_tour = self._mission.activity(name) == "flying"
        if has_tour and not flight.last.moving and name not in self._mission.stages:
            still = now - self._still_since.setdefault(name, now)
            return {Alarm.STALLED: Alarm.STALLED.value.format(still)} if still > STALLED_FOR else {}
        self._still_since.pop(name, None)
        if has_tour or not flight.last.moving:
            return {}
        found = {}
        here = flight.last[1:3]
        away = math.dist(setup.limit(name, "home") or flight.home or here, here)
        circling = CIRCLING * setup.vehicle(name, flight.last.pose).turn_radius
        if away > circling:
            found[Alarm.ADRIFT] = Alarm.ADRIFT.value.format(away)
        left = (setup.limit(name, "max_range") or math.inf) - flight.range_used
        if left < away:
            found[Alarm.RANGE_SPENT] = Alarm.RANGE_SPENT.value.format(max(left, 0.0))
        return found

    def _find_zones_ahead(self, setup: FleetSetup, published: Published) -> dict[str, str]:
        trackers = {n: t for n, t in self._mission.trackers.items() if n in setup.ids}
        asked = published.instructions
        try:
            fleet = [setup.vehicle(name, tracker.tour.start) for name, tracker in trackers.items()]
            scenario = setup.scenario(
                fleet, (), published.geo_origin, asked.keep_out, asked.geofence, asked.clearance
            )
        except PlanningError:  # The next plan will meet the same error, and report it.
            return {}
        self._has_zones = scenario.has_zones
        probe = ZoneProbe(scenario)
        found = {}
        for name, tracker in trackers.items() if scenario.has_zones else ():
            known = [trouble.until or 0.0 for trouble in self._planned(name)]
            _, ahead = tracker.trajectory.split(max([tracker.distance, *known]))
            if zone := probe.broken_zone(ahead):
                found[name] = zone.id
        return found
