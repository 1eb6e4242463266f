"""A planner and its fleet in one process. It does for `mission` what the planner node does."""

import math
import random
from contextlib import suppress
from dataclasses import dataclass, field, replace

from ras_planner import Wind
from ras_planner.errors import InfeasibleError, NoOdometryError
from ras_planner.mission import dispatch, health
from ras_planner.mission.control import Level, MissionControl
from ras_planner.mission.mission import Mission
from ras_planner.mission.state_file import Saved, StateFile
from ras_planner.mission.telemetry.contacts import Contact, Contacts
from ras_planner.mission.telemetry.locator import Locator
from ras_planner.mission.telemetry.own_frame import OwnFrame
from ras_planner.mission.telemetry.samples import Sample
from ras_planner.model.target import needs_cutting
from ras_planner.sim.fleet import make_fleet
from ras_planner.sim.smooth_path import SmoothPath
from support.tour_flights import path_of

STEP = 0.1  # seconds
PLANNING_OVERHEAD = 0.1  # seconds that a plan takes beyond its search
ITERATIONS = 150  # Searches stop after so many moves, so that a seed replays.
SETTINGS = {
    "algorithm": "refine",
    "objective": "total",
    "time_limit": 1.0,
    "visit_radius": None,
    "auto_replan": True,
    "replan_interval": 5.0,
    "silence_timeout": 5.0,
}


class Setup:
    """The FleetSetup of a scenario. `margin` widens the turns that are planned."""

    def __init__(self, scenario, ids=None, margin=1.0, **settings):
        self.file = scenario
        self.ids = [vehicle.id for vehicle in scenario.vehicles] if ids is None else ids
        self.margin = margin
        self.settings = SETTINGS | settings
        self._vehicles = {vehicle.id: vehicle for vehicle in scenario.vehicles}

    @property
    def forecast(self):
        return self.settings.get("forecast", self.file.wind)

    def changed(self, ids=None, **changes):
        return Setup(replace(self.file, **changes), ids or self.ids, self.margin, **self.settings)

    def setting(self, name, vehicle=None):
        return self.settings[name] if name in self.settings else getattr(self.file, name)

    def limit(self, name, key):
        return getattr(self._vehicles[name], key)

    def vehicle(self, name, pose):
        vehicle = self._vehicles[name]
        return replace(vehicle, **pose._asdict(), turn_radius=self.margin * vehicle.turn_radius)

    def zones(self, geo_origin):
        return list(self.file.keep_out), [self.file.geofence] if self.file.geofence else []

    def scenario(self, vehicles, targets, geo_origin, keep_out=(), geofence=None, clearance=0.0):
        zones = [*self.file.keep_out, *keep_out]
        return replace(self.file, vehicles=vehicles, targets=targets, keep_out=zones, wind=None)

    def stranger_warnings(self, others=()):
        return []


@dataclass
class Radio:
    """One vehicle's link, and what is wrong with it for the moment."""

    down_until: float = -math.inf  # No reports come...
    deaf: bool = False  # ...and with this, no paths go either.
    glitch_until: float = -math.inf
    glitch: dict = field(default_factory=dict)  # Added to the fields of each report
    wind_error: tuple = (0.0, 0.0)  # Added to its estimates of the wind
    wind_error_until: float = -math.inf
    waiting: SmoothPath | None = None  # The latched path that it has yet to be given


@dataclass
class Search:
    attempt: dispatch.Attempt
    draft: object
    began: float
    delay: float  # Beyond the search itself

    def is_over(self, time):
        searching = 0.0 if self.attempt.options.cancel.is_set() else self.draft.search_seconds
        return time >= self.began + searching + self.delay - 1e-9


