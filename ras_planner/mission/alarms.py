"""What has gone wrong with a flight since its tour was planned."""

import math
from collections.abc import Container
from enum import Enum

from ras_planner.errors import PlanningError
from ras_planner.flight.limits import range_reserve
from ras_planner.mission.mission import Mission
from ras_planner.mission.present import present_scenario
from ras_planner.mission.published import OF_THE_WHOLE_TOUR, Published, Trouble
from ras_planner.mission.replanning.probe import ZoneProbe
from ras_planner.mission.replanning.turns import is_too_tight, turning_at
from ras_planner.mission.setup import FleetSetup
from ras_planner.mission.telemetry.contacts import Contacts
from ras_planner.mission.weather import wind_change
from ras_planner.model import Code, Tour, Wind
from ras_planner.model.scenario import DEFAULT_SPEED, ground_radius
from ras_planner.model.wind import STILL_AIR

OFF_TOUR_FOR = 1.0  # seconds, before that is more than a bad report
RANGE_SLACK = 0.05  # turn radii by which the odometer may run ahead of the tour
CIRCLING = 3.0  # turn radii within which a vehicle circles its home
STALLED_FOR = 30.0  # seconds
NEW_WIND = 2.0  # m/s of change since a plan, which calls for another even if all is well
_ZONE_RECHECK = 1.0  # seconds between looks at a path that is known to break a zone


class Alarm(Enum):
    ZONE_AHEAD = "its path leads through zone {!r}"
    SHORT_OF_RANGE = "its tour passes its max_range by {:,.0f} m"
    OFF_TOUR = "it has left its tour"
    ESCAPED = "it is clear of the zones again"
    TIGHT_TURNS = "its turns of {:,.0f} m are too tight for a wind of {:.1f} m/s"
    WIND_CHANGED = "the wind has changed"
    # No plan would mend these.
    SWINGS_WIDE = "its mission's turns of {:,.0f} m are too tight for a wind of {:.1f} m/s"
    SWINGS_AMONG_ZONES = "it may swing {:,.0f} m wide of its turns, and the clearance is {:g} m"
    OVERPOWERED = "it cannot fly against a wind of {:.1f} m/s: its speed is {:g} m/s"
    RANGE_SPENT = "it is still in the air, with {:,.0f} m of its max_range left"
    RANGE_PASSED = "it may have flown up to {:,.0f} m more than its max_range"
    ADRIFT = "it is in the air with no tour, {:,.0f} m from home"
    STALLED = "it has a tour, and has not moved for {:,.0f} s"


def is_overpowered(setup: FleetSetup, name: str, wind: Wind | None) -> bool:
    return wind is not None and wind.speed >= airspeed_of(setup, name)


