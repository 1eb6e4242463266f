"""Watching a mission: what each report changes, what has gone wrong, and when to plan again."""

import itertools
import math
import threading
from collections.abc import Callable, Hashable
from enum import IntEnum

from ras_planner.errors import NoOdometryError, PlanningError
from ras_planner.mission.alarms import Alarm, Alarms, airspeed_of, is_overpowered
from ras_planner.mission.holding import FlightStage
from ras_planner.mission.holdings import Holdings
from ras_planner.mission.mission import Mission
from ras_planner.mission.replanning.policy import Attendance, ReplanPolicy
from ras_planner.mission.setup import FleetSetup
from ras_planner.mission.sorties import awaits_turnaround
from ras_planner.mission.telemetry.contacts import Contacts
from ras_planner.mission.telemetry.locator import VehicleState
from ras_planner.mission.telemetry.wind_gauge import is_plausible
from ras_planner.mission.weather import Weather
from ras_planner.model import Notice, Point, Wind

# A vehicle may be switched off for so many times its turnaround before it counts as silent.
SILENT_TURNAROUNDS = 2.0


class Level(IntEnum):
    OK = 0
    WARN = 1
    ERROR = 2


class MissionControl:
    """It has no clock, thread or I/O of its own. Hold `lock` to touch it or its mission.

    `changed` says that there is news to save and to draw; `progress_due`, only to report.
    """

    def __init__(
        self,
        mission: Mission,
        contacts: Contacts,
        setup: FleetSetup,
        log: Callable[[Level, str], None] = lambda level, text: None,
    ) -> None:
        self.mission = mission
        self.contacts = contacts
        self.setup = setup
        self.log = log
        self.lock = threading.RLock()
        self.alarms = Alarms(mission)
        self.holdings = Holdings(mission, lambda text: self.log(Level.WARN, text))
        self.weather = Weather(mission)
        self.changed = False
        self.progress_due = False
        self.zone_changes = 0
        self.request_numbers = itertools.count(1)
        self.published_number = 0  # Of the request whose plan is out
        self.plans_requested = 0  # Requests in hand that are to be published
        self.targets_error: PlanningError | None = None
        self.standing_warnings: Callable[[], list[Notice]] = list
        self.replan_error = ""
        self._policy = ReplanPolicy()
        self._attendance = Attendance()
        self._silent: set[str] = set()
        self._clock_setbacks = contacts.clock_setbacks
        self._complaints: dict[str, float] = {}
        self._last_plan = ""
        self._situation: Hashable = None
        contacts.on_state = self._observe
        contacts.on_wind = self._hear_wind
        self._watch_wind()
        if (published := mission.published) and published.live:  # It was restored.
            planned = {*mission.trackers, *published.left_out}
            mission.revision += planned != set(setup.ids)

    @property
    def in_flight(self) -> bool:
        return any(map(self.mission.is_airborne, self.mission.flights))

    @property
    def expects_a_plan(self) -> bool:
        """Whether something has changed that an automatic plan is going to take up."""
        published = self.mission.published
        stale = published is None or (
            published.live and published.revision != self.mission.revision
        )
        return stale and self.setup.setting("auto_replan") and not self.replan_error

    @property
    def plan_is_void(self) -> bool:
        """Whether the plan is out of date, could not be replaced, and has yet to be flown."""
        return bool(self.replan_error) and not self.in_flight

    def reconfigure(self, setup: FleetSetup, calls_for_plan: bool = True) -> None:
        if self._airspace_of(setup) != self._airspace_of(self.setup):
            self.zone_changes += 1
        if setup.forecast != self.setup.forecast:
            self.weather.forget()
        self.setup = setup
        self._watch_wind()
        self.note_change(calls_for_plan)

    def reset(self) -> list[str]:
        """Begin a new mission, and return the ids of the vehicles that get homes in mid-air."""
        self.mission.restart()
        self.changed = True
        return [name for name in self.setup.ids if self._needs_a_home(name)]

    def note_change(self, calls_for_plan: bool = True) -> None:
        self.mission.revision += calls_for_plan
        self.changed = True

    def state(self, name: str) -> VehicleState:
        """As `Contacts.state`, but a vehicle that is switched off at home is where it was."""
        latest = self.contacts.latest(name)
        return latest if latest and self._is_switched_off(name) else self.contacts.state(name)

    def wind_for(self, asked: Wind | None, automatic: bool) -> Wind | None:
        """A request's wind is obeyed in its own plan, and is the forecast for the later ones."""
        if asked and not automatic:
            return asked
        return self.weather.wind(asked or self.setup.forecast)

    def is_lost(self, name: str) -> bool:
        """Say whether the mission goes on without a vehicle. It does not begin without one."""
        published = self.mission.published
        heard = self.contacts.latest(name) is not None
        if not heard and published is not None and name in published.left_out:
            return True
        return (heard or bool(self.mission.flights)) and self._is_unusable(name)

    def tick(self) -> None:
        """Look at the clock, the silences and the flights. Call it several times a second."""
        self._watch_silence()
        self._watch_wind()
        self._report_complaints()
        if self.contacts.clock_setbacks != self._clock_setbacks:
            self._clock_setbacks = self.contacts.clock_setbacks
            self.log(Level.WARN, "the clock was set back")
            self.note_change()
        heard = [name for name in self.setup.ids if name not in self._silent]
        if self.holdings.check(self.contacts.now, heard):
            self.note_change()
        if self.alarms.check(self.setup, self.contacts, self._silent, self.zone_changes):
            self.note_change()

    def plan_is_due(self) -> bool:
        """Say whether to plan without being asked. If so, tell `tried` how that went."""
        mission = self.mission
        published = mission.published
        now = self.contacts.now
        if published is not None and published.id != self._last_plan:
            self._last_plan = published.id
            self.replan_error = ""
            self._policy.planned(now)
        left_out = frozenset(published.left_out if published else ())
        unusable = {name: self._is_unusable(name) for name in self.setup.ids}
        unable = {
            name: unusable[name] or is_overpowered(self.setup, name, mission.wind)
            for name in unusable
        }
        absent = self._attendance.absent(now, unable, left_out, self.contacts.timeout)
        # Until the restored or first vehicles have been heard or timed out, nothing is known.
        unheard = [name for name in unusable if not (unusable[name] or self.contacts.latest(name))]
        urgent = self.alarms.urgent and not self.replan_error
        awaited = any(name in mission.flights or not urgent for name in unheard)
        # A tour from a false position would steer a vehicle off the legal path that it has.
        awaited |= not urgent and any(map(self.contacts.is_newly_relocated, self.setup.ids))
        wanted = published.live if published else bool(mission.targets.active)
        if not self.setup.setting("auto_replan") or not wanted or awaited or self.plans_requested:
            return False
        if self.holdings.awaited(name for name in unusable if not unusable[name]) and not urgent:
            return False
        self._situation = (mission.revision, absent)
        planned_for = (published.revision, left_out) if published else None
        if self._situation == planned_for:  # Whatever could not be planned for has passed.
            self.replan_error = ""
        interval = self.setup.setting("replan_interval")
        return self._policy.due(now, self._situation, planned_for, interval, urgent)

    def tried(self, error: Exception | None = None) -> None:
        self.replan_error = str(error or "")
        if error is not None and not isinstance(error, NoOdometryError):
            self._policy.refused(self._situation)
        self._policy.planned(self.contacts.now)

    def _needs_a_home(self, name: str) -> bool:
        return self.mission.is_airborne(name) and self.setup.limit(name, "home") is None

    def _is_unusable(self, name: str) -> bool:
        """A vehicle that is heard but cannot be placed holds up only a mission not yet begun."""
        heard = self.contacts.by_name[name].heard_at is not None
        unplaced = heard and self.contacts.latest(name) is None and name not in self.mission.flights
        return self._is_silent(name) or (unplaced and self.in_flight)

    def _is_silent(self, name: str) -> bool:
        return self.contacts.silent(name) and not self._is_switched_off(name)

    def _is_switched_off(self, name: str) -> bool:
        """Say whether a vehicle's silence is only a change of its battery."""
        heard_at = self.contacts.by_name[name].heard_at
        if heard_at is None or not self.contacts.silent(name):
            return False
        if not awaits_turnaround(self.mission, self.setup, name):
            return False
        return self.contacts.now - heard_at < SILENT_TURNAROUNDS * self.setup.limit(
            name, "turnaround"
        )

    def _hear_wind(self, name: str, velocity: Point) -> None:
        with self.lock:
            state = self.contacts.latest(name)
            if state is None or self.contacts.silent(name):
                return
            # An autopilot's estimate takes its first turns to settle.
            climbs = self.mission.stage(name) is FlightStage.CLIMBING
            airborne = (self.mission.is_airborne(name) or state.moving) and not climbs
            cruising = state if state.moving and self.mission.is_followed(name) else None
            if is_plausible(velocity, cruising, self.setup.limit(name, "speed")):
                self.weather.hear(name, velocity, self.contacts.now, airborne)
            else:
                text = f"ignored a wind of {math.hypot(*velocity):,.0f} m/s"
                self.contacts.by_name[name].evidence.complain(text, self.contacts.now)

    def _watch_wind(self) -> None:
        mission = self.mission
        self.weather.update(self.contacts.now)
        asked = mission.published.instructions.wind if mission.published else None
        wind = self.wind_for(asked, automatic=True)
        for name in self.setup.ids if wind != mission.wind else ():
            overpowered = is_overpowered(self.setup, name, wind)
            if wind and overpowered and not is_overpowered(self.setup, name, mission.wind):
                text = Alarm.OVERPOWERED.value.format(wind.speed, airspeed_of(self.setup, name))
                self.log(Level.ERROR, f"vehicle {name!r}: {text}")
        mission.wind = wind

    def _observe(self, name: str, state: VehicleState) -> None:
        with self.lock:
            before = self.mission.activity(name)
            visit_radius = self.setup.setting("visit_radius", name)
            visited = self.mission.observe(name, state, visit_radius, airspeed_of(self.setup, name))
            if visited or self.mission.activity(name) != before:
                self.changed = True
        if visited:
            self.log(Level.OK, f"{name} has visited {', '.join(map(repr, visited))}")

    def _watch_silence(self) -> None:
        for name in filter(self.contacts.silent, self.setup.ids):
            self.mission.lose_touch(name)
        silent = set(filter(self._is_silent, self.setup.ids))
        for name in silent - self._silent:
            self.log(
                Level.WARN, f"vehicle {name!r} is silent on {self.contacts.by_name[name].topic}"
            )
        for name in (self._silent - silent).intersection(self.setup.ids):
            self.log(Level.OK, f"vehicle {name!r} is heard")
            self.replan_error = ""  # The next plan may succeed, and may be urgent.
        self.progress_due |= silent != self._silent
        self._silent = silent

    def _report_complaints(self) -> None:
        for name, contact in self.contacts.by_name.items():
            evidence = contact.evidence
            if evidence.complained_at >= self._complaints.get(name, 0.0):
                self._complaints[name] = self.contacts.now + self.contacts.timeout
                self.log(Level.WARN, f"vehicle {name!r}: {evidence.complaint}")
                self.progress_due = True

    def _airspace_of(self, setup: FleetSetup) -> object:
        try:
            zones = setup.zones(self.contacts.geo_origin)
            return zones, setup.setting("clearance"), setup.setting("elevation")
        except PlanningError:  # They are in degrees, and no fix has placed the frame yet.
            return None