class World:
    """`tracks` hold rows of (time, x, y, z, course, speed), as truly flown."""

    def __init__(
        self,
        setup,
        state_file=None,
        model="kinematic",
        reports_every=2,
        noise=0.0,
        velocities=True,
        seed=0,
        iterations=ITERATIONS,
        wind_noise=None,
    ):
        self.wind_noise = wind_noise  # Without it, the vehicles do not estimate the wind.
        self.serviced = True  # Whether a crew tells the planner when a vehicle is ready
        self.renewals = {vehicle.id: [] for vehicle in setup.file.vehicles}  # Their times
        self.winds = [(0.0, setup.file.wind or Wind(0, 0))]  # The true ones, each with its time
        self.jobs = {target.id: target for target in setup.file.targets if needs_cutting(target)}
        self._landed_at = {}
        self.setup = setup
        self.time = 0.0
        self.clock_offset = 1000.0
        self.aircraft = {
            name: each.aircraft for name, each in make_fleet(setup.file, model).items()
        }
        self.radios = {name: Radio() for name in self.aircraft}
        self.tracks = {name: [] for name in self.aircraft}
        self.plans = []  # (time, Published)
        self.visits = {}  # By target's key: (time, vehicle)
        self.errors = {name: [] for name in self.aircraft}  # (time, text) of ERROR diagnostics
        self.health_warnings = {name: [] for name in self.aircraft}  # The same, of WARN ones
        self.refusals = []
        self.retries = 0
        self.next_plan_late_by = 0.0
        self.late_spells = []  # (from, until)
        self.control = None
        self._lists = [(0.0, setup.ids)]
        self._search = None
        self._steps = 0
        self._path = state_file
        self._file = None
        self._reports_every = reports_every
        self._noise = noise
        self._iterations = iterations
        self._velocities = velocities
        self._random = random.Random(seed)
        self.start_planner()

    @property
    def mission(self):
        return self.control.mission

    def start_planner(self):
        self._file = self._path and StateFile(self._path)
        saved = self._file and self._file.load()
        mission = saved.mission if saved else Mission(self.setup.file.targets)
        self.control = MissionControl(
            mission, Contacts(self.setup.file.origin, simulated_time=True), self.setup
        )
        self._listen()
        if mission.published:
            self._send(mission.published)
        self.save()

    def close(self):
        if self._file:
            self._file.close()

    def kill_planner(self):
        self.close()
        self.control = None
        self._search = None

    def reconfigure(self, **changes):
        before = self.setup
        self.setup = self.setup.changed(**changes)
        self._lists.append((self.time, self.setup.ids))
        if self.control:
            for name in set(self.setup.ids) - set(before.ids):
                self.mission.lose_touch(name)
            self._listen()
            self.control.reconfigure(self.setup)

    def update_targets(self, add=(), remove=()):
        self.mission.targets.update(add, remove)
        self.control.note_change()
        self.save()

    def request_plan(self):
        """As a call of the service, though one that comes during a search is dropped."""
        if self._search is None:
            self._begin(replace(dispatch.automatic_request(self.control), automatic=False))

    def set_wind(self, wind):
        """Change the true wind, and tell nobody."""
        for aircraft in self.aircraft.values():
            aircraft.set_wind(wind.velocity)
        self.winds.append((self.time, wind))

    def next_sortie(self, name):
        """As a call of the service, once no search is running."""
        request = dispatch.next_sortie(self.control, name, self.time)
        self.renewals[name].append(self.time)
        self.save()
        self._begin(request)

    def save(self):
        if self._file:
            self._file.save(Saved(self.mission, "map"))

    def run(self, seconds, until=lambda: False):
        """Step on for so long, or until the condition holds at a whole second."""
        for _ in range(round(seconds / STEP)):
            self.step()
            if self._steps % 10 == 0 and until():
                return True
        return False

    def run_to_end(self, seconds=3000):
        assert self.run(seconds, self.has_ended), "the mission does not end"

    def has_ended(self):
        parked = all(each.parked for each in self.aircraft.values())
        idle = self.control is not None and self._search is None
        return parked and idle and health.standing(self.control).ended

    def health(self, name):
        return health.vehicle_health(self.control, name)

    def listed_at(self, time):
        return [ids for since, ids in self._lists if since <= time][-1]

    def flown(self, name):
        """Return the metres that a vehicle has truly flown."""
        return STEP * sum(row[5] for row in self.tracks[name])

    def step(self):
        self._steps += 1
        self.time = self._steps * STEP
        for name, aircraft in self.aircraft.items():
            radio = self.radios[name]
            if radio.waiting is not None and not (radio.deaf and self.time < radio.down_until):
                aircraft.follow(radio.waiting)
                radio.waiting = None
            if not aircraft.parked:
                aircraft.fly(STEP)
            state = aircraft.state
            self.tracks[name].append((self.time, *state[:3], state.course, state.speed))
        if self.control is not None:
            self._run_planner(self.control)

    def _run_planner(self, control):
        control.contacts.set_clock(self.time + self.clock_offset)
        if self._steps % self._reports_every == 0:
            for name in self.setup.ids:
                self._report(name)
        control.contacts.tick(self.time, STEP)
        control.tick()
        if self._steps % 10 == 0 and self.serviced:
            self._service_vehicles()
        if self._search is None and control.plan_is_due():
            self._begin(dispatch.automatic_request(control))
        elif self._search is not None and self._search.is_over(self.time):
            self._finish(self._search)
        if control.changed or control.progress_due or self._steps % 10 == 0:
            self._note_news()

    def _service_vehicles(self):
        for name in self.setup.ids:
            if health.vehicle_state(self.control, name) != "turnaround":
                self._landed_at.pop(name, None)
                continue
            waited = self.time - self._landed_at.setdefault(name, self.time)
            if waited >= self.setup.limit(name, "turnaround") and self._search is None:
                with suppress(NoOdometryError):
                    self.next_sortie(name)

    def _note_news(self):
        self.control.changed = False
        self.control.progress_due = False
        self.save()
        for key, vehicle in self.mission.targets.visits.items():
            self.visits.setdefault(key, (self.time, vehicle))
        for name in self.setup.ids:
            level, text = self.health(name)
            if level is Level.ERROR:
                self.errors[name].append((self.time, text))
            elif level is Level.WARN:
                self.health_warnings[name].append((self.time, text))

    def _listen(self):
        contacts = self.control.contacts
        contacts.timeout = self.setup.setting("silence_timeout")
        contacts.by_name = {
            name: contacts.by_name.get(name) or Contact(Locator(OwnFrame()), f"/{name}/odom")
            for name in self.setup.ids
        }
        for name, contact in contacts.by_name.items():
            contact.expect_speed(self.setup.limit(name, "speed"))

    def _report(self, name):
        radio = self.radios[name]
        if self.time < radio.down_until:
            return
        state = self.aircraft[name].state
        wrong = radio.glitch if self.time <= radio.glitch_until else {}
        x = state.x + self._random.gauss(0, self._noise) + wrong.get("x", 0.0)
        y = state.y + self._random.gauss(0, self._noise) + wrong.get("y", 0.0)
        speed = state.speed + wrong.get("speed", 0.0)
        velocity = (speed * math.cos(state.course), speed * math.sin(state.course))
        stamp = self.time + self.clock_offset + wrong.get("time", 0.0)
        sample = Sample(stamp, x, y, state.z, state.yaw, velocity if self._velocities else None)
        self.control.contacts.hear(name, sample)
        if self.wind_noise is not None and self._steps % 10 == 0:
            error = radio.wind_error if self.time <= radio.wind_error_until else (0.0, 0.0)
            true = self.aircraft[name].airframe.wind
            noisy = (
                self._random.gauss(a + b, self.wind_noise) for a, b in zip(true, error, strict=True)
            )
            self.control.contacts.on_wind(name, tuple(noisy))

    def _begin(self, request):
        try:
            self._solve(dispatch.attempt(self.control, request))
        except (NoOdometryError, InfeasibleError) as error:
            self._refused(request, error)

    def _solve(self, attempt):
        attempt.options = replace(attempt.options, iterations=self._iterations)
        late_by, self.next_plan_late_by = self.next_plan_late_by, 0.0
        self._search = Search(attempt, attempt.solve(), self.time, PLANNING_OVERHEAD + late_by)
        if late_by:  # The next try allows for being as late again.
            self.late_spells.append(
                (self.time, self.time + self._search.draft.search_seconds + 2.5 * late_by)
            )

    def _finish(self, search):
        self._search = None
        request = search.attempt.request
        record = search.attempt.record(self.control, search.draft, self.time)
        try:
            outcome = dispatch.accept(self.control, search.attempt, search.draft, record)
        except NoOdometryError as error:
            self._refused(request, error)
            return
        if isinstance(outcome, dispatch.Attempt):
            self.retries += 1
            self._solve(outcome)
            return
        self.save()
        self._send(outcome)
        self.plans.append((self.time, outcome))
        if request.automatic:
            self.control.tried()

    def _refused(self, request, error):
        self.refusals.append((self.time, error))
        if request.automatic:
            self.control.tried(error)

    def _send(self, published):
        tours = published.present_tours
        for name, radio in self.radios.items():
            radio.waiting = path_of(tours[name]) if name in tours else SmoothPath([])