def airspeed_of(setup: FleetSetup, name: str) -> float:
    return setup.limit(name, "speed") or DEFAULT_SPEED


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
        self._clearance: float | None = None  # From the zones, if there are any
        self._wind_at_plan: Wind | None = None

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
            self._wind_at_plan = self._mission.wind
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
        strays = bool(kinds & {Alarm.OFF_TOUR, Alarm.TIGHT_TURNS})
        self.urgent = Alarm.ZONE_AHEAD in kinds or (strays and self._clearance is not None)
        new = standing - self._told
        self._told |= new
        for name in heard:
            self.raised.setdefault(name, {}).update(self._notes_on(name, setup, contacts.now))
            self.raised[name].update(self._notes_on_wind(name, setup))
            self.raised[name].update(self._notes_on_ended_flight(name, setup))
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
        if trouble.until is None:
            return finished and trouble.notice.code in OF_THE_WHOLE_TOUR
        return finished or tracker.distance >= trouble.until

    def _alarms_of(self, name: str, setup: FleetSetup, contacts: Contacts) -> dict[Alarm, str]:
        now = contacts.now
        tracker = self._mission.trackers[name]
        flight = self._mission.flights[name]
        planned = self._planned(name)
        found = {}
        if name in self._zones_ahead:
            found[Alarm.ZONE_AHEAD] = Alarm.ZONE_AHEAD.value.format(self._zones_ahead[name])
        wind = self._mission.wind
        if is_overpowered(setup, name, wind):
            return found
        tour = tracker.tour
        has_autopilot = self._mission.has_autopilot(name)
        if wind_change(wind, self._wind_at_plan) >= NEW_WIND:
            found[Alarm.WIND_CHANGED] = Alarm.WIND_CHANGED.value
        can_widen = not (self._keeps_its_radius(name) or self._mission.is_on_a_pass(name))
        if wind and can_widen and self._turns_too_tightly(tour, setup):
            found[Alarm.TIGHT_TURNS] = Alarm.TIGHT_TURNS.value.format(tour.turn_radius, wind.speed)
        max_range = setup.limit(name, "max_range")
        known = any(each.notice.code is Code.OVER_RANGE for each in planned)
        if max_range and not known and self._mission.is_followed(name):
            needed = tracker.range_between(tracker.distance, tour.length, wind)
            over = flight.range_used + needed - max_range
            if has_autopilot:
                vehicle = turning_at(tour.turn_radius, setup.vehicle(name, tour.start), wind)
                over += range_reserve(vehicle, tour.altitude, tour.altitude, wind)
            if over > RANGE_SLACK * tracker.tour.turn_radius:
                found[Alarm.SHORT_OF_RANGE] = Alarm.SHORT_OF_RANGE.value.format(over)
        on_trial = contacts.is_newly_relocated(name)
        # An autopilot flies beside its tour to climb and to land, and steers back by itself.
        if tracker.on_tour or has_autopilot or not self._mission.is_airborne(name):
            self._off_since.pop(name, None)
        elif now - self._off_since.setdefault(name, now) >= OFF_TOUR_FOR and not on_trial:
            found[Alarm.OFF_TOUR] = Alarm.OFF_TOUR.value
        if any(map(self._is_over, planned)):
            found[Alarm.ESCAPED] = Alarm.ESCAPED.value
        return found

    def _turns_too_tightly(self, tour: Tour, setup: FleetSetup) -> bool:
        vehicle = setup.vehicle(tour.vehicle, tour.start)
        return is_too_tight(tour.turn_radius, vehicle, self._mission.wind)

    def _keeps_its_radius(self, name: str) -> bool:
        """A mission on board can be replaced only by one with the same turns."""
        return self._mission.has_autopilot(name) and self._mission.is_airborne(name)

    def _notes_on_wind(self, name: str, setup: FleetSetup) -> dict[Alarm, str]:
        wind = self._mission.wind
        if wind is None:
            return {}
        if is_overpowered(setup, name, wind):
            text = Alarm.OVERPOWERED.value.format(wind.speed, airspeed_of(setup, name))
            return {Alarm.OVERPOWERED: text}
        if not self._keeps_its_radius(name) or self._mission.activity(name) != "flying":
            return {}
        tour = self._mission.trackers[name].tour
        if not self._turns_too_tightly(tour, setup):
            return {}
        found = {Alarm.SWINGS_WIDE: Alarm.SWINGS_WIDE.value.format(tour.turn_radius, wind.speed)}
        swing = 2 * (ground_radius(setup.vehicle(name, tour.start), wind) - tour.turn_radius)
        if self._clearance is not None and swing > self._clearance:
            text = Alarm.SWINGS_AMONG_ZONES.value.format(swing, self._clearance)
            found[Alarm.SWINGS_AMONG_ZONES] = text
        return found

    def _notes_on_ended_flight(self, name: str, setup: FleetSetup) -> dict[Alarm, str]:
        """Tell of an overrun that no alarm in flight may have, as it fell in a gap in the reports.

        A gap is charged as if it was all flown, so the odometer says only how much it may be.
        """
        flight = self._mission.flights.get(name)
        max_range = setup.limit(name, "max_range")
        if not max_range or flight is None or flight.last is None:
            return {}
        if flight.last.moving or self._mission.activity(name) == "flying":
            return {}
        over = flight.range_used - max_range
        if over <= RANGE_SLACK * self._mission.turn_radius(name):
            return {}
        return {Alarm.RANGE_PASSED: Alarm.RANGE_PASSED.value.format(over)}

    def _notes_on(self, name: str, setup: FleetSetup, now: float) -> dict[Alarm, str]:
        """Return what is wrong with a vehicle that has a tour and stands, or has none and flies.

        An autopilot stands until it is started, so that is no fault of one.
        """
        flight = self._mission.flights.get(name)
        if flight is None or flight.last is None:
            return {}
        has_tour = self._mission.activity(name) == "flying"
        if has_tour and not flight.last.moving and not self._mission.has_autopilot(name):
            still = now - self._still_since.setdefault(name, now)
            return {Alarm.STALLED: Alarm.STALLED.value.format(still)} if still > STALLED_FOR else {}
        self._still_since.pop(name, None)
        if has_tour or not flight.last.moving:
            return {}
        found = {}
        here = flight.last[1:3]
        home = setup.limit(name, "home") or flight.home or here
        away = math.dist(home, here)
        wind = self._mission.wind or STILL_AIR
        airspeed = airspeed_of(setup, name)
        radius = setup.vehicle(name, flight.last.pose).turn_radius
        circling = CIRCLING * radius * wind.widening(airspeed)
        if away > circling:
            found[Alarm.ADRIFT] = Alarm.ADRIFT.value.format(away)
        left = (setup.limit(name, "max_range") or math.inf) - flight.range_used
        needed = away
        if 0 < wind.speed < airspeed:
            course = math.atan2(home[1] - here[1], home[0] - here[0])
            needed *= airspeed / float(wind.ground_speed(airspeed, course))
        if left < needed:
            found[Alarm.RANGE_SPENT] = Alarm.RANGE_SPENT.value.format(max(left, 0.0))
        return found

    def _find_zones_ahead(self, setup: FleetSetup, published: Published) -> dict[str, str]:
        trackers = {n: t for n, t in self._mission.trackers.items() if n in setup.ids}
        try:
            scenario = present_scenario(published, setup, setup.ids)
        except PlanningError:  # The next plan will meet the same error, and report it.
            return {}
        self._clearance = scenario.clearance if scenario and scenario.has_zones else None
        if scenario is None or not scenario.has_zones:
            return {}
        probe = ZoneProbe(scenario)
        found = {}
        for name, tracker in trackers.items():
            known = [trouble.until or 0.0 for trouble in self._planned(name)]
            _, ahead = tracker.trajectory.split(max([tracker.distance, *known]))
            if zone := probe.broken_zone(ahead):
                found[name] = zone.id
        return found
